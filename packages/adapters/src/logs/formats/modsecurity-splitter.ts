// Finds the records in a native audit log of ModSecurity or Coraza. A record runs from an A marker
// to the Z marker with the same id. modsecurity-native.ts describes what lies between them.

import {
  CUT_SHORT,
  type Flow,
  MAX_RECORD_BYTES,
  type Piece,
  type Splitter,
  TOO_LONG,
} from '../splitter.js'

/** `--id-A--` in version 2, and `---id---A--` in version 3. */
const OPENING_MARKER = /^(?:--\w{4,40}-|---\w{4,40}---)A--\r?$/m
const OPENING_OR_CLOSING_MARKER = /^(--\w{4,40}-|---\w{4,40}---)([AZ])--$/gm
/** No marker line is longer than this. */
const MAX_MARKER_CHARACTERS = 64
/** White space may lie between records, and so may the NULs that copy-truncate leaves. */
const STRAY_CHARACTER = /[^\s\0]/

interface Marker {
  start: number
  end: number
  /** True for an A marker, and false for a Z marker. */
  opens: boolean
  /** The next marker with the same id. */
  next?: Marker
}

/** The state of one call of `split`. */
interface Scan {
  readonly text: string
  readonly onPiece: (piece: Piece) => void
  /** Everything before this position has been dealt with. */
  at: number
}

/** Whether a native record starts anywhere in the text. */
export function hasNativeRecord(text: string): boolean {
  return OPENING_MARKER.test(text)
}

/** Splits a native audit log. */
export class NativeSplitter implements Splitter {
  /** Set from a broken piece until the next whole record, so that the damage is reported once. */
  private isInBrokenText = false

  split(text: string, flow: Flow, onPiece: (piece: Piece) => void): number {
    const scan: Scan = { text, onPiece, at: 0 }
    const markers = markersIn(text)
    const abandonedBefore = abandonedLimit(markers, flow)

    for (const marker of markers) {
      // A body can hold lines that look like markers, so those inside a record do not count.
      const isInsideRecord = marker.start < scan.at
      if (isInsideRecord || !marker.opens) continue
      this.skipTextBetweenRecords(scan, marker.start)

      const mayStillClose = marker.next === undefined && marker.start >= abandonedBefore
      if (mayStillClose && !isTooLong(marker, text)) return marker.start
      this.takeRecord(scan, marker)
    }

    // An unfinished last line may be the start of a marker, so it is left for the next call.
    const lastLine = Math.max(scan.at, text.lastIndexOf('\n'), text.length - MAX_MARKER_CHARACTERS)
    this.skipTextBetweenRecords(scan, flow === 'end' ? text.length : lastLine)
    return scan.at
  }

  /** Gives out the record that a marker opens, as a whole piece or a broken one. */
  private takeRecord(scan: Scan, opening: Marker): void {
    const { start } = opening
    const closing = closingMarkerOf(opening)
    const tooLong = isTooLong(opening, scan.text)
    const isWhole = closing !== undefined && !tooLong

    if (isWhole) scan.onPiece({ start, end: closing.end })
    else scan.onPiece({ start, broken: tooLong ? TOO_LONG : CUT_SHORT })

    scan.at = closing ? closing.end : start + 1
    this.isInBrokenText = !isWhole
  }

  /** Moves on to `end`, and reports any text on the way that has not been reported yet. */
  private skipTextBetweenRecords(scan: Scan, end: number): void {
    if (!this.isInBrokenText) {
      const stray = scan.text.slice(scan.at, end).search(STRAY_CHARACTER)
      if (stray >= 0) {
        scan.onPiece({ start: scan.at + stray, broken: 'the text belongs to no record' })
        this.isInBrokenText = true
      }
    }
    scan.at = end
  }
}

/** All A and Z markers in order, each linked to the next one with its id. */
function markersIn(text: string): Marker[] {
  const markers: Marker[] = []
  const latestById = new Map<string, Marker>()

  for (const match of text.matchAll(OPENING_OR_CLOSING_MARKER)) {
    const [line, id = '', letter] = match
    const marker = { start: match.index, end: match.index + line.length, opens: letter === 'A' }
    markers.push(marker)

    const previous = latestById.get(id)
    if (previous) previous.next = marker
    latestById.set(id, marker)
  }
  return markers
}

/**
 * An unclosed record that starts before the returned position will never be closed. At the end of
 * the file that is true of all of them. When the log's writer is idle, it is true of those that a
 * whole record follows, since the writer has moved on from them.
 */
function abandonedLimit(markers: Marker[], flow: Flow): number {
  if (flow === 'end') return Number.POSITIVE_INFINITY
  if (flow === 'more') return 0

  const lastWhole = markers.findLast((marker) => marker.opens && closingMarkerOf(marker))
  return lastWhole?.start ?? 0
}

/** Undefined if the id does not occur again, or if it next occurs in another A marker. */
function closingMarkerOf({ next }: Marker): Marker | undefined {
  return next !== undefined && !next.opens ? next : undefined
}

function isTooLong({ start, next }: Marker, text: string): boolean {
  const end = next?.end ?? text.length
  return end - start > MAX_RECORD_BYTES
}
