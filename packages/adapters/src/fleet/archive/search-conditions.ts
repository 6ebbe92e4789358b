// Turns a search into the SQL condition that finds its candidate entries through the index.

import { ENCRYPTED, TERM_HEX_DIGITS, termFor } from './terms.js'

/** What the index can narrow a search by. */
export interface SearchFilters {
  traceId?: string | undefined
  /** In its canonical spelling. */
  ip?: string | undefined
  rule?: string | undefined
  category?: string | undefined
  severities?: readonly string[] | undefined
  /** A SHA-256 in hex, or its start. The index is used from 12 digits on. */
  hash?: string | undefined
  since?: number | undefined
  until?: number | undefined
  /** age secret keys. With any, encrypted entries are candidates for every filter on a context. */
  identities: readonly string[]
}

/** A WHERE clause on `tracehound.entries`, and the values of its parameters. */
export function conditionOf(filters: SearchFilters): { where: string; values: unknown[] } {
  const { traceId, ip, rule, category, severities, hash, since, until } = filters
  const values: unknown[] = []
  const parameter = (value: unknown): string => {
    values.push(value)
    return `$${values.length}`
  }
  const hasAnyTerm = (...terms: number[]): string => `terms && ${parameter(terms)}::bigint[]`
  const canDecrypt = filters.identities.length > 0
  const encrypted = canDecrypt ? [ENCRYPTED] : []
  const orEncrypted = (condition: string): string =>
    canDecrypt ? `(${condition} OR ${hasAnyTerm(ENCRYPTED)})` : condition

  // A trace id or an address also matches sightings. Their entries have no category, severity or
  // hash, so the other filters are left to the reader.
  const ofAnyTrace = (condition: string): { where: string; values: unknown[] } => ({
    where: `type IN ('capture', 'sighting') AND ${condition}`,
    values,
  })
  if (traceId !== undefined) return ofAnyTrace(hasAnyTerm(termFor.traceId(traceId)))
  if (ip !== undefined) return ofAnyTrace(hasAnyTerm(termFor.ip(ip), ...encrypted))

  const conditions = ["type = 'capture'"]
  if (rule !== undefined) conditions.push(hasAnyTerm(termFor.rule(rule), ...encrypted))
  if (category !== undefined) conditions.push(hasAnyTerm(termFor.category(category)))
  if (severities) conditions.push(hasAnyTerm(...severities.map(termFor.severity)))
  if (hash !== undefined && hash.length >= TERM_HEX_DIGITS) {
    conditions.push(hasAnyTerm(termFor.hash(hash)))
  }
  if (since !== undefined) conditions.push(orEncrypted(`last_time >= ${parameter(since)}`))
  if (until !== undefined) conditions.push(orEncrypted(`first_time < ${parameter(until)}`))
  return { where: conditions.join(' AND '), values }
}
