// Chooses the records of one log that have passed the archive's age limit.
//
// A record is as old as its entry, whose time is signed and is never encrypted. The evidence and
// the analysis of a capture stay for as long as a sighting that repeats them does.

import {
  type BlockEntry,
  type Entry,
  extendRuns,
  hasBlock,
  normalizeRuns,
  type Runs,
  recordOffsets,
  runsInclude,
} from '@tracehound/core/format'
import { type FileRanges, SerialSet } from '@tracehound/core/store'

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
  /** Each call makes a pass over the log's checked entries. */
  entries(): Iterable<Entry>
  /** Entries from before this time expire. */
  before: number
  held: ReadonlyMap<number, Runs>
  /** By file, the bytes that an eraser has removed already. */
  blanked: ReadonlyMap<number, Runs>
  /** The indexes of the entries whose records never arrived. */
  cameEmpty: ReadonlySet<number>
}

/** The serial whose evidence or analysis the record is. Undefined for any other record. */
function sharedSerialAt(entry: BlockEntry, position: number): number | undefined {
  if (entry.type === 'analysis') return entry.serials[position]
  if (entry.type === 'capture') return entry.serials[position - entry.serials.length]
  return undefined
}

function covers(ranges: ReadonlyMap<number, Runs>, file: number, offset: number): boolean {
  return runsInclude(ranges.get(file) ?? [], offset)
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

/** Returns the ranges to remove, and adds what they amount to to `counts`. */
export function planExpiry(input: ExpiryInput, counts: ExpiryCounts): FileRanges[] {
  const needed = neededSerials(input)
  const rangesByFile = new Map<number, Runs>()

  for (const record of oldRecords(input)) {
    const { entry, position, offset, size } = record
    const serial = sharedSerialAt(entry, position)
    if (serial !== undefined && needed.has(serial)) continue

    const isHeld = covers(input.held, entry.file, offset)
    const traces = traceCountOf(record)
    if (traces) counts[isHeld ? 'held' : traces]++
    if (isHeld) continue

    counts.records++
    counts.bytes += size
    const ranges = rangesByFile.get(entry.file) ?? []
    rangesByFile.set(entry.file, ranges)
    extendRuns(ranges, offset, size)
  }
  return [...rangesByFile].map(([file, ranges]) => ({ file, ranges: normalizeRuns(ranges) }))
}
