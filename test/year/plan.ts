// The options that one site runs with for its year. They are small, so that every limit is met.

import { DAY_MS } from './clock.ts'
import type { Random } from './random.ts'

export const KIB = 1024
export const SEVERITIES = ['low', 'medium', 'high', 'critical'] as const

export interface Plan {
  maxRequests: number
  quarantine: { maxCount: number; ttlMs: number }
  maxBacklogBytes: number
  minFreeBytes: number
  vault: { maxBytes: number; maxAgeMs: number }
  chain: { maxBytes: number; maxAgeMs: number }
  /** The cap on the whole store, if there is one. */
  maxBytes: number | undefined
  /** The sizes that a new payload can have. */
  payloadBytes: number[]
  /** Whether encryption is turned on at some time in the year. */
  willEncrypt: boolean
}

/** Encryption and the store's cap are slow, so seeds take turns, and any few of them have both. */
export function makePlan(seed: number, random: Random): Plan {
  const plan = {
    maxRequests: random.pick([5, 20, 40]),
    quarantine: { maxCount: random.pick([4, 16, 64]), ttlMs: random.pick([0, 0, 20 * DAY_MS]) },
    maxBacklogBytes: random.pick([64 * KIB, 64_000_000]),
    minFreeBytes: random.pick([128 * KIB, 256 * KIB]),
    vault: {
      maxBytes: random.pick([64, 64, 128, 1024]) * KIB,
      maxAgeMs: random.pick([0, 30, 30, 90]) * DAY_MS,
    },
    chain: {
      maxBytes: random.pick([64, 64, 128]) * KIB,
      maxAgeMs: random.pick([0, 20, 60]) * DAY_MS,
    },
    maxBytes: undefined,
    payloadBytes: [100, 600, 3000],
    willEncrypt: seed % 5 === 2,
  }
  if (seed % 4 !== 3) return plan

  // The cap on the whole store cannot be smaller, so it takes larger requests to reach it.
  const maxBytes = 1024 * KIB
  const vault = { maxBytes, maxAgeMs: random.pick([0, 0, 180]) * DAY_MS }
  const payloadBytes = [600, 10_000, 30_000]
  return { ...plan, maxBytes, vault, payloadBytes, maxBacklogBytes: maxBytes }
}
