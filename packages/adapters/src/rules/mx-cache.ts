// Asks the DNS whether a domain takes mail, and remembers the answer.

import type { Clock } from '@tracehound/core'
import { systemClock, systemCode, withDeadline } from '@tracehound/core/adapter'
import { codedError } from './coded-error.js'

// Clients choose the domains, so both the cache and the lookups in progress have a cap.
const MAX_CACHED_DOMAINS = 10_000
const MAX_OPEN_LOOKUPS = 100
const CACHE_MS = 60 * 60 * 1000

/** Gives a domain's MX records, as `resolveMx` of `node:dns/promises` does. */
export type MxResolver = (domain: string) => Promise<readonly { exchange: string }[]>

interface CachedAnswer {
  expiresAtMs: number
  /** The promise is cached, so that requests which arrive during a lookup share it. */
  takesMail: Promise<boolean>
}

/** The MX lookups of one `email` rule. */
export class MxCache {
  /** The rule sets this to its instance's clock when it starts. */
  clock: Clock = systemClock
  private readonly resolveMx: MxResolver
  private readonly timeoutMs: number
  private readonly answers = new Map<string, CachedAnswer>()
  private openLookups = 0

  constructor(resolveMx: MxResolver, timeoutMs: number) {
    this.resolveMx = resolveMx
    this.timeoutMs = timeoutMs
  }

  /** Rejects if the lookup fails or is late, and throws if too many are in progress. */
  takesMail(domain: string): Promise<boolean> {
    const cached = this.answers.get(domain)
    const isFresh = cached !== undefined && cached.expiresAtMs > this.clock.now()
    const answer = isFresh ? cached : this.startLookup(domain)
    return withDeadline(answer.takesMail, this.timeoutMs, () => codedError('ETIMEOUT'))
  }

  private startLookup(domain: string): CachedAnswer {
    if (this.openLookups === MAX_OPEN_LOOKUPS) throw codedError('TOO_MANY_LOOKUPS')
    if (this.answers.size === MAX_CACHED_DOMAINS) this.answers.clear()

    const answer = { expiresAtMs: this.clock.now() + CACHE_MS, takesMail: this.lookUp(domain) }
    this.answers.set(domain, answer)
    return answer
  }

  private async lookUp(domain: string): Promise<boolean> {
    const { resolveMx } = this
    this.openLookups++
    try {
      const records = await resolveMx(domain)
      // A record with an empty exchange says that the domain takes no mail (RFC 7505).
      return records.some(({ exchange }) => exchange !== '' && exchange !== '.')
    } catch (error) {
      const code = systemCode(error)
      const hasNoRecords = code === 'ENOTFOUND' || code === 'ENODATA'
      if (hasNoRecords) return false

      // Any other failure says nothing about the domain, so the next request asks again.
      this.answers.delete(domain)
      throw error
    } finally {
      this.openLookups--
    }
  }
}
