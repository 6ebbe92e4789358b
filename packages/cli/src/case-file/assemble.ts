// Puts a case file's proven entries together into gaps, and into captures with their sightings,
// analysis and custody.

import {
  decodeAnalysis,
  decodeContext,
  decodeGapSource,
  type EntryOf,
  eachRun,
  evidencePosition,
  type Runs,
  recordOffsets,
  runsInclude,
  signatureOf,
} from '@tracehound/core/format'
import type { AccessEntry, Case, CaseGap, CaseItem, CustodyStep } from './case.js'
import type { ProvenEntries, ProvenEntry } from './proofs.js'

interface PlacedItem extends CaseItem {
  /** Where the context starts in its vault file. Holds and erasures name such places. */
  offset: number
}

/** One log's captures by serial, the number by which its other entries refer to a capture. */
type LogItems = Map<number, PlacedItem>

/** `exported` lists the serials in this log that the export selected. */
function addCaptures(
  items: LogItems,
  { origin, records }: ProvenEntry,
  entry: EntryOf<'capture'>,
  exported: Runs,
): void {
  const offsets = recordOffsets(entry.block)
  for (const [row, serial] of entry.serials.entries()) {
    // An entry lists captures that were not selected too, and the file has no records for those.
    // A selected capture that was removed has none either, but the export's entry names it.
    const context = records.get(row)
    const isSelected = context !== undefined || runsInclude(exported, serial)
    if (!isSelected) continue

    const position = evidencePosition(entry, row)
    items.set(serial, {
      origin,
      entry,
      signature: signatureOf(entry, row),
      size: entry.block.sizes[position] as number,
      context: context && decodeContext(context),
      evidence: records.get(position),
      analysis: undefined,
      sightings: [],
      custody: [{ origin, entry, note: undefined }],
      offset: offsets[row] as number,
    })
  }
}

function addSightings(items: LogItems, { records }: ProvenEntry, serials: number[]): void {
  for (const [row, record] of records) {
    const item = items.get(serials[row] as number)
    item?.sightings.push(decodeContext(record))
  }
}

function addAnalyses(items: LogItems, { records }: ProvenEntry, serials: number[]): void {
  for (const [row, record] of records) {
    const analysis = decodeAnalysis(record)
    const item = items.get(serials[row] as number)
    if (item) item.analysis = analysis
  }
}

/**
 * A file can hold as many evictions as captures. Each one therefore looks up the few serials that
 * it names, since a pass over all captures for each would take quadratic time.
 */
function addStepBySerial(items: LogItems | undefined, serials: Runs, step: CustodyStep): void {
  for (const [first, length] of eachRun(serials)) {
    for (let at = 0; at < length; at++) {
      items?.get(first + at)?.custody.push(step)
    }
  }
}

function addStepWhere(
  items: LogItems | undefined,
  applies: (item: PlacedItem, serial: number) => boolean,
  step: CustodyStep,
): void {
  for (const [serial, item] of items ?? []) {
    if (applies(item, serial)) item.custody.push(step)
  }
}

/** Adds an entry to the custody of each capture that it concerns. */
function addCustody(
  itemsByLog: ReadonlyMap<string, LogItems>,
  proven: ProvenEntry,
  entries: ProvenEntries,
): void {
  const { log, origin, entry } = proven
  const items = itemsByLog.get(log)
  const stepWithNote = (): CustodyStep => ({ origin, entry, note: entries.noteOf(proven) })

  switch (entry.type) {
    case 'evict':
    case 'expire':
      addStepBySerial(items, entry.serials, { origin, entry, note: undefined })
      break
    case 'reveal':
    case 'export':
      // An access is recorded in one log, but it can name captures in any of the store's logs.
      for (const target of entry.targets) {
        const isNamed = (_: PlacedItem, serial: number): boolean =>
          runsInclude(target.serials, serial)
        addStepWhere(itemsByLog.get(target.log), isNamed, stepWithNote())
      }
      break
    case 'drop':
      addStepWhere(items, (item) => item.entry.file === entry.file, stepWithNote())
      break
    case 'erase':
    case 'hold':
    case 'release': {
      const isInRanges = (item: PlacedItem): boolean =>
        item.entry.file === entry.file && runsInclude(entry.ranges, item.offset)
      addStepWhere(items, isInRanges, stepWithNote())
      break
    }
  }
}

function exportedSerials(exportEntry: AccessEntry | undefined, log: string): Runs {
  return exportEntry?.targets.find((target) => target.log === log)?.serials ?? []
}

/** `exportEntry` is the entry that records this export, if the file has one. */
export function assemble(
  entries: ProvenEntries,
  exportEntry: AccessEntry | undefined,
): Pick<Case, 'items' | 'gaps'> {
  const itemsByLog = new Map<string, LogItems>()
  const gaps: CaseGap[] = []
  for (const proven of entries.all) {
    const { log, entry, records } = proven
    const items: LogItems = itemsByLog.get(log) ?? new Map()
    itemsByLog.set(log, items)

    switch (entry.type) {
      case 'capture':
        addCaptures(items, proven, entry, exportedSerials(exportEntry, log))
        break
      case 'sighting':
        addSightings(items, proven, entry.serials)
        break
      case 'analysis':
        addAnalyses(items, proven, entry.serials)
        break
      case 'gap':
        gaps.push({ entry, sources: [...records.values()].map(decodeGapSource) })
        break
    }
  }

  // Custody needs a second pass, because an entry can name captures in a log that comes later.
  for (const proven of entries.all) addCustody(itemsByLog, proven, entries)

  return { items: [...itemsByLog.values()].flatMap((items) => [...items.values()]), gaps }
}
