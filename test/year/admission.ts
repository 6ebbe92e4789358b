// The model of one worker's run: which requests it may refuse or shed, and what it has yet to
// store. The numbers are those of docs/library.md and rfcs/0002-write-path.md.

import type { Severity } from 'tracehound'
import { MINUTE_MS } from './clock.ts'
import type { Plan } from './plan.ts'
import { describe, type Request } from './records.ts'
import { Violation } from './violation.ts'

const ALLOWANCE_WINDOW_MS = 10 * MINUTE_MS
/** A request can count against its source for a sixteenth of a window longer. */
const LONGEST_WINDOWS = 17 / 16
const CRITICAL_PER_SOURCE = 10
const CRITICAL_FOR_ALL = 100
const BACKLOG_SHARES: Record<Severity, number> = { low: 0.55, medium: 0.7, high: 0.85, critical: 1 }
/** More than the context of any request here takes in the backlog. */
const CONTEXT_BYTES = 256

/** The kind of gap for requests that there was no room for, in memory or on the disk. */
export const NO_ROOM = 'no room'

/** At most `limit` events in any window. */
class Window {
  private readonly limit: number
  private readonly windowMs: number
  private times: number[] = []

  constructor(limit: number, windowMs: number) {
    this.windowMs = windowMs
    this.limit = limit
  }

  add(time: number): void {
    this.times = this.times.filter((earlier) => time - earlier <= this.windowMs * LONGEST_WINDOWS)
    this.times.push(time)
  }

  isFull(now: number): boolean {
    return now - (this.times.at(-this.limit) ?? 0) < this.windowMs
  }

  mayBeFull(now: number): boolean {
    return now - (this.times.at(-this.limit) ?? 0) <= this.windowMs * LONGEST_WINDOWS
  }
}

function windowOf(
  windows: Map<string, Window>,
  ip: string,
  limit: number,
  windowMs = MINUTE_MS,
): Window {
  if (!windows.has(ip)) windows.set(ip, new Window(limit, windowMs))
  return windows.get(ip) as Window
}

/** What the agent says that it did with a flagged request. The model judges it. */
export type Claim = 'kept' | 'shed' | 'refused' | 'refused and kept' | 'refused and shed'

/** A request that was accepted, and is not in the store yet. */
export interface Waiting extends Request {
  /** Whether the disk has been full since, so that it may end in a gap after all. */
  metFullDisk: boolean
}

export class Admission {
  /** By the name under which the chain will list each. */
  readonly waiting = new Map<string, Waiting>()
  private readonly plan: Plan
  private readonly requests = new Map<string, Window>()
  private readonly criticalBySource = new Map<string, Window>()
  private readonly criticalOfAll = new Window(CRITICAL_FOR_ALL, ALLOWANCE_WINDOW_MS)

  constructor(plan: Plan) {
    this.plan = plan
  }

  /** Judges the rate limit's answer to any request, flagged or clean. */
  judgeRate(ip: string, now: number, wasRefused: boolean): void {
    const window = windowOf(this.requests, ip, this.plan.maxRequests)
    if (wasRefused && !window.mayBeFull(now)) {
      throw new Violation('wrong_rate_limit', `${ip} was refused within its rate`)
    }
    if (wasRefused) return
    if (window.isFull(now)) throw new Violation('wrong_rate_limit', `${ip} got past its limit`)
    window.add(now)
  }

  /** Returns the kind of gap that must count the request, or undefined if it must be stored. */
  judge(request: Request, claim: Claim, isDiskFull: boolean): string | undefined {
    if (claim.startsWith('refused')) this.judgeAllowance(request, claim !== 'refused')
    if (claim === 'refused') return `rate_limited ${request.severity}`
    if (claim.endsWith('kept')) return undefined
    this.judgeShedding(request, isDiskFull)
    return NO_ROOM
  }

  /** Judges a refused request that was, or was not, given a place in the allowance. */
  private judgeAllowance(request: Request, wasGiven: boolean): void {
    const { ip, time, severity } = request
    if (severity !== 'critical' && !wasGiven) return

    const windows = [
      windowOf(this.criticalBySource, ip, CRITICAL_PER_SOURCE, ALLOWANCE_WINDOW_MS),
      this.criticalOfAll,
    ]
    if (!wasGiven) {
      if (windows.some((window) => window.mayBeFull(time))) return
      throw new Violation('wrong_allowance', `${describe(request)} was within the allowance`)
    }
    if (severity !== 'critical' || windows.some((window) => window.isFull(time))) {
      throw new Violation('wrong_allowance', `${describe(request)} was kept beyond the allowance`)
    }
    for (const window of windows) window.add(time)
  }

  private judgeShedding(request: Request, isDiskFull: boolean): void {
    if (isDiskFull) return

    let backlogBytes = request.bytes.length
    for (const { bytes } of this.waiting.values()) backlogBytes += bytes.length + CONTEXT_BYTES
    if (backlogBytes > this.plan.maxBacklogBytes * BACKLOG_SHARES[request.severity]) return
    throw new Violation(
      'shed_with_room',
      `${describe(request)} was shed, with room on the disk and ${backlogBytes} bytes waiting`,
    )
  }
}
