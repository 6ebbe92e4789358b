// Tells whether the process that wrote a lock is still running, although process ids repeat.

import { readFileSync, readlinkSync } from 'node:fs'
import { hostname } from 'node:os'
import { systemCode } from '../../errors.js'

export interface ProcessIdentity {
  /** Process ids compare only within one space: on Linux, a boot and a PID namespace. */
  space: string
  pid: number
  /** Clock ticks from boot to the start of the process, where /proc gives them. */
  started: string | null
}

function startOf(pid: number | 'self'): { pid: number; started: string } | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1')
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ')
    return {
      pid: Number.parseInt(stat, 10),
      started: fields[0] === 'Z' ? 'zombie' : (fields[19] as string),
    }
  } catch {
    return undefined
  }
}

let own: ProcessIdentity | undefined

export function ownIdentity(): ProcessIdentity {
  if (own) return own
  const self = startOf('self')
  // In a new PID namespace that kept its parent's /proc, the numbers there are other processes'.
  const started = self?.pid === process.pid ? self.started : null
  let space = hostname()
  if (self) {
    try {
      space = `${readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim()} ${readlinkSync('/proc/self/ns/pid')}`
    } catch {
      // Some sandboxes hide these; the host name is the next best space.
    }
  }
  own = { space, pid: process.pid, started }
  return own
}

/** `unknown` leaves the question to the lock's heartbeat. */
export function liveness(other: ProcessIdentity): 'alive' | 'dead' | 'unknown' {
  const self = ownIdentity()
  if (other.space !== self.space || !(other.pid > 0)) return 'unknown'
  try {
    process.kill(other.pid, 0)
  } catch (error) {
    if (systemCode(error) === 'ESRCH') return 'dead'
  }
  const now = self.started === null || other.started === null ? undefined : startOf(other.pid)
  if (now === undefined) return 'unknown'
  return now.started === other.started ? 'alive' : 'dead'
}
