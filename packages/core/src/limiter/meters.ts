// The limiter's arithmetic. A source's usage is a short list of integers, and time only moves forward.

export type Usage = number[]

export interface Meter {
  /** What a shared store needs in order to do the same arithmetic. */
  readonly shape: { kind: 'window' | 'debt'; limit: number; rate: number; periodMs: number }
  /** Forgets what has expired, and returns the cost that still fits. */
  available(usage: Usage, now: number): number
  /** Follows `available` at the same `now`, as do the two below. */
  charge(usage: Usage, cost: number, now: number): void
  /** How long until `cost` fits. */
  waitMs(usage: Usage, cost: number, now: number): number
  /** How long until nothing is used. */
  resetMs(usage: Usage, now: number): number
}

/** Requests in one sixteenth of the window share a pair, and leave the window with the last of them. */
const WINDOW_SLOTS = 16

/** Usage is the total, then pairs of time and cost. No window of `windowMs` ever holds more than `limit`. */
export function slidingWindow(limit: number, windowMs: number): Meter {
  const slotMs = Math.ceil(windowMs / WINDOW_SLOTS)
  return {
    shape: { kind: 'window', limit, rate: slotMs, periodMs: windowMs },
    available(usage, now) {
      if (usage.length === 0) return limit
      let live = 1
      for (; live < usage.length && (usage[live] as number) + windowMs <= now; live += 2)
        usage[0] = (usage[0] as number) - (usage[live + 1] as number)
      if (live > 1) usage.splice(1, live - 1)
      return Math.max(0, limit - (usage[0] as number))
    },
    charge(usage, cost, now) {
      const last = usage.length - 2
      usage[0] = (usage[0] ?? 0) + cost
      if (last > 0 && Math.floor((usage[last] as number) / slotMs) === Math.floor(now / slotMs)) {
        usage[last] = now
        usage[last + 1] = (usage[last + 1] as number) + cost
      } else usage.push(now, cost)
    },
    waitMs(usage, cost, now) {
      let used = usage[0] ?? 0
      for (let at = 1; at < usage.length; at += 2) {
        used -= usage[at + 1] as number
        if (used + cost <= limit) return (usage[at] as number) + windowMs - now
      }
      return windowMs
    },
    resetMs: (usage, now) =>
      usage.length > 1 ? (usage[usage.length - 2] as number) + windowMs - now : 0,
  }
}

/**
 * GCRA, which is also a token bucket with a smooth refill. Usage is a debt and its time.
 * A request adds `periodMs` and each millisecond pays off `rate`, so nothing is ever divided into fractions.
 */
export function leakyDebt(burst: number, rate: number, periodMs: number): Meter {
  const ceiling = burst * periodMs
  return {
    shape: { kind: 'debt', limit: burst, rate, periodMs },
    available(usage, now) {
      usage[0] = Math.max(0, (usage[0] ?? 0) - (now - (usage[1] ?? now)) * rate)
      usage[1] = now
      return Math.max(0, Math.floor((ceiling - usage[0]) / periodMs))
    },
    charge(usage, cost) {
      usage[0] = (usage[0] as number) + cost * periodMs
    },
    waitMs: (usage, cost) => Math.ceil(((usage[0] as number) + cost * periodMs - ceiling) / rate),
    resetMs: (usage) => Math.ceil((usage[0] as number) / rate),
  }
}
