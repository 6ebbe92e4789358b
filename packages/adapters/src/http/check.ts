// What is known of one request while a guard checks it.

import type { RateLimitDecision, Scent } from '@tracehound/core'
import type { Limiter } from '@tracehound/core/adapter'
import type { Exchange } from './exchange.js'
import type { Policy } from './policy.js'

/** The record that the steps in check-request.ts pass along. */
export interface Check<Native, Reply> {
  readonly exchange: Exchange<Native, Reply>
  readonly policy: Policy<Native>
  /** The client's address, or `unknown`. */
  readonly ip: string
  /** What `extractScent` returned. */
  readonly extracted: Partial<Scent> | undefined
  /** Set by the rate-limit step. Undefined if no limit applies. */
  limiter: Limiter | undefined
  /** Set by the rate-limit step. Null if the request was not counted. */
  decision: RateLimitDecision | null
}
