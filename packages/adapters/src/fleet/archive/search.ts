// Finds captures across the fleet. The index offers candidate entries, the caller decides on their
// rows, and a second query fetches what belongs to the chosen ones.

import {
  type Analysis,
  type Context,
  decodeAnalysis,
  decodeContext,
  type EntryOf,
} from '@tracehound/core/format'
import { EntryOpener, type EntryRow, type OpenedEntry } from './archived-entries.js'
import type { Archive } from './connection.js'
import { conditionOf, type SearchFilters } from './search-conditions.js'
import { OTHER_SPELLING, serialTerms } from './terms.js'

const PAGE_ENTRIES = 100
/** Of a capture's block only the contexts are fetched, so no evidence bytes leave the archive. */
const COLUMNS = `e.log, e.idx, split_part(l.checkpoint, chr(10), 1) AS origin, e.bytes,
  substring(e.block FOR e.listed_bytes) AS listed`
/** Leaves out the staged entries, which no accepted checkpoint covers yet. */
const ONLY_ACCEPTED = 'JOIN tracehound.logs l ON l.id = e.log AND e.idx < l.size'
const ENTRIES_BY_PLACE = `SELECT ${OTHER_SPELLING} = ANY(e.terms) AS "hasOtherSpelling", ${COLUMNS}
  FROM tracehound.entries e ${ONLY_ACCEPTED}
  JOIN unnest($1::text[], $2::bigint[]) AS page(log, idx) ON page.log = e.log AND page.idx = e.idx
  ORDER BY e.log, e.idx`
/**
 * Materialised, or the planner would follow the join and read each log whole, without the index.
 */
const ENTRIES_BY_TERMS = `WITH e AS MATERIALIZED (
    SELECT * FROM tracehound.entries WHERE type = ANY($1) AND terms && $2::bigint[]
  )
  SELECT ${COLUMNS} FROM e ${ONLY_ACCEPTED}`

/** What to search the archive for. */
export interface ArchiveQuery extends SearchFilters {
  /**
   * Decides on a capture or sighting that the index offers. The context is absent if unreadable.
   */
  accepts(
    entry: EntryOf<'capture' | 'sighting'>,
    row: number,
    context: Context | undefined,
  ): boolean
}

/** A capture that matches, or that a matching sighting repeats. */
export interface ArchivedCapture {
  origin: string
  entry: EntryOf<'capture'>
  row: number
  state: 'stored' | 'erased' | 'expired'
  context: Context | undefined
  analysis: Analysis | undefined
}

type EntryPlace = Pick<EntryRow, 'log' | 'idx'>
type CandidateRow = EntryRow & { hasOtherSpelling: boolean }

/** The captures that one page of candidates leads to. */
interface Matches {
  /**
   * By `captureKey`. One that was found through a sighting is empty until its capture is fetched.
   */
  captures: Map<string, Partial<ArchivedCapture>>
  /** The terms under which their captures and analyses are found. */
  terms: Set<number>
  includesSightings: boolean
}

const captureKey = (log: string, serial: number): string => `${log} ${serial}`

function byLogAndIndex(a: EntryPlace, b: EntryPlace): number {
  if (a.log === b.log) return a.idx - b.idx
  return a.log < b.log ? -1 : 1
}

/** Adds what a row of a capture or an analysis entry says about a capture. */
function addRow(capture: Partial<ArchivedCapture>, opened: OpenedEntry, row: number): void {
  const { origin, entry } = opened
  const record = opened.read(row)
  const isReadable = record instanceof Uint8Array
  if (entry.type === 'analysis' && isReadable) capture.analysis = decodeAnalysis(record)
  if (entry.type !== 'capture') return
  capture.origin = origin
  capture.entry = entry
  capture.row = row
  capture.state = record === 'erased' || record === 'expired' ? record : 'stored'
  capture.context = isReadable ? decodeContext(record) : undefined
}

/** The rows whose context has the address among its bytes. That costs far less than decoding. */
function* rowsContaining(
  entry: EntryOf<'capture' | 'sighting'>,
  contexts: Buffer | null,
  address: Buffer,
): Generator<number> {
  if (contexts === null) return
  let nextMatch = contexts.indexOf(address)
  let contextEnd = 0
  for (let row = 0; row < entry.serials.length && nextMatch >= 0; row++) {
    contextEnd += entry.block.sizes[row] as number
    if (nextMatch >= contextEnd) continue
    yield row
    nextMatch = contexts.indexOf(address, contextEnd)
  }
}

