// Search terms: the numbers under which the archive's index finds an entry. They are short hashes
// that a host supplied, so a reader checks every match against the records.

import { asBuffer, canonicalAddress, digestText, nodeSuite } from '@tracehound/core/adapter'
import {
  type BlockEntry,
  cell,
  decodeContext,
  decodeGapSource,
  type EntryOf,
  evidencePosition,
  traceNameAt,
  traceNameOf,
} from '@tracehound/core/format'
import { isBlank, recordsIn } from '@tracehound/core/store'

/** Six bytes fit both a JavaScript number and a PostgreSQL bigint. */
const TERM_BYTES = 6
/** A shorter start of a hash gives no term. */
export const TERM_HEX_DIGITS: number = TERM_BYTES * 2
/** Captures, sightings and analyses find each other through groups of this many serials. */
const SERIALS_PER_TERM = 64

function termOfHash(hash: Uint8Array): number {
  return asBuffer(hash).readUIntBE(0, TERM_BYTES)
}

function termOfText(text: string): number {
  const digest = digestText(text)
  let term = 0
  for (let at = 0; at < TERM_BYTES; at++) term = term * 256 + digest.charCodeAt(at)
  return term
}

type SearchField = 'traceId' | 'hash' | 'ip' | 'rule' | 'category' | 'severity'

/** The term of each thing that can be searched for. Archives store these, so they never change. */
export const termFor: Record<SearchField, (value: string) => number> = {
  traceId: (id) => termOfHash(traceNameOf(nodeSuite, id)),
  hash: (hex) => Number.parseInt(hex.slice(0, TERM_HEX_DIGITS), 16),
  ip: (ip) => termOfText(`ip ${canonicalAddress(ip)}`),
  rule: (rule) => termOfText(`rule ${rule}`),
  category: (category) => termOfText(`category ${category}`),
  severity: (severity) => termOfText(`severity ${severity}`),
}

/** Marks an entry whose addresses, rules and times the index cannot know. */
export const ENCRYPTED: number = termOfText('encrypted')

/** Marks an entry with an address in another spelling, which a search of its bytes would miss. */
export const OTHER_SPELLING: number = termOfText('other spelling')

/** The terms under which all entries about these captures are found. */
export function serialTerms(log: string, serials: readonly number[]): number[] {
  const groups = new Set(serials.map((serial) => Math.floor(serial / SERIALS_PER_TERM)))
  return [...groups].map((group) => termOfText(`serial ${log} ${group}`))
}

/** What the archive keeps beside an entry in order to find it. */
export interface SearchData {
  terms: number[]
  /** The span of its traces' times. Undefined for an entry that lists no trace. */
  firstTime: number | undefined
  lastTime: number | undefined
}

/** What the records of a block say, as far as they can be read. */
interface RecordFacts {
  addresses: Set<string>
  rules: Set<string>
  /** The times of the traces whose contexts can be read. */
  times: number[]
}

function listsTraces(entry: BlockEntry): entry is BlockEntry & EntryOf<'capture' | 'sighting'> {
  return entry.type === 'capture' || entry.type === 'sighting'
}

/** The terms that come from the entry itself, and so outlast an erasure. */
function termsOfEntry(log: string, entry: BlockEntry): number[] {
  const terms: number[] = []
  if (entry.block.sealed && entry.type !== 'note') terms.push(ENCRYPTED)
  if (listsTraces(entry) || entry.type === 'analysis') {
    terms.push(...serialTerms(log, entry.serials))
  }
  if (entry.type === 'capture') {
    terms.push(termFor.category(entry.category), termFor.severity(entry.severity))
    for (const row of entry.serials.keys()) {
      terms.push(termOfHash(cell(entry.block.hashes, evidencePosition(entry, row))))
    }
  }
  if (listsTraces(entry)) {
    for (const row of entry.serials.keys()) terms.push(termOfHash(traceNameAt(entry, row)))
  }
  return terms
}

function addressesOfGap(records: readonly Uint8Array[]): Set<string> {
  const stored = records.filter((record) => !isBlank(record))
  return new Set(stored.map((record) => decodeGapSource(record).ip))
}

function factsOfRecords(entry: BlockEntry, records: readonly Uint8Array[]): RecordFacts {
  const facts: RecordFacts = { addresses: new Set(), rules: new Set(), times: [] }
  if (entry.type === 'gap') facts.addresses = addressesOfGap(records)
  if (!listsTraces(entry)) return facts

  for (const row of entry.serials.keys()) {
    const record = records[row]
    const context = record && !isBlank(record) ? decodeContext(record) : undefined
    if (context === undefined) continue
    facts.times.push(Math.floor(context.time))
    facts.addresses.add(context.ip)
    for (const rule of context.ruleIds ?? []) facts.rules.add(rule)
  }
  return facts
}

/** The terms and times under which a search must find what is left of an entry's records. */
export interface NeededSearchData {
  terms: number[]
  times: number[]
}

/** `block` may end after the contexts. */
export function neededSearchData(
  log: string,
  entry: BlockEntry,
  block: Uint8Array | undefined,
): NeededSearchData {
  const isReadable = block !== undefined && entry.block.sealed === undefined
  const { addresses, rules, times } = factsOfRecords(
    entry,
    isReadable ? recordsIn(entry, block) : [],
  )

  const terms = termsOfEntry(log, entry)
  if ([...addresses].some((ip) => ip !== canonicalAddress(ip))) terms.push(OTHER_SPELLING)
  for (const ip of addresses) terms.push(termFor.ip(ip))
  for (const rule of rules) terms.push(termFor.rule(rule))
  const hasHiddenTimes = entry.block.sealed !== undefined && listsTraces(entry)
  return { terms, times: hasHiddenTimes ? [Math.floor(entry.time)] : times }
}

/** `block` is the entry's records as stored, or undefined if their file is gone. */
export function searchDataOf(
  log: string,
  entry: BlockEntry,
  block: Uint8Array | undefined,
): SearchData {
  const { terms, times } = neededSearchData(log, entry, block)
  // A trace whose context cannot be read is listed at the time of its entry.
  if (listsTraces(entry) && times.length < entry.serials.length) times.push(Math.floor(entry.time))

  if (times.length === 0) return { terms, firstTime: undefined, lastTime: undefined }
  return { terms, firstTime: Math.min(...times), lastTime: Math.max(...times) }
}
