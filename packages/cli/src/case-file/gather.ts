// Gathers the chain entries and vault records that a case file needs for its captures.

import { type Entry, hasBlock } from '@tracehound/core/format'
import type { Capture, RecordRef, StoredLog } from '@tracehound/core/store'
import { badInput } from '../exit.js'
import { bytesText, count } from '../output/words.js'
import { capturesToExport, type ExportJob } from '../query/export-job.js'
import type { Manifest } from './content.js'

// A browser has to load and check the whole file, so each of its parts is bounded.
const MAX_CAPTURES = 50_000
const MAX_GAP_ENTRIES = 20_000
const MAX_TOTAL_RECORD_BYTES = 200_000_000

/** The records of one entry that go into the file, by their position in its block. */
type Records = Map<number, Uint8Array>
/** The entries of one log that go into the file, by their index. */
export type Entries = Map<number, Records>

function tooMuch(limit: string): Error {
  return badInput(`a case file holds at most ${limit}; narrow the filters, or use another format`)
}

/** What goes into a case file. Logs and records keep the order in which they were added. */
export class Contents {
  /** By log id. */
  readonly logs: Map<string, Entries> = new Map()
  private recordBytes = 0

  /** Includes an entry, even if none of its records follows. Returns its records so far. */
  addEntry(logId: string, index: number): Records {
    const entries: Entries = this.logs.get(logId) ?? new Map()
    this.logs.set(logId, entries)
    const records: Records = entries.get(index) ?? new Map()
    entries.set(index, records)
    return records
  }

  /** Includes a record and its entry, unless the record is missing, removed or encrypted. */
  addRecord(log: StoredLog, record: RecordRef | undefined): void {
    if (record === undefined) return
    const bytes = log.readRecord(record)
    if (!(bytes instanceof Uint8Array)) return

    this.addEntry(log.id, record.entry.index).set(record.position, bytes)
    this.recordBytes += bytes.length
    if (this.recordBytes > MAX_TOTAL_RECORD_BYTES) {
      throw tooMuch(`${bytesText(MAX_TOTAL_RECORD_BYTES)} of records`)
    }
  }

  /** Lists what has been added so far. */
  manifest(): Manifest {
    const manifest: Manifest = []
    for (const [logId, entries] of this.logs) {
      for (const [index, records] of entries) manifest.push([logId, index, [...records.keys()]])
    }
    return manifest
  }
}

function listCaptures(job: ExportJob): Capture[] {
  const captures: Capture[] = []
  for (const capture of capturesToExport(job, { withCustody: true })) {
    if (captures.length === MAX_CAPTURES) throw tooMuch(`${count(MAX_CAPTURES)} captures`)
    captures.push(capture)
  }
  return captures
}

function addCaptures(contents: Contents, captures: readonly Capture[], job: ExportJob): void {
  // One entry, such as an earlier export, can be in the custody of many captures.
  const addedCustody = new Set<Entry>()
  for (const capture of captures) {
    contents.addEntry(capture.log.id, capture.entry.index)
    contents.addRecord(capture.log, capture.contextRecord)
    if (job.flags.withPayloads) contents.addRecord(capture.log, capture.evidenceRecord)
    contents.addRecord(capture.log, capture.analysisRecord)
    for (const sighting of capture.sightingRecords) contents.addRecord(capture.log, sighting)

    for (const { log, entry } of capture.custody) {
      if (addedCustody.has(entry)) continue
      addedCustody.add(entry)
      contents.addEntry(log.id, entry.index)
      contents.addRecord(log, log.noteRecordOf(entry))
    }
  }
}

/** Which gaps a case file shows. */
interface GapScope {
  from: number
  to: number
  /** Whether it also has their records, which say whose requests were not kept. */
  withSources: boolean
}

/**
 * A file about one trace, address or rule gets the gaps of its own span of time, and not their
 * sources, who are other people. Any other file gets all gaps of the period that was asked for.
 */
function gapScopeOf(captures: readonly Capture[], { filters }: ExportJob): GapScope {
  const isNarrow = filters.needsContext || filters.traceId !== undefined
  if (isNarrow) {
    const times = captures.map(({ context, entry }) => context?.time ?? entry.time)
    return { from: Math.min(...times), to: Math.max(...times), withSources: false }
  }
  const { since = 0, until = Number.POSITIVE_INFINITY } = filters
  return { from: since, to: until, withSources: true }
}

function* gapsIn(log: StoredLog, { from, to }: GapScope): Generator<Entry> {
  for (const entry of log.entries({ types: ['gap'] })) {
    if (entry.type === 'gap' && entry.to >= from && entry.from <= to) yield entry
  }
}

function addGaps(contents: Contents, logs: readonly StoredLog[], scope: GapScope): void {
  let gapEntries = 0
  for (const log of logs) {
    for (const entry of gapsIn(log, scope)) {
      gapEntries++
      if (gapEntries > MAX_GAP_ENTRIES) throw tooMuch(`${count(MAX_GAP_ENTRIES)} gap entries`)

      contents.addEntry(log.id, entry.index)
      if (!scope.withSources || !hasBlock(entry)) continue
      for (const position of entry.block.sizes.keys()) contents.addRecord(log, { entry, position })
    }
  }
}

/** Reads all that the file will have into memory. Throws if that is too much for a case file. */
export function gather(job: ExportJob): { captures: Capture[]; contents: Contents } {
  const captures = listCaptures(job)
  const contents = new Contents()
  addCaptures(contents, captures, job)
  addGaps(contents, job.reader.logs, gapScopeOf(captures, job))
  return { captures, contents }
}
