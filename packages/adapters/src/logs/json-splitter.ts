// Finds the JSON objects in a log. They may lie one to a line, in an array, pretty-printed, run
// together, or each after a prefix such as syslog's. A broken record costs only itself.

import { parseJsonBytes } from './json-bytes.js'
import { endOfObject, INCOMPLETE, INVALID } from './json-object-end.js'
import {
  CUT_SHORT,
  type Flow,
  MAX_RECORD_BYTES,
  type Piece,
  type Splitter,
  TOO_LONG,
  type WholePiece,
} from './splitter.js'

/** A line with no `{` in this many characters is not a record. */
const MAX_PREFIX_CHARACTERS = 1024
/** How far to look back for the indentation of a pretty-printed record. */
const MAX_INDENT_CHARACTERS = 40

/**
 * What may lie between records: white space, an array's punctuation, the NULs that copy-truncate
 * leaves, RFC 7464's record separator, and byte-order marks. One match is bounded, because the
 * engine keeps a backtracking entry for each repeat.
 */
// biome-ignore lint/suspicious/noControlCharactersInRegex: NUL and RS do occur in logs
const SEPARATORS = /(?:[\t\n\r ,[\]\x00\x1e]|\xef\xbb\xbf){0,4096}/y
const TRAILING_INDENT = /\n([ \t]*)$/

/** Where to go on after a broken record whose end is not known. */
interface ResumePoint {
  /** The text to search for. */
  marker: string
  /** How many of the marker's characters come before the next record. */
  skipCharacters: number
}

const NEXT_LINE: ResumePoint = { marker: '\n', skipCharacters: 1 }

/** The state of one call of `split`. */
interface Scan {
  readonly text: string
  /** Whether the file ends with this text. */
  readonly isFinal: boolean
  readonly onPiece: (piece: Piece) => void
  /** Everything before this position has been dealt with. */
  at: number
  /**
   * The position of the current line's break, or the text's length if it has none. It is kept
   * because one line can hold thousands of records, and each would search for it again.
   */
  lineEnd: number
}

/** After each step, a scan either goes on or has to wait for more text. */
type Step = 'continue' | 'wait'

/** Splits a log of JSON records, and parses them. */
export class JsonSplitter implements Splitter {
  /** Set while the rest of a broken record is skipped, which can take several calls. */
  private resumePoint: ResumePoint | undefined

  split(text: string, flow: Flow, onPiece: (piece: Piece) => void): number {
    const scan: Scan = { text, isFinal: flow === 'end', onPiece, at: 0, lineEnd: -1 }

    let step: Step = 'continue'
    while (step === 'continue') {
      step = this.resumePoint ? this.skipTo(scan, this.resumePoint) : this.takePiece(scan)
    }
    return scan.at
  }

  private skipTo(scan: Scan, { marker, skipCharacters }: ResumePoint): Step {
    const found = scan.text.indexOf(marker, scan.at)
    if (found < 0) {
      // The text may end in the middle of the marker, so that much of it is left for the next call.
      const keptCharacters = scan.isFinal ? 0 : marker.length - 1
      scan.at = Math.max(scan.at, scan.text.length - keptCharacters)
      return 'wait'
    }

    scan.at = found + skipCharacters
    this.resumePoint = undefined
    return 'continue'
  }

  private takePiece(scan: Scan): Step {
    const { text } = scan
    scan.at = skipSeparators(text, scan.at)
    if (scan.at === text.length) return 'wait'

    const isFirstOnLine = scan.lineEnd < scan.at
    if (isFirstOnLine) scan.lineEnd = endOfLine(text, scan.at)

    const start = startOfObject(scan)
    if (start < 0) return this.rejectLine(scan)

    // Most logs have one record to a line, and parsing the line spares the search for its end.
    // That is tried once for each line, or a line of many records would be parsed many times.
    const wholeLine = isFirstOnLine ? parseRestOfLine(scan, start) : undefined
    if (wholeLine === undefined) return this.takeObject(scan, start)

    scan.onPiece(wholeLine)
    scan.at = wholeLine.end
    return 'continue'
  }

