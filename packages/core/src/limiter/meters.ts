// The limiter's arithmetic: how much a source has used, and when it may go on.
// `tracehound/redis` repeats this arithmetic in Lua and builds usages from Redis's answers, so a
// change here needs the same change there.

/**
 * What one source has used, as a short list of integers whose layout belongs to the meter. It is
 * empty for a new source. A plain list keeps the memory for each source small.
 */
export type Usage = number[]

/** The numbers that a shared store needs in order to do the same arithmetic as a meter. */
interface MeterShape {
  kind: 'window' | 'debt'
  /** The most cost that fits at once. */
  limit: number
  /** For a window, the length of a slot in ms. For a debt, the cost paid off in each period. */
  rate: number
  periodMs: number
}

/**
 * One algorithm with its settings. It keeps no state, and changes the usage that it is given.
 * `now` must never go back. Call `available` first: the other methods rely on it having brought
 * the usage up to the same `now`.
 */
export interface Meter {
  readonly shape: MeterShape
  /** Forgets what has expired, and returns the cost that still fits. */
  available(usage: Usage, now: number): number
  /** Adds `cost` to the usage. */
  charge(usage: Usage, cost: number, now: number): void
  /** How long until `cost`, which does not fit at present, will fit. */
  waitMs(usage: Usage, cost: number, now: number): number
  /** How long until nothing is used. */
  resetMs(usage: Usage, now: number): number
}

/**
 * The window is divided into this many slots, which bounds the length of a usage. The requests of
 * one slot are counted together, and leave the window when the last of them does.
 */
const WINDOW_SLOTS = 16

// The usage of a sliding window is [total, time, cost, time, cost, ...]. Each pair is a slot that
// has requests, oldest first, with the time of its last request and the cost of all of them.
const TOTAL = 0
const FIRST_SLOT = 1
const SLOT_LENGTH = 2

const slotTime = (usage: Usage, slot: number): number => usage[slot] as number
const slotCost = (usage: Usage, slot: number): number => usage[slot + 1] as number

/** A meter under which no span of `windowMs` ever contains more than `limit` of cost. */
export function slidingWindow(limit: number, windowMs: number): Meter {
  const slotMs = Math.ceil(windowMs / WINDOW_SLOTS)

  function available(usage: Usage, now: number): number {
    if (usage.length === 0) return limit

    let slot = FIRST_SLOT
    while (slot < usage.length && slotTime(usage, slot) + windowMs <= now) {
      usage[TOTAL] = (usage[TOTAL] as number) - slotCost(usage, slot)
      slot += SLOT_LENGTH
    }
    if (slot > FIRST_SLOT) usage.splice(FIRST_SLOT, slot - FIRST_SLOT)

    return Math.max(0, limit - (usage[TOTAL] as number))
  }

  function charge(usage: Usage, cost: number, now: number): void {
    usage[TOTAL] = (usage[TOTAL] ?? 0) + cost

    const newest = usage.length - SLOT_LENGTH
    const isInNewestSlot =
      newest >= FIRST_SLOT &&
      Math.floor(slotTime(usage, newest) / slotMs) === Math.floor(now / slotMs)
    if (isInNewestSlot) {
      usage[newest] = now
      usage[newest + 1] = slotCost(usage, newest) + cost
    } else {
      usage.push(now, cost)
    }
  }

  function waitMs(usage: Usage, cost: number, now: number): number {
    let used = usage[TOTAL] ?? 0
    for (let slot = FIRST_SLOT; slot < usage.length; slot += SLOT_LENGTH) {
      used -= slotCost(usage, slot)
      if (used + cost <= limit) return slotTime(usage, slot) + windowMs - now
    }
    // The cost is above the limit, so it never fits. The caller is told to wait a whole window.
    return windowMs
  }

  function resetMs(usage: Usage, now: number): number {
    const newest = usage.length - SLOT_LENGTH
    return newest >= FIRST_SLOT ? slotTime(usage, newest) + windowMs - now : 0
  }

  const shape: MeterShape = { kind: 'window', limit, rate: slotMs, periodMs: windowMs }
  return { shape, available, charge, waitMs, resetMs }
}

// The usage of a leaky bucket is [debt, the time at which the debt was worked out].
const DEBT = 0
const DEBT_TIME = 1

/**
 * A meter that allows `rate` of cost in each `periodMs`, and at most `burst` at once. This is GCRA,
 * and equally a token bucket that refills smoothly.
 *
 * Each unit of cost adds `periodMs` to a debt, and each millisecond pays off `rate`. In these units
 * the debt is always a whole number, so no rounding error can build up.
 */
export function leakyBucket(burst: number, rate: number, periodMs: number): Meter {
  const maxDebt = burst * periodMs

  function available(usage: Usage, now: number): number {
    const elapsedMs = now - (usage[DEBT_TIME] ?? now)
    const debt = Math.max(0, (usage[DEBT] ?? 0) - elapsedMs * rate)
    usage[DEBT] = debt
    usage[DEBT_TIME] = now
    return Math.max(0, Math.floor((maxDebt - debt) / periodMs))
  }

  function charge(usage: Usage, cost: number): void {
    usage[DEBT] = (usage[DEBT] as number) + cost * periodMs
  }

  function waitMs(usage: Usage, cost: number): number {
    const excessDebt = (usage[DEBT] as number) + cost * periodMs - maxDebt
    return Math.ceil(excessDebt / rate)
  }

  function resetMs(usage: Usage): number {
    return Math.ceil((usage[DEBT] as number) / rate)
  }

  const shape: MeterShape = { kind: 'debt', limit: burst, rate, periodMs }
  return { shape, available, charge, waitMs, resetMs }
}
