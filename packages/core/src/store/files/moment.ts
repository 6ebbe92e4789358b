// Reads the time for a log's entries, together with what shows whether the system clock has jumped.

import { readFileSync } from 'node:fs'
import { uptime } from 'node:os'
import { digestHex } from '../../chain/node-suite.js'
import type { ClockReading } from '../../chain/state-shape.js'
import { type Clock, systemClock } from '../../clock.js'
import { randomId } from './layout.js'

const BOOT_ID_PATH = '/proc/sys/kernel/random/boot_id'
const BOOT_NAME_DIGITS = 16
const NANOSECONDS_PER_MS = 1_000_000n

/** A smaller change of the system clock is an ordinary correction, and not a jump. */
export const CLOCK_TOLERANCE_MS = 5000

/** A point in time, as a writer needs to know it. */
export interface Moment {
  /** A whole number that is not negative, as entries need it. */
  time: number
  /** Undefined for an injected clock, which is believed whatever it says. */
  clock?: ClockReading | undefined
}

let bootName: string | undefined

/** Where the system does not name its boots, each process counts as a boot of its own. */
function readBootName(): string {
  try {
    return digestHex(readFileSync(BOOT_ID_PATH)).slice(0, BOOT_NAME_DIGITS)
  } catch {
    return randomId()
  }
}

/**
 * The milliseconds since the host booted. The monotonic clock stands still while the host sleeps,
 * and some containers are shown their own shorter uptime, so the larger of the two is right.
 */
function steadyMs(): number {
  const monotonicMs = Number(process.hrtime.bigint() / NANOSECONDS_PER_MS)
  try {
    return Math.max(monotonicMs, Math.floor(uptime() * 1000))
  } catch {
    return monotonicMs
  }
}

/** The clock's time as entries need it. */
export function entryTime(clock: Clock): number {
  return Math.max(0, Math.floor(clock.now()))
}

/** The present moment by this clock. */
export function readMoment(clock: Clock): Moment {
  if (clock !== systemClock) return { time: entryTime(clock) }

  bootName ??= readBootName()
  const time = entryTime(clock)
  return { time, clock: { boot: bootName, bootedAt: time - steadyMs() } }
}