  /** Rejects a line in which no object starts, unless one may yet arrive. */
  private rejectLine(scan: Scan): Step {
    const isLineComplete = scan.lineEnd < scan.text.length || scan.isFinal
    const mayBePrefix = scan.text.length - scan.at < MAX_PREFIX_CHARACTERS
    if (!isLineComplete && mayBePrefix) return 'wait'

    scan.onPiece({ start: scan.at, broken: 'the line is not a JSON record' })
    this.resumePoint = NEXT_LINE
    return 'continue'
  }

  /** Takes the object at `start`, however it is laid out. */
  private takeObject(scan: Scan, start: number): Step {
    const { text } = scan
    const end = endOfObject(text, start)
    const isIncomplete = end === INCOMPLETE
    const hasEnd = !isIncomplete && end !== INVALID
    const isTooLong = (isIncomplete ? text.length : end) - start > MAX_RECORD_BYTES
    if (isIncomplete && !scan.isFinal && !isTooLong) return 'wait'

    const value = hasEnd && !isTooLong ? tryParse(text.slice(start, end)) : undefined
    if (value !== undefined) scan.onPiece({ start, end, value })
    else if (isTooLong) scan.onPiece({ start, broken: TOO_LONG })
    else if (isIncomplete) scan.onPiece({ start, broken: CUT_SHORT })
    else scan.onPiece({ start, broken: 'the record is not valid JSON' })

    if (hasEnd) {
      scan.at = end
    } else {
      scan.at = start + 1
      this.resumePoint = resumePointAfter(text, start)
    }
    return 'continue'
  }
}

function skipSeparators(text: string, from: number): number {
  let at = from
  for (;;) {
    SEPARATORS.lastIndex = at
    SEPARATORS.test(text)
    if (SEPARATORS.lastIndex === at) return at
    at = SEPARATORS.lastIndex
  }
}

function endOfLine(text: string, from: number): number {
  const lineBreak = text.indexOf('\n', from)
  return lineBreak < 0 ? text.length : lineBreak
}

/** The position of the `{` that follows the line's prefix, if any; -1 if there is no `{`. */
function startOfObject({ text, at, lineEnd }: Scan): number {
  if (text[at] === '{') return at

  const prefixLimit = Math.min(lineEnd, at + MAX_PREFIX_CHARACTERS)
  const prefixLength = text.slice(at, prefixLimit).indexOf('{')
  return prefixLength < 0 ? -1 : at + prefixLength
}

/** The record that runs from `start` to the end of a complete line, if there is one. */
function parseRestOfLine({ text, lineEnd }: Scan, start: number): WholePiece | undefined {
  if (lineEnd === text.length) return undefined

  const end = text[lineEnd - 1] === '\r' ? lineEnd - 1 : lineEnd
  if (text[end - 1] !== '}' || end - start > MAX_RECORD_BYTES) return undefined

  const value = tryParse(text.slice(start, end))
  return value === undefined ? undefined : { start, end, value }
}

/**
 * After a broken record on one line, the next record is on the next line. After a pretty-printed
 * one, it is at the next `{` with the same indentation, since the lines between are its fields.
 */
function resumePointAfter(text: string, start: number): ResumePoint {
  const isPrettyPrinted = text.startsWith('{\n', start) || text.startsWith('{\r\n', start)
  if (!isPrettyPrinted) return NEXT_LINE

  const textBefore = text.slice(Math.max(0, start - MAX_INDENT_CHARACTERS), start)
  const indent = TRAILING_INDENT.exec(textBefore)?.[1] ?? ''
  const lineStart = `\n${indent}`
  return { marker: `${lineStart}{`, skipCharacters: lineStart.length }
}

function tryParse(text: string): unknown {
  try {
    return parseJsonBytes(text)
  } catch {
    return undefined
  }
}
