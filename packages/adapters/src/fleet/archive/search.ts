// Finds traces across the fleet. The index offers candidate entries, their rows say which serials
// may have a trace that matches, and a page then fetches all that belongs to those serials.

import { IntegrityError } from '@tracehound/core/format'
import { type FoundTrace, SerialSet, type TraceEntry } from '@tracehound/core/store'
import { EntryOpener, type OpenedEntry, PAGE_ENTRIES } from './archived-entries.js'
import { type ArchiveQuery, readRow } from './archived-traces.js'
import type { Archive } from './connection.js'
import { type EntryInFile, FileSeverities } from './file-severities.js'
import { conditionsOf, startsFromEvidence } from './search-conditions.js'
import { type ArchiveSearch, TracePage } from './trace-page.js'

type Candidate = EntryInFile & { type: string }

/** The rows whose context has the address among its bytes. That costs far less than decoding. */
function* rowsContaining(
  entry: TraceEntry,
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

function rowsToCheck(opened: OpenedEntry, ip: string | undefined): Iterable<number> {
  const entry = opened.entry as TraceEntry
  const isEncrypted = entry.block.sealed !== undefined
  if (ip === undefined || opened.hasOtherSpelling || isEncrypted) return entry.serials.keys()
  return rowsContaining(entry, opened.listed, Buffer.from(ip))
}

function mayLeadToMatch(query: ArchiveQuery, opened: OpenedEntry, row: number): boolean {
  const { entry } = opened
  if (entry.type === 'capture' && query.acceptsEvidence?.(entry, row) === false) return false
  return startsFromEvidence(query) || query.acceptsRow(readRow(opened, row))
}

/** Spares the fetching of sightings whose vault file has another severity. */
async function mayHaveSeverity(search: ArchiveSearch, candidate: Candidate): Promise<boolean> {
  const wanted = search.query.severities
  if (wanted === undefined || candidate.type !== 'sighting') return true
  // The search of the candidate's log reports an entry that cannot be read.
  const severity = await search.severities.of(candidate).catch((error) => {
    if (!(error instanceof IntegrityError)) throw error
  })
  return severity === undefined || wanted.includes(severity)
}

/** The indexes of the candidate entries, by log. Both are in order. */
async function findCandidates(search: ArchiveSearch): Promise<[string, number[]][]> {
  const indexesByLog = new Map<string, number[]>()
  for (const { where, values } of conditionsOf(search.query)) {
    const text = `SELECT log, idx, type, file FROM tracehound.entries WHERE ${where}`
    for (const candidate of await search.archive.query<Candidate>(text, values)) {
      if (!(await mayHaveSeverity(search, candidate))) continue
      const indexes = indexesByLog.get(candidate.log) ?? []
      indexesByLog.set(candidate.log, indexes)
      indexes.push(candidate.idx)
    }
  }
  // They are sorted here, because ORDER BY may make the planner walk the primary key instead.
  for (const indexes of indexesByLog.values()) indexes.sort((a, b) => a - b)
  return [...indexesByLog].sort(([a], [b]) => (a < b ? -1 : 1))
}

async function* tracesOfLog(
  search: ArchiveSearch,
  log: string,
  candidates: readonly number[],
): AsyncGenerator<FoundTrace> {
  const { query, opener } = search
  // Many sightings can lead to one serial, whose traces are given only once.
  const given = new SerialSet()
  for (let start = 0; start < candidates.length; start += PAGE_ENTRIES) {
    const serials = new Set<number>()
    for await (const opened of opener.fetch(log, candidates.slice(start, start + PAGE_ENTRIES))) {
      for (const row of rowsToCheck(opened, query.ip)) {
        const serial = (opened.entry as TraceEntry).serials[row] as number
        if (given.has(serial) || !mayLeadToMatch(query, opened, row)) continue
        given.add(serial)
        serials.add(serial)
      }
    }
    if (serials.size > 0) yield* new TracePage(search, log, serials).traces()
  }
}

/**
 * Log by log, each trace that matches, and each capture that a stored sighting which matches
 * repeats. One host must not be able to hide the others' traces, so damage ends only the search of
 * its log.
 */
export async function* searchArchive(
  archive: Archive,
  query: ArchiveQuery,
  onDamage: (log: string, error: IntegrityError) => void,
): AsyncGenerator<FoundTrace> {
  const opener = await EntryOpener.create(archive, query.identities)
  const search = { archive, query, opener, severities: new FileSeverities(archive) }
  // The planner cannot see that terms are rare, and would read the whole table for a long list.
  await archive.query('SET enable_seqscan = off; SET jit = off')

  for (const [log, candidates] of await findCandidates(search)) {
    try {
      yield* tracesOfLog(search, log, candidates)
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      onDamage(log, error)
    }
  }
}
