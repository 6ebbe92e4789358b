// Puts a case file's proven entries together into gaps, and into captures with their sightings,
// analysis and custody.

import type { Severity } from '@tracehound/core'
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
import type {
  AccessEntry,
  Case,
  CaseCapture,
  CaseGap,
  CaseSighting,
  CaseTrace,
  CustodyStep,
} from './case.js'
import type { ProvenEntries, ProvenEntry } from './proofs.js'

interface PlacedCapture extends CaseCapture {
  /** Where the context starts in its vault file. Holds and erasures name such places. */
  offset: number
  /** Where the evidence starts. A hold names only this place if the context has been erased. */
  evidenceOffset: number
}

/** One log's captures by serial, the number by which its other entries refer to a capture. */
type LogCaptures = Map<number, PlacedCapture>

/** `isNamed` says whether the export's entry, or a sighting in the file, names a serial. */
function addCaptures(
  captures: LogCaptures,
  { origin, records }: ProvenEntry,
  entry: EntryOf<'capture'>,
  isNamed: (serial: number) => boolean,
): void {
  const offsets = recordOffsets(entry.block)
  for (const [row, serial] of entry.serials.entries()) {
    // An entry lists captures that were not selected too, and the file has no records for those.
    // A selected capture that was removed has none either, but another entry names it.
    const context = records.get(row)
    const isSelected = context !== undefined || isNamed(serial)
    if (!isSelected) continue

    const position = evidencePosition(entry, row)
    captures.set(serial, {
      origin,
      entry,
      category: entry.category,
      severity: entry.severity,
      signature: signatureOf(entry, row),
      size: entry.block.sizes[position] as number,
      context: context && decodeContext(context),
      evidence: records.get(position),
      analysis: undefined,
      sightings: [],
      custody: [{ origin, entry, note: undefined }],
      offset: offsets[row] as number,
      evidenceOffset: offsets[position] as number,
    })
  }
}

/** Returns those whose capture is not in the file. `severity` is that of their vault file. */
function addSightings(
  captures: LogCaptures,
  { records }: ProvenEntry,
  entry: EntryOf<'sighting'>,
  severity: Severity | undefined,
): CaseSighting[] {
  const withoutCapture: CaseSighting[] = []
  for (const [row, record] of records) {
    const capture = captures.get(entry.serials[row] as number)
    const sighting = { ...decodeContext(record), severity: severity ?? capture?.severity, entry }
    if (capture) capture.sightings.push(sighting)
    else withoutCapture.push(sighting)
  }
  return withoutCapture
}

function addAnalyses(captures: LogCaptures, { records }: ProvenEntry, serials: number[]): void {
  for (const [row, record] of records) {
    const analysis = decodeAnalysis(record)
    const capture = captures.get(serials[row] as number)
    if (capture) capture.analysis = analysis
  }
}

/**
 * A file can hold as many evictions as captures. Each one therefore looks up the few serials that
 * it names, since a pass over all captures for each would take quadratic time.
 */
function addStepBySerial(
  captures: LogCaptures | undefined,
  serials: Runs,
  step: CustodyStep,
): void {
  for (const [first, length] of eachRun(serials)) {
    for (let at = 0; at < length; at++) {
      captures?.get(first + at)?.custody.push(step)
    }
  }
}

function addStepWhere(
  captures: LogCaptures | undefined,
  applies: (capture: PlacedCapture, serial: number) => boolean,
  step: CustodyStep,
): void {
  for (const [serial, capture] of captures ?? []) {
    if (applies(capture, serial)) capture.custody.push(step)
  }
}

/** Adds an entry to the custody of each capture that it concerns. */
function addCustody(
  capturesByLog: ReadonlyMap<string, LogCaptures>,
  proven: ProvenEntry,
  entries: ProvenEntries,
): void {
  const { log, origin, entry } = proven
  const captures = capturesByLog.get(log)
  const stepWithNote = (): CustodyStep => ({
    origin,
    entry,
    note: entries.noteOf(proven),
    isUnsigned: entries.isUnsigned(proven),
  })

  switch (entry.type) {
    case 'evict':
    case 'expire':
      addStepBySerial(captures, entry.serials, { origin, entry, note: undefined })
      break
    case 'reveal':
    case 'export':
      // An access is recorded in one log, but it can name captures in any of the store's logs.
      for (const target of entry.targets) {
        const isNamed = (_: PlacedCapture, serial: number): boolean =>
          runsInclude(target.serials, serial)
        addStepWhere(capturesByLog.get(target.log), isNamed, stepWithNote())
      }
      break
    case 'drop':
      addStepWhere(captures, (capture) => capture.entry.file === entry.file, stepWithNote())
      break
    case 'erase':
    case 'hold':
    case 'release': {
      const isInRanges = (capture: PlacedCapture): boolean =>
        capture.entry.file === entry.file &&
        [capture.offset, capture.evidenceOffset].some((at) => runsInclude(entry.ranges, at))
      addStepWhere(captures, isInRanges, stepWithNote())
      break
    }
  }
}

