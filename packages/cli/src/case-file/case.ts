// A case file's content once it has passed its check. All of it is derived from entries and
// records that a signed checkpoint covers, so the file has no summary that could be forged.

import type { Severity } from '@tracehound/core'
import type {
  Analysis,
  Checkpoint,
  Context,
  Entry,
  EntryOf,
  GapSource,
  Note,
} from '@tracehound/core/format'

/** The entry in which the chain records that evidence was read or exported. */
export type AccessEntry = EntryOf<'reveal' | 'export'>

/** One thing that was done with a trace, as the chain records it. */
export interface CustodyStep {
  origin: string
  entry: Entry
  /** Who did it and why, if a command did it. */
  note: Note | undefined
  /** Set if its order was unsigned, so that the note is only a claim. */
  isUnsigned?: boolean
}

/** A repeat of a capture's bytes, with its own source, time and verdict. */
export interface CaseSighting extends Context {
  /** Undefined if the file holds neither its capture nor the entry that began its vault file. */
  severity: Severity | undefined
  entry: EntryOf<'sighting'>
}

/** One row of the page, with all that the file holds about it. */
export interface CaseTrace {
  origin: string
  entry: EntryOf<'capture' | 'sighting'>
  category: string
  severity: Severity
  signature: string
  /** The size of the evidence in bytes. */
  size: number
  /** Undefined if it was removed before the export. */
  context: Context | undefined
  /** Undefined if it was removed, or if the export is without payloads. */
  evidence: Uint8Array | undefined
  analysis: Analysis | undefined
  sightings: CaseSighting[]
  custody: CustodyStep[]
}

/** A trace that brought its bytes. */
export interface CaseCapture extends CaseTrace {
  entry: EntryOf<'capture'>
}

/** A count of flagged requests that were not kept, with any leading sources that the file holds. */
export interface CaseGap {
  entry: EntryOf<'gap'>
  sources: GapSource[]
}

/** Everything that the page and `tracehound verify` show. */
export interface Case {
  /** One for each log. */
  checkpoints: Checkpoint[]
  /** The verifier keys that the file itself names, which the reader may or may not trust. */
  keys: string[]
  /** How many chain entries were proved. */
  entries: number
  /** Without those that are in the file only to prove the bytes of a sighting. */
  captures: CaseCapture[]
  /** The captures, and each sighting whose capture only proves its bytes. */
  traces: CaseTrace[]
  /** Every sighting in the file, wherever it is shown. */
  sightings: CaseSighting[]
  /** Sightings that have outlasted their bytes, and the entry of their capture too. */
  sightingsWithoutCapture: CaseSighting[]
  gaps: CaseGap[]
  /** The entry that records this export. Undefined if the file's seal is empty. */
  sealedBy: AccessEntry | undefined
  /** Who made the export, and why. */
  sealNote: Note | undefined
}

/** When the request came. If its context is removed, the time of its entry is the nearest known. */
export function timeOf({ context, entry }: CaseTrace): number {
  return context?.time ?? entry.time
}

/** The address of the trace and of each of its sightings, with any repeats. */
export function sourcesOf({ context, sightings }: CaseTrace): string[] {
  const contexts = context ? [context, ...sightings] : sightings
  return contexts.map(({ ip }) => ip)
}

/** The first and the last time of any trace or gap. */
export function spanOf(content: Case): { from: number; to: number } {
  const times = [
    ...content.captures.map(timeOf),
    ...content.sightings.map(({ time }) => time),
    ...content.gaps.flatMap(({ entry }) => [entry.from, entry.to]),
  ]
  if (times.length === 0) times.push(content.sealedBy?.time ?? 0)
  // A large case has more times than a call such as `Math.min(...times)` can take.
  return {
    from: times.reduce((a, b) => Math.min(a, b)),
    to: times.reduce((a, b) => Math.max(a, b)),
  }
}
