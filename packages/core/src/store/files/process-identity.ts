// Tells whether the process that wrote a lock is still running, although process ids are reused.

import { readFileSync, readlinkSync } from 'node:fs'
import { hostname } from 'node:os'
import { systemCode } from '../../errors.js'

/** proc(5) numbers the fields of /proc/<pid>/stat from 1. These positions count from the third. */
const STATE_POSITION = 0
const START_TIME_POSITION = 19
const ZOMBIE_STATE = 'Z'

/** Names one process among all that have ever run. Lock files store it, under these names. */
export interface ProcessIdentity {
  /** Process ids can be compared only within one space: on Linux, a boot and a PID namespace. */
  space: string
  pid: number
  /** The clock ticks from boot to the start of the process, or null where /proc gives none. */
  started: string | null
}

/** Returns undefined where there is no /proc, or where it does not show the process. */
function readProcStat(pid: number | 'self'): { pid: number; started: string } | undefined {
  let stat: string
  try {
    stat = readFileSync(`/proc/${pid}/stat`, 'latin1')
  } catch {
    return undefined
  }

  // The second field is the command's name in parentheses, and may contain spaces and parentheses.
  const fields = stat.slice(stat.lastIndexOf(')') + ') '.length).split(' ')
  // A zombie has exited but keeps its id. It gets a start time that matches no lock.
  const isZombie = fields[STATE_POSITION] === ZOMBIE_STATE
  return {
    pid: Number.parseInt(stat, 10),
    started: isZombie ? 'zombie' : (fields[START_TIME_POSITION] as string),
  }
}

function readLinuxSpace(): string | undefined {
  try {
    const bootId = readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim()
    const pidNamespace = readlinkSync('/proc/self/ns/pid')
    return `${bootId} ${pidNamespace}`
  } catch {
    // Some sandboxes hide these files.
    return undefined
  }
}

function readOwnIdentity(): ProcessIdentity {
  const stat = readProcStat('self')
  if (stat === undefined) return { space: hostname(), pid: process.pid, started: null }

  // In a new PID namespace that kept its parent's /proc, the ids there belong to other processes,
  // so start times read from it cannot be trusted.
  const procUsesOurIds = stat.pid === process.pid
  return {
    space: readLinuxSpace() ?? hostname(),
    pid: process.pid,
    started: procUsesOurIds ? stat.started : null,
  }
}

let cachedIdentity: ProcessIdentity | undefined

/** The identity of this process, which all its threads share. */
export function ownIdentity(): ProcessIdentity {
  cachedIdentity ??= readOwnIdentity()
  return cachedIdentity
}

/** Whether the identity names this process. */
export function isOwnIdentity(other: ProcessIdentity): boolean {
  const own = ownIdentity()
  return other.space === own.space && other.pid === own.pid && other.started === own.started
}

function isPidInUse(pid: number): boolean {
  try {
    // Signal 0 is not delivered. It only asks whether the process exists.
    process.kill(pid, 0)
    return true
  } catch (error) {
    // Any other error, such as EPERM for another user's process, does not show that it has gone.
    return systemCode(error) !== 'ESRCH'
  }
}

/** Whether a process is running. `unknown` leaves the question to the lock's heartbeat. */
export function liveness(other: ProcessIdentity): 'alive' | 'dead' | 'unknown' {
  const own = ownIdentity()
  // The id comes from a file, and 0 or a negative number would address a group of processes.
  const canBeSeen = other.space === own.space && other.pid > 0
  if (!canBeSeen) return 'unknown'
  if (!isPidInUse(other.pid)) return 'dead'

  // Some process has the id. Only its start time tells whether it is the same process.
  if (own.started === null || other.started === null) return 'unknown'
  const running = readProcStat(other.pid)
  if (running === undefined) return 'unknown'
  return running.started === other.started ? 'alive' : 'dead'
}
