// Turns a search into the SQL conditions that find its candidate entries through the index.

import type { Severity } from '@tracehound/core'
import { ENCRYPTED, TERM_HEX_DIGITS, termFor } from './terms.js'

/** What the index can narrow a search by. */
export interface SearchFilters {
  traceId?: string | undefined
  /** In its canonical spelling. */
  ip?: string | undefined
  rule?: string | undefined
  category?: string | undefined
  severities?: readonly Severity[] | undefined
  /** A SHA-256 in hex, or its start. The index is used from 12 digits on. */
  hash?: string | undefined
  since?: number | undefined
  until?: number | undefined
  /** age secret keys. With any, encrypted entries are candidates for every filter on a context. */
  identities: readonly string[]
}

/** A WHERE clause on `tracehound.entries`, and the values of its parameters. */
export interface Condition {
  where: string
  values: unknown[]
}

/** Collects the parts of one condition, all of which must hold. */
class ConditionBuilder {
  private readonly filters: SearchFilters
  private readonly parts: string[]
  private readonly values: unknown[] = []

  constructor(filters: SearchFilters, typeCondition: string) {
    this.filters = filters
    this.parts = [typeCondition]
  }

  anyTerm(...terms: number[]): this {
    this.parts.push(this.hasAnyTerm(terms))
    return this
  }

  /** For a term that comes from a context, which the index cannot know if that is encrypted. */
  contextTerm(term: number): this {
    return this.canDecrypt ? this.anyTerm(term, ENCRYPTED) : this.anyTerm(term)
  }

  ruleAndTime(): this {
    const { rule, since, until } = this.filters
    if (rule !== undefined) this.contextTerm(termFor.rule(rule))
    if (since !== undefined) this.addOrEncrypted(`last_time >= ${this.parameter(since)}`)
    if (until !== undefined) this.addOrEncrypted(`first_time < ${this.parameter(until)}`)
    return this
  }

  build(): Condition {
    return { where: this.parts.join(' AND '), values: this.values }
  }

  private get canDecrypt(): boolean {
    return this.filters.identities.length > 0
  }

  private addOrEncrypted(part: string): void {
    this.parts.push(this.canDecrypt ? `(${part} OR ${this.hasAnyTerm([ENCRYPTED])})` : part)
  }

  private hasAnyTerm(terms: number[]): string {
    return `terms && ${this.parameter(terms)}::bigint[]`
  }

  private parameter(value: unknown): string {
    this.values.push(value)
    return `$${this.values.length}`
  }
}

function evidenceTermsOf({ category, hash }: SearchFilters): number[] {
  const terms: number[] = []
  if (category !== undefined) terms.push(termFor.category(category))
  if (hash !== undefined && hash.length >= TERM_HEX_DIGITS) terms.push(termFor.hash(hash))
  return terms
}

/**
 * Whether the candidates are the captures that have the bytes asked for, whatever else is true of
 * them. A sighting's entry has no category or hash, so it is reached through its capture.
 */
export function startsFromEvidence(filters: SearchFilters): boolean {
  const namesTraces = filters.traceId !== undefined || filters.ip !== undefined
  return !namesTraces && evidenceTermsOf(filters).length > 0
}

/** An entry is a candidate if it meets any of these. The reader applies the rest of the filters. */
export function conditionsOf(filters: SearchFilters): Condition[] {
  const { traceId, ip, severities } = filters
  const ofAnyTrace = new ConditionBuilder(filters, "type IN ('capture', 'sighting')")
  if (traceId !== undefined) return [ofAnyTrace.anyTerm(termFor.traceId(traceId)).build()]
  if (ip !== undefined) return [ofAnyTrace.contextTerm(termFor.ip(ip)).build()]

  const ofCaptures = new ConditionBuilder(filters, "type = 'capture'")
  if (startsFromEvidence(filters)) {
    for (const term of evidenceTermsOf(filters)) ofCaptures.anyTerm(term)
    return [ofCaptures.build()]
  }

  // The indexes of times cover only captures, so each type has a condition of its own. A sighting's
  // entry has no term for its severity, which is that of its vault file.
  if (severities) ofCaptures.anyTerm(...severities.map(termFor.severity))
  const ofSightings = new ConditionBuilder(filters, "type = 'sighting'")
  return [ofCaptures.ruleAndTime().build(), ofSightings.ruleAndTime().build()]
}