class Search {
  private readonly archive: Archive
  private readonly query: ArchiveQuery
  private readonly opener: EntryOpener
  /** Where sightings can match, many of them can lead to one capture, which is given only once. */
  private readonly given: Set<string> | undefined

  constructor(archive: Archive, query: ArchiveQuery, opener: EntryOpener) {
    this.archive = archive
    this.query = query
    this.opener = opener
    const matchesSightings = query.ip !== undefined || query.traceId !== undefined
    this.given = matchesSightings ? new Set() : undefined
  }

  async capturesOf(page: readonly EntryPlace[]): Promise<ArchivedCapture[]> {
    const matches: Matches = { captures: new Map(), terms: new Set(), includesSightings: false }
    const places = [page.map(({ log }) => log), page.map(({ idx }) => idx)]
    for (const candidate of await this.archive.query<CandidateRow>(ENTRIES_BY_PLACE, places)) {
      this.addMatches(matches, candidate, await this.opener.open(candidate))
    }
    await this.addRelatedRows(matches)
    // After a fault, a sighting can name a serial that has no capture.
    return [...matches.captures.values()].filter(({ entry }) => entry) as ArchivedCapture[]
  }

  private addMatches(matches: Matches, candidate: CandidateRow, opened: OpenedEntry): void {
    const entry = opened.entry as EntryOf<'capture' | 'sighting'>
    for (const row of this.rowsToCheck(candidate, entry)) {
      const serial = entry.serials[row] as number
      const key = captureKey(candidate.log, serial)
      const record = opened.read(row)
      if (this.given?.has(key)) continue
      const context = record instanceof Uint8Array ? decodeContext(record) : undefined
      if (!this.query.accepts(entry, row, context)) continue

      const capture = {}
      addRow(capture, opened, row)
      this.given?.add(key)
      matches.captures.set(key, capture)
      for (const term of serialTerms(candidate.log, [serial])) matches.terms.add(term)
      if (entry.type === 'sighting') matches.includesSightings = true
    }
  }

  private rowsToCheck(
    { listed, hasOtherSpelling }: CandidateRow,
    entry: EntryOf<'capture' | 'sighting'>,
  ): Iterable<number> {
    const { ip } = this.query
    const isEncrypted = entry.block.sealed !== undefined
    if (ip === undefined || hasOtherSpelling || isEncrypted) return entry.serials.keys()
    return rowsContaining(entry, listed, Buffer.from(ip))
  }

  /** Fetches the analyses of the matches, and the captures that matching sightings repeat. */
  private async addRelatedRows({ captures, terms, includesSightings }: Matches): Promise<void> {
    const types = includesSightings ? ['analysis', 'capture'] : ['analysis']
    for (const related of await this.archive.query<EntryRow>(ENTRIES_BY_TERMS, [
      types,
      [...terms],
    ])) {
      const opened = await this.opener.open(related)
      const { serials } = opened.entry as EntryOf<'analysis' | 'capture'>
      for (const [row, serial] of serials.entries()) {
        const capture = captures.get(captureKey(related.log, serial))
        if (capture) addRow(capture, opened, row)
      }
    }
  }
}

/** Log by log, in the order of the entries that match. */
export async function* searchArchive(
  archive: Archive,
  query: ArchiveQuery,
): AsyncGenerator<ArchivedCapture> {
  const search = new Search(archive, query, await EntryOpener.create(archive, query.identities))
  // The planner cannot see that terms are rare, and would read the whole table for a long list.
  await archive.query('SET enable_seqscan = off; SET jit = off')

  const { where, values } = conditionOf(query)
  const candidates = await archive.query<EntryPlace>(
    `SELECT log, idx FROM tracehound.entries WHERE ${where}`,
    values,
  )
  // They are sorted here, because ORDER BY may make the planner walk the primary key instead.
  candidates.sort(byLogAndIndex)
  for (let start = 0; start < candidates.length; start += PAGE_ENTRIES) {
    yield* await search.capturesOf(candidates.slice(start, start + PAGE_ENTRIES))
  }
}
