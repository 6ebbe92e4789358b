// An instance for tests: in memory, quiet, on a clock that moves only when told to.

import {
  type Clock,
  createTracehound,
  generateSecureId,
  type Scent,
  type Threat,
  type Tracehound,
  type TracehoundOptions,
} from '@tracehound/core'

export interface ManualClock extends Clock {
  /** Moves time on, and runs the timers that fall due, in order. */
  advance(ms: number): void
  /** Sets the time, forwards or back, and runs nothing. */
  set(timeMs: number): void
}

export function manualClock(startMs: number = Date.UTC(2026, 0, 1)): ManualClock {
  let now = startMs
  const timers = new Set<{ due: number; task: () => void }>()
  return {
    now: () => now,
    set(timeMs) {
      now = timeMs
    },
    after(delayMs, task) {
      const timer = { due: now + Math.max(1, delayMs), task }
      timers.add(timer)
      return () => void timers.delete(timer)
    },
    advance(ms) {
      const end = now + ms
      for (;;) {
        const [next] = [...timers].filter(({ due }) => due <= end).sort((a, b) => a.due - b.due)
        if (next === undefined) break
        timers.delete(next)
        now = Math.max(now, next.due)
        next.task()
      }
      now = end
    },
  }
}

export type TestTracehound = Tracehound & {
  clock: ManualClock
  logged: { level: string; message: string }[]
}

export function createTestTracehound(
  options: Omit<TracehoundOptions, 'clock' | 'logger'> = {},
): TestTracehound {
  const clock = manualClock()
  const logged: TestTracehound['logged'] = []
  const at =
    (level: string) =>
    (_: object, message: string): void =>
      void logged.push({ level, message })
  const logger = { info: at('info'), warn: at('warn'), error: at('error') }
  return Object.assign(
    createTracehound({ store: false, houndPool: false, ...options, clock, logger }),
    {
      clock,
      logged,
    },
  )
}

export function cleanScent(fields: Partial<Scent> = {}): Scent {
  return {
    id: generateSecureId(),
    timestamp: Date.now(),
    source: { ip: '192.0.2.1' },
    payload: { method: 'GET', path: '/' },
    ...fields,
  }
}

/** Each has a payload of its own unless one is given, so that it is no repeat. */
export function flaggedScent(
  fields: Partial<Omit<Scent, 'threat'>> & { threat?: Partial<Threat> } = {},
): Scent {
  return cleanScent({
    payload: { method: 'POST', path: '/', body: generateSecureId() },
    ...fields,
    threat: { category: 'injection', severity: 'high', ...fields.threat },
  })
}
