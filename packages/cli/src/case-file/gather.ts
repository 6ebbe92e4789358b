// Gathers the chain entries and vault records that a case file needs for its traces.

import { type Entry, hasBlock, IntegrityError } from '@tracehound/core/format'
import type { Capture, RecordRef, Sighting, StoredLog, Trace } from '@tracehound/core/store'
import { badInput } from '../exit.js'
import { say } from '../output/streams.js'
import { bytesText, count, plural } from '../output/words.js'
import { type ExportCounts, type ExportJob, tracesToExport } from '../query/export-job.js'
import type { Selected } from '../query/select.js'
import type { Manifest } from './content.js'
import { type CustodyEvent, OwnNotes } from './own-notes.js'

// A browser has to load and check the whole file, so each of its parts is bounded.
const MAX_CAPTURES = 50_000
const MAX_GAP_ENTRIES = 20_000
const MAX_TOTAL_RECORD_BYTES = 200_000_000

/** The records of one entry that go into the file, by their position in its block. */
type Records = Map<number, Uint8Array>
/** The entries of one log that go into the file, by their index. */
export type Entries = Map<number, Records>

interface Span {
  from: number
  to: number
}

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

  /** Includes a record and its entry, unless the record cannot be read or proved. */
  addRecord(log: StoredLog, record: RecordRef | undefined): void {
    if (record === undefined || !log.canProve(record.entry.index)) return
    if (this.logs.get(log.id)?.get(record.entry.index)?.has(record.position)) return
    const bytes = log.readRecord(record)
    if (!(bytes instanceof Uint8Array)) return

    this.addEntry(log.id, record.entry.index).set(record.position, bytes)
    this.recordBytes += bytes.length
    if (this.recordBytes > MAX_TOTAL_RECORD_BYTES) {
      throw tooMuch(`${bytesText(MAX_TOTAL_RECORD_BYTES)} of records`)
    }
  }

  /** Includes the entry of an entry's note, which says whether the order was signed. */
  addNoteEntry({ log, entry }: CustodyEvent): void {
    const index = log.originalNoteOf(entry)?.index
    if (index !== undefined && log.canProve(index)) this.addEntry(log.id, index)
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

/** Several entries can have the same note. */
function countNotes(events: readonly CustodyEvent[]): number {
  const places = events.map(({ log, entry }) => `${log.id} ${log.noteRecordOf(entry)?.entry.index}`)
  return new Set(places).size
}

/** Adds the traces of an export to its contents, one by one. */
class Gathering {
  readonly contents: Contents = new Contents()
  /** One trace for each capture that the file is about. */
  readonly named: Trace[] = []
  /** Its rows. A sighting that is shown with its capture is not counted. */
  readonly counts: ExportCounts = { captures: 0, sightings: 0 }
  /** The first and the last time of the traces that were selected. */
  readonly span: Span = { from: Number.POSITIVE_INFINITY, to: Number.NEGATIVE_INFINITY }
  /** The traces that are left out, because their proofs were lost with damaged entries. */
  unprovable = 0
  private readonly job: ExportJob
  private readonly addedCaptures = new Set<Capture>()
  /** One entry, such as an earlier export, can be in the custody of many traces. */
  private readonly addedCustody = new Set<Entry>()
  /** By log, the vault files whose severity the case file must show. */
  private readonly neededFiles = new Map<StoredLog, Set<number>>()
  /** Set in the export of one address, which has nothing about any other sender. */
  private readonly ownNotes: OwnNotes | undefined
  /** The custody entries that have a note, which `addNotes` decides on. */
  private readonly withNotes: CustodyEvent[] = []

  constructor(job: ExportJob) {
    const { ip } = job.filters
    this.job = job
    this.ownNotes = ip === undefined ? undefined : new OwnNotes(ip, job.reader.logs)
  }

  add({ trace, isRow }: Selected): void {
    const capture = trace.kind === 'capture' ? trace : trace.capture
    if (![trace, capture ?? trace].every(({ log, entry }) => log.canProve(entry.index))) {
      this.unprovable++
      return
    }

    const time = trace.context?.time ?? trace.entry.time
    this.span.from = Math.min(this.span.from, time)
    this.span.to = Math.max(this.span.to, time)
    if (isRow) this.counts[trace.kind === 'capture' ? 'captures' : 'sightings']++

    if (capture) this.addCapture(capture)
    else this.addName(trace)
    if (capture && trace.state === 'stored') this.addRecordsOf(capture)
    this.addCustody(trace)
    this.ownNotes?.addTrace(trace)

    if (trace.kind === 'sighting') this.addSighting(trace)
    else this.addFirstSightings(trace)
  }

  /** A sighting's severity is proved by the entry that begins its vault file. */
  addSeverities(): void {
    for (const [log, files] of this.neededFiles) {
      for (const entry of log.entries({ types: ['vault'] })) {
        if (entry.type !== 'vault' || !files.delete(entry.file)) continue
        if (log.canProve(entry.index)) this.contents.addEntry(log.id, entry.index)
      }
    }
  }

  /** Returns how many notes it left out, because they may be about someone else. */
  addNotes(): number {
    const kept = this.ownNotes?.keep(this.withNotes) ?? this.withNotes
    for (const event of this.withNotes) this.contents.addNoteEntry(event)
    for (const { log, entry } of kept) this.contents.addRecord(log, log.noteRecordOf(entry))
    return countNotes(this.withNotes) - countNotes(kept)
  }

  /** The entry of such a capture is still needed, because it proves the bytes. */
  private isSomeoneElses(capture: Capture): boolean {
    return this.ownNotes !== undefined && !capture.matches
  }

  private addName(trace: Trace): void {
    if (this.named.length === MAX_CAPTURES) throw tooMuch(`${count(MAX_CAPTURES)} captures`)
    this.named.push(trace)
  }

  private addCapture(capture: Capture): void {
    if (this.addedCaptures.has(capture)) return
    this.addedCaptures.add(capture)
    this.addName(capture)
    this.contents.addEntry(capture.log.id, capture.entry.index)
    if (!this.isSomeoneElses(capture)) this.addCustody(capture)
  }

  /**
   * The page shows a sighting under its capture, so that comes with it. Only a stored trace leads to
   * these records, because those of a removed one are there for someone else's request.
   */
  private addRecordsOf(capture: Capture): void {
    const { log, contextRecord, evidenceRecord, analysisRecord } = capture
    if (!this.isSomeoneElses(capture)) this.contents.addRecord(log, contextRecord)
    if (this.job.flags.withPayloads) this.contents.addRecord(log, evidenceRecord)
    this.contents.addRecord(log, analysisRecord)
  }

  /** Those of one address are all selected, so its export needs none of these. */
  private addFirstSightings(capture: Capture): void {
    if (capture.state !== 'stored' || this.ownNotes) return
    for (const sighting of capture.storedSightings().first) this.addSighting(sighting)
  }

  private addSighting({ log, entry, contextRecord, capture, severity }: Sighting): void {
    if (!log.canProve(entry.index)) return
    this.contents.addEntry(log.id, entry.index)
    this.contents.addRecord(log, contextRecord)
    if (severity === capture?.severity) return
    this.neededFiles.set(log, (this.neededFiles.get(log) ?? new Set()).add(entry.file))
  }

  private addCustody({ custody }: Trace): void {
    for (const { log, entry } of custody) {
      if (this.addedCustody.has(entry) || !log.canProve(entry.index)) continue
      // An address finds only traces that are stored, so a removal is that of another's capture.
      const isRemoval = entry.type === 'erase' || entry.type === 'drop'
      if (isRemoval && this.ownNotes) continue

      this.addedCustody.add(entry)
      this.contents.addEntry(log.id, entry.index)
      if (log.noteRecordOf(entry)) this.withNotes.push({ log, entry })
    }
  }
}

/** Which gaps a case file shows. */
interface GapScope extends Span {
  /** Whether it also has their records, which say whose requests were not kept. */
  withSources: boolean
}

/**
 * A file about one trace, address or rule gets the gaps of its own span of time, and not their
 * sources, who are other people. Any other file gets all gaps of the period that was asked for.
 */
function gapScopeOf(span: Span, { filters }: ExportJob): GapScope {
  const isNarrow = filters.needsContext || filters.traceId !== undefined
  if (isNarrow) return { ...span, withSources: false }
  const { since = 0, until = Number.POSITIVE_INFINITY } = filters
  return { from: since, to: until, withSources: true }
}

function* gapsIn(log: StoredLog, { from, to }: GapScope): Generator<Entry> {
  for (const entry of log.entries({ types: ['gap'] })) {
    if (!log.canProve(entry.index)) continue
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

/** What a case file will have. */
export interface Gathered {
  contents: Contents
  /** The traces that the entry of the export names. */
  named: Trace[]
  counts: ExportCounts
}

/** Reads all that the file will have into memory. Throws if that is too much for a case file. */
export function gather(job: ExportJob): Gathered {
  const gathering = new Gathering(job)
  for (const selected of tracesToExport(job, { withCustody: true })) gathering.add(selected)
  if (gathering.unprovable > 0) {
    const message =
      `a case file cannot have the ${plural(gathering.unprovable, 'trace')} whose proofs need ` +
      'the hashes of lost entries; another format can'
    if (gathering.named.length === 0) throw new IntegrityError(message)
    say(`tracehound: ${message}`)
  }

  const notesLeftOut = gathering.addNotes()
  if (notesLeftOut > 0) {
    say(`Left out, as possibly about other people: ${plural(notesLeftOut, 'note')}.`)
  }
  gathering.addSeverities()
  addGaps(gathering.contents, job.reader.logs, gapScopeOf(gathering.span, job))
  return gathering
}
