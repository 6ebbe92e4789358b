// Finds the records of a native ModSecurity or Coraza audit log, from an A marker to the Z marker of the same id.

import { type Flow, MAX_RECORD_BYTES, type Piece, type Splitter, TOO_LONG } from '../splitter.js'

/** `--id-A--` in version 2, and `---id---A--` in version 3. */
export const NATIVE_START: RegExp = /^(?:--\w{4,40}-|---\w{4,40}---)A--\r?$/m
const MARKER = /^(--\w{4,40}-|---\w{4,40}---)([AZ])--$/gm
const MAX_MARKER_CHARACTERS = 64

interface Marker {
  start: number
  end: number
  opens: boolean
  /** The next marker with this id. */
  next?: Marker
}

function markersIn(text: string): Marker[] {
  const last = new Map<string, Marker>()
  return Array.from(text.matchAll(MARKER), ({ 0: line, 1: id = '', 2: letter, index: start }) => {
    const marker = { start, end: start + line.length, opens: letter === 'A' }
    const previous = last.get(id)
    if (previous) previous.next = marker
    last.set(id, marker)
    return marker
  })
}

export class NativeSplitter implements Splitter {
  /** Inside something that has been reported as broken. */
  private skipping = false

  split(text: string, flow: Flow, onPiece: (piece: Piece) => void): number {
    let at = 0
    const passOver = (end: number): void => {
      const stray = this.skipping ? -1 : text.slice(at, end).search(/[^\s\0]/)
      if (stray >= 0)
        onPiece({ start: at + stray, end: at + stray, broken: 'the text belongs to no record' })
      this.skipping ||= stray >= 0
      at = end
    }
    const markers = markersIn(text)
    const lastWhole = markers.findLast(({ opens, next }) => opens && next?.opens === false)
    for (const { start, opens, next } of markers) {
      // A body can hold lines that look like markers, so those inside a record do not count.
      if (start < at || !opens) continue
      passOver(start)
      const tooLong = (next?.end ?? text.length) - start > MAX_RECORD_BYTES
      if (next?.opens === false && !tooLong) {
        onPiece({ start, end: next.end })
        at = next.end
        this.skipping = false
        continue
      }
      const isAbandoned =
        flow === 'end' || (flow === 'idle' && lastWhole !== undefined && lastWhole.start > start)
      if (next === undefined && !tooLong && !isAbandoned) return start
      onPiece({ start, end: start, broken: tooLong ? TOO_LONG : 'the record is cut short' })
      at = next?.opens === false ? next.end : start + 1
      this.skipping = true
    }
    passOver(
      flow === 'end'
        ? text.length
        : Math.max(at, text.lastIndexOf('\n'), text.length - MAX_MARKER_CHARACTERS),
    )
    return at
  }
}