function exportedSerials(exportEntry: AccessEntry | undefined, log: string): Runs {
  return exportEntry?.targets.find((target) => target.log === log)?.serials ?? []
}

/** Names a capture or a vault file among those of all logs. */
function keyOf(log: string, number: number): string {
  return `${log} ${number}`
}

/** The keys of the captures that the file's sightings repeat. */
function sightedCaptures(entries: ProvenEntries): Set<string> {
  const sighted = new Set<string>()
  for (const { log, entry, records } of entries.all) {
    if (entry.type !== 'sighting') continue
    for (const row of records.keys()) sighted.add(keyOf(log, entry.serials[row] as number))
  }
  return sighted
}

/**
 * Whether the file has this capture only to prove the bytes of its sightings. It then has neither
 * the capture's context nor an entry that removed it.
 */
function onlyProvesBytes({ context, sightings, custody }: CaseCapture): boolean {
  if (context !== undefined || sightings.length === 0) return false
  return !custody.some(({ entry }) => entry.type === 'erase' || entry.type === 'drop')
}

/** A sighting as a row of its own, with the bytes of its capture and the steps that came later. */
function traceOfSighting(capture: CaseCapture, sighting: CaseSighting): CaseTrace {
  const { origin, category, signature, size, evidence, analysis } = capture
  const { entry, severity = capture.severity, ...context } = sighting
  const laterSteps = capture.custody.filter((step) =>
    step.origin === origin ? step.entry.index > entry.index : step.entry.time >= entry.time,
  )
  const custody = [{ origin, entry, note: undefined }, ...laterSteps]
  const shared = { category, signature, size, evidence, analysis }
  return { ...shared, origin, entry, severity, context, sightings: [], custody }
}

function tracesOf(capture: CaseCapture): CaseTrace[] {
  if (!onlyProvesBytes(capture)) return [capture]
  return capture.sightings.map((sighting) => traceOfSighting(capture, sighting))
}

/** `exportEntry` is the entry that records this export, if the file has one. */
export function assemble(
  entries: ProvenEntries,
  exportEntry: AccessEntry | undefined,
): Pick<Case, 'captures' | 'traces' | 'sightings' | 'sightingsWithoutCapture' | 'gaps'> {
  const capturesByLog = new Map<string, LogCaptures>()
  const sighted = sightedCaptures(entries)
  const severityByFile = new Map<string, Severity>()
  const sightingsWithoutCapture: CaseSighting[] = []
  const gaps: CaseGap[] = []
  for (const proven of entries.all) {
    const { log, entry, records } = proven
    const captures: LogCaptures = capturesByLog.get(log) ?? new Map()
    capturesByLog.set(log, captures)

    switch (entry.type) {
      case 'vault':
        severityByFile.set(keyOf(log, entry.file), entry.severity)
        break
      case 'capture': {
        const exported = exportedSerials(exportEntry, log)
        const isNamed = (serial: number): boolean =>
          runsInclude(exported, serial) || sighted.has(keyOf(log, serial))
        addCaptures(captures, proven, entry, isNamed)
        break
      }
      case 'sighting': {
        const severity = severityByFile.get(keyOf(log, entry.file))
        sightingsWithoutCapture.push(...addSightings(captures, proven, entry, severity))
        break
      }
      case 'analysis':
        addAnalyses(captures, proven, entry.serials)
        break
      case 'gap':
        gaps.push({ entry, sources: [...records.values()].map(decodeGapSource) })
        break
    }
  }

  // Custody needs a second pass, because an entry can name captures in a log that comes later.
  for (const proven of entries.all) addCustody(capturesByLog, proven, entries)

  const all = [...capturesByLog.values()].flatMap((captures) => [...captures.values()])
  return {
    captures: all.filter((capture) => !onlyProvesBytes(capture)),
    traces: all.flatMap(tracesOf),
    sightings: [...all.flatMap(({ sightings }) => sightings), ...sightingsWithoutCapture],
    sightingsWithoutCapture,
    gaps,
  }
}
