// Describes one trace in full, with its sightings and custody, for a person to read.

import type { ListedSighting, Listing } from '../query/listing.js'
import { tableLines } from './table.js'
import { bytesText, count, isoTime, plural } from './words.js'

/** One thing that was done with a trace, and the entry that records it. */
export interface CustodyStep {
  /** The type of the chain entry that records the step. */
  type: string
  time: number
  origin: string
  index: number
  actor?: string | undefined
  reason?: string | undefined
  /** The case of a hold or a release. */
  case?: string | undefined
  /** The verifier key that signed the order. */
  operator?: string | undefined
  /** Set if no key with authority signed the order, so that `actor` and `reason` are only claims. */
  unsigned?: boolean | undefined
  /** Set if it is recorded in `<dir>/access`, for which the store's key does not vouch. */
  inAccessStore?: boolean
}

/** A listing, with what has been done with its trace. */
export interface Detailed extends Listing {
  custody?: CustodyStep[]
}

/** A fact whose value is missing or empty is not shown. */
type Fact = [label: string, value: string | null | undefined]

function stateText({ state, held, encrypted }: Listing): string {
  const words: string[] = [state]
  if (held) words.push('held')
  if (encrypted) words.push('encrypted')
  return words.join(', ')
}

function sizeText({ size, truncated }: Listing): string | null {
  if (size === null) return null
  return truncated ? `${bytesText(size)}, truncated` : bytesText(size)
}

function sourceText({ source: { ip, peer } }: Listing): string | null {
  return ip && peer ? `${ip} through ${peer}` : ip
}

function analysisFacts({ analysis }: Listing): Fact[] {
  if (!analysis) return [['analysis', 'none']]
  if (analysis.status !== 'completed') return [['analysis', `failed (${analysis.reason})`]]

  const { detected, declared, mismatch } = analysis.contentType
  const layers = [...analysis.layers]
  if (analysis.limited) layers.push('(a limit was reached)')

  const facts: Fact[] = [
    ['sha256', analysis.sha256],
    ['entropy', `${analysis.entropy} bits a byte`],
    ['content', mismatch ? `${detected}, declared as ${declared}` : detected],
    ['layers', layers.join(', ')],
  ]
  for (const [kind, found] of Object.entries(analysis.indicators)) {
    facts.push([kind, found.join(' ')])
  }
  for (const [analyser, result] of Object.entries(analysis.custom ?? {})) {
    facts.push([analyser, JSON.stringify(result)])
  }
  return facts
}

function factsOf(listing: Listing): Fact[] {
  const provenance = Object.entries(listing.provenance ?? {})
  return [
    ['trace id', listing.traceId],
    ['kind', listing.kind],
    ['signature', listing.signature],
    ['time', isoTime(listing.time)],
    ['threat', [listing.category, listing.severity].filter(Boolean).join(', ')],
    ['state', stateText(listing)],
    ['size', sizeText(listing)],
    ...listing.notes.map((note): Fact => ['note', note]),
    ['source', sourceText(listing)],
    ['user agent', listing.source.userAgent],
    ['provider', listing.provider],
    ['rules', listing.ruleIds.join(', ')],
    ['request id', listing.requestId],
    ...provenance.map(([name, value]): Fact => [`  ${name}`, String(value)]),
    ...analysisFacts(listing),
    ['entry', `${listing.index} of ${listing.origin}`],
  ]
}

function hasValue(fact: Fact): fact is [string, string] {
  return Boolean(fact[1])
}

function sightingRow({ time, ip, traceId, severity, provider, ruleIds }: ListedSighting): string[] {
  const id = traceId ?? '(encrypted)'
  return [isoTime(time), ip ?? '-', id, severity, provider ?? '-', ruleIds.join(', ')]
}

function sightingRows({ sightings, moreSightings }: Listing): string[][] {
  const rows = sightings.map(sightingRow)
  if (moreSightings > 0) rows.push([`and ${count(moreSightings)} more`])
  return rows
}

/** If the id that was asked for is a sighting's, its own verdict comes before its capture's. */
function wantedSightingLines({ sightings }: Listing, wantedId: string): string[] {
  const wanted = sightings.find(({ traceId }) => traceId === wantedId)
  if (wanted === undefined) return []
  const facts: Fact[] = [
    ['trace id', wanted.traceId],
    ['kind', 'sighting'],
    ['time', isoTime(wanted.time)],
    ['severity', wanted.severity],
    ['source', wanted.ip],
    ['provider', wanted.provider],
    ['rules', wanted.ruleIds.join(', ')],
  ]
  return [...tableLines(facts.filter(hasValue)), '', 'It repeats the bytes of this capture:', '']
}

/** A verifier key's name and id, which is enough to tell the operators apart. */
function shortKey(key: string): string {
  return key.split('+', 2).join('+')
}

function whoText({ actor, operator, unsigned, inAccessStore }: CustodyStep): string {
  if (unsigned) return `unsigned, claims to be by ${actor ?? 'someone unknown'}`
  const parts = [actor && `by ${actor}`, operator && `with key ${shortKey(operator)}`]
  if (inAccessStore) parts.push('(in the access store)')
  return parts.filter(Boolean).join(' ')
}

function custodyRow(step: CustodyStep): string[] {
  const whoAndWhy = [whoText(step), step.case && `case "${step.case}"`, step.reason]
  return [
    isoTime(step.time),
    step.type,
    `entry ${step.index}`,
    whoAndWhy.filter(Boolean).join(': '),
  ]
}

/** An indented table under a title, or nothing if there are no rows. */
function sectionLines(title: string, rows: string[][]): string[] {
  if (rows.length === 0) return []
  return ['', title, ...tableLines(rows).map((line) => `  ${line}`)]
}

/** The lines that `inspect` prints for the trace with the id `wantedId`. */
export function detailLines(listing: Detailed, wantedId: string): string[] {
  const { sightings, moreSightings, custody = [] } = listing
  const { sightingCount = sightings.length + moreSightings } = listing
  return [
    ...wantedSightingLines(listing, wantedId),
    ...tableLines(factsOf(listing).filter(hasValue)),
    ...sectionLines(plural(sightingCount, 'sighting'), sightingRows(listing)),
    ...sectionLines('custody', custody.map(custodyRow)),
  ]
}
