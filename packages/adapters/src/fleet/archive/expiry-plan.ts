// Chooses the records that have passed the archive's age limit.
//
// A record is as old as its entry, whose time is signed and is never encrypted. The evidence and
// the analysis of a capture stay for as long as a sighting that repeats them does. A note stays for
// as long as the evidence that it is about, which may lie in another log.

import {
  type BlockEntry,
  type Entry,
  hasBlock,
  normalizeRuns,
  RangesByFile,
  recordOffsets,
  runsInclude,
  runsOverlap,
  type Subject,
  subjectsOf,
} from '@tracehound/core/format'
import { type LogRanges, SerialSet } from '@tracehound/core/store'

/** What an expiry removes, and what it leaves for a hold. */
export interface ExpiryCounts {
  captures: number
  sightings: number
  records: number
  bytes: number
  /** Captures and sightings that are old enough, and stay because they are held. */
  held: number
}

/** What a plan needs to know of one log. */
export interface ExpiryInput {
  log: string
  /** Each call makes a pass over the log's checked entries. */
  entries(): Iterable<Entry>
  /** Entries from before this time expire. */
  before: number
  held: RangesByFile
  /** By file, the bytes that an eraser has removed already. */
  blanked: RangesByFile
  /** The indexes of the entries whose records never arrived. */
  cameEmpty: ReadonlySet<number>
}

/** The serial whose evidence or analysis the record is. Undefined for any other record. */
function sharedSerialAt(entry: BlockEntry, position: number): number | undefined {
  if (entry.type === 'analysis') return entry.serials[position]
  if (entry.type === 'capture') return entry.serials[position - entry.serials.length]
  return undefined
}

function covers(ranges: RangesByFile, file: number, offset: number): boolean {
  return runsInclude(ranges.of(file), offset)
}

/** The serials of which a trace stays, because it is new or held. */
function neededSerials({ entries, before, held, blanked }: ExpiryInput): SerialSet {
  const needed = new SerialSet()
  for (const entry of entries()) {
    if (entry.type !== 'capture' && entry.type !== 'sighting') continue
    const offsets = recordOffsets(entry.block)
    for (const [row, serial] of entry.serials.entries()) {
      const offset = offsets[row] as number
      const stays = entry.time >= before || covers(held, entry.file, offset)
      if (stays && !covers(blanked, entry.file, offset)) needed.add(serial)
    }
  }
  return needed
}

/** One record of an entry. */
interface PlacedRecord {
  entry: BlockEntry
  position: number
  offset: number
  size: number
}

/** The records that are old enough, and that the archive has. */
function* oldRecords({
  entries,
  before,
  blanked,
  cameEmpty,
}: ExpiryInput): Generator<PlacedRecord> {
  for (const entry of entries()) {
    if (!hasBlock(entry) || entry.time >= before || cameEmpty.has(entry.index)) continue
    for (const [position, offset] of recordOffsets(entry.block).entries()) {
      const size = entry.block.sizes[position] as number
      if (size > 0 && !covers(blanked, entry.file, offset)) yield { entry, position, offset, size }
    }
  }
}

/** The count of traces to which the record belongs, if it is a trace's context. */
function traceCountOf({ entry, position }: PlacedRecord): 'captures' | 'sightings' | undefined {
  if (entry.type === 'sighting') return 'sightings'
  return entry.type === 'capture' && position < entry.serials.length ? 'captures' : undefined
}

/** The evidence that each note of the log is about, by the index of the note's entry. */
function subjectsOfNotes({ log, entries }: ExpiryInput): Map<number, Subject[]> {
  const byNote = new Map<number, Subject[]>()
  for (const entry of entries()) {
    if (entry.type === 'note') byNote.set(entry.index, subjectsOf(log, entry))
    else if ('note' in entry && entry.note !== undefined) {
      const subjects = byNote.get(entry.note) ?? []
      for (const subject of subjectsOf(log, entry)) subjects.push(subject)
    }
  }
  return byNote
}

function addRecord(byFile: RangesByFile, { entry, offset, size }: PlacedRecord): void {
  byFile.add(entry.file, [offset, size])
}

/** What becomes of the old records of one log. */
interface LogPlan {
  going: RangesByFile
  staying: RangesByFile
  /** The highest serial of which an old record stays, or -1. */
  lastStayingSerial: number
  /** These are decided once every log has been added. */
  notes: { record: PlacedRecord; subjects: Subject[] }[]
}

/** Give it every log that is to expire, and then call `finish`. */
export class ExpiryPlan {
  readonly counts: ExpiryCounts = { captures: 0, sightings: 0, records: 0, bytes: 0, held: 0 }
  private readonly logs = new Map<string, LogPlan>()

  addLog(input: ExpiryInput): void {
    const needed = neededSerials(input)
    const subjects = subjectsOfNotes(input)
    const plan: LogPlan = {
      going: new RangesByFile(),
      staying: new RangesByFile(),
      lastStayingSerial: -1,
      notes: [],
    }
    this.logs.set(input.log, plan)

    for (const record of oldRecords(input)) {
      const { entry, position, offset } = record
      const serial = sharedSerialAt(entry, position)
      const isHeld = covers(input.held, entry.file, offset)
      const traces = traceCountOf(record)
      if (traces) this.counts[isHeld ? 'held' : traces]++

      if (isHeld || (serial !== undefined && needed.has(serial))) {
        addRecord(plan.staying, record)
        plan.lastStayingSerial = Math.max(plan.lastStayingSerial, serial ?? -1)
      } else if (entry.type === 'note') {
        plan.notes.push({ record, subjects: subjects.get(entry.index) ?? [] })
      } else {
        this.remove(plan, record)
      }
    }
  }

  /** Returns the ranges to remove. `leftAlone` has the ids of the logs that keep everything. */
  finish(leftAlone: readonly string[]): LogRanges[] {
    const stays = (subject: Subject): boolean =>
      leftAlone.includes(subject.log) || this.stays(subject)

    return [...this.logs].flatMap(([log, plan]) => {
      for (const { record, subjects } of plan.notes) {
        if (!subjects.some(stays)) this.remove(plan, record)
      }
      return plan.going.list().map((ranges) => ({ log, ...ranges }))
    })
  }

  private stays(subject: Subject): boolean {
    const plan = this.logs.get(subject.log)
    if (plan === undefined) return false
    if ('firstSerial' in subject) return plan.lastStayingSerial >= subject.firstSerial
    return runsOverlap(normalizeRuns(subject.ranges), plan.staying.of(subject.file))
  }

  private remove(plan: LogPlan, record: PlacedRecord): void {
    this.counts.records++
    this.counts.bytes += record.size
    addRecord(plan.going, record)
  }
}
