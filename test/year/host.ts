// Takes over what the library gets from its process and not from an option: the date and the waits
// of commands, and the random ids that decide the order of logs. It changes the whole process, so
// the simulation runs in one of its own.

import crypto from 'node:crypto'
import { syncBuiltinESMExports } from 'node:module'
import os from 'node:os'
import timers from 'node:timers/promises'
import { Decrypter, Encrypter } from 'age-encryption'
import { JumpingClock, NEW_YEAR, SECOND_MS } from './clock.ts'
import { Random } from './random.ts'

const NANOSECONDS_PER_MS = 1_000_000n
/** Ids and keys are no longer than this. Longer random bytes are filler, and decide nothing. */
const MAX_ID_BYTES = 64

const { encrypt } = Encrypter.prototype
const { decrypt } = Decrypter.prototype
const wraps = new Set<Promise<unknown>>()

/** Wrapping a data key takes real time, which must not let one worker overtake another. */
async function settle(): Promise<void> {
  do {
    await Promise.allSettled(wraps)
    await timers.setImmediate()
  } while (wraps.size > 0)
}

function watchWraps(): void {
  Encrypter.prototype.encrypt = function (this: Encrypter, plain: Uint8Array) {
    const wrap = encrypt.call(this, plain).finally(() => wraps.delete(wrap))
    wraps.add(wrap)
    return wrap
  }
}

/** Every reader unwraps every data key, which would take most of the time. Once each is enough. */
function rememberUnwraps(): void {
  const keys = new Map<string, Promise<Uint8Array>>()
  Decrypter.prototype.decrypt = function (this: Decrypter, wrapped: Uint8Array) {
    const text = Buffer.from(wrapped).toString('latin1')
    if (!keys.has(text)) keys.set(text, decrypt.call(this, wrapped))
    return keys.get(text)
  }
}

/** Starts the time and the randomness of one year. */
export function takeOverHost(seed: number): JumpingClock {
  const clock = new JumpingClock(settle)
  const random = new Random(-seed)
  Date.now = () => clock.now
  // The host's uptime keeps step with the date, or commands would see the system clock jump.
  os.uptime = () => (clock.now - NEW_YEAR) / SECOND_MS
  process.hrtime.bigint = () => BigInt(clock.now - NEW_YEAR) * NANOSECONDS_PER_MS
  timers.setTimeout = (delayMs: number) => clock.pass(delayMs)
  crypto.randomBytes = (length: number) =>
    length > MAX_ID_BYTES ? Buffer.alloc(length) : random.bytes(length)
  syncBuiltinESMExports()
  watchWraps()
  rememberUnwraps()
  return clock
}
