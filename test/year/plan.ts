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
  /** Whether encryption is turned on at some time in the year. */
  willEncrypt: boolean
}

export function makePlan(random: Random): Plan {
  return {
    maxRequests: random.pick([5, 20, 40]),
    quarantine: { maxCount: random.pick([4, 16, 64]), ttlMs: random.pick([0, 0, 20 * DAY_MS]) },
    maxBacklogBytes: random.pick([64 * KIB, 64_000_000]),
    minFreeBytes: random.pick([128 * KIB, 256 * KIB]),
    vault: {
      maxBytes: random.pick([64, 64, 128, 1024]) * KIB,
      maxAgeMs: random.pick([0, 30, 30, 90]) * DAY_MS,
    },
    chain: { maxBytes: random.pick([64, 128]) * KIB, maxAgeMs: random.pick([0, 60]) * DAY_MS },
    maxBytes: undefined,
    willEncrypt: random.chance(0.25),
  }
}
