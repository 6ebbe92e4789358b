// The reader behind `import`. It takes a log's bytes as they come, and says of each record that it
// is flagged (with its scent), is not flagged, or is rejected (with the reason).

import type { Scent } from '@tracehound/core'
import { kindOf, TracehoundError } from '@tracehound/core/adapter'
import { isMap } from '@tracehound/core/format'
import { unwrapCloudWatch } from './cloudwatch.js'
import { FORMAT_NAMES } from './formats/list.js'
import { parseJsonBytes } from './json-bytes.js'
import { detectLayout, type Layout } from './layout.js'
import { malformed } from './malformed.js'
import { type ReaderOptions, RecordTranslator } from './record-translator.js'
import type { BrokenPiece, Flow, Piece, WholePiece } from './splitter.js'

const BYTE_ORDER_MARK = '\xef\xbb\xbf'

/** A file that starts with this many rejected records is of no known format. */
const MAX_LEADING_REJECTIONS = 20
/** The error about such a file quotes this much of its text. */
const MAX_QUOTED_CHARACTERS = 40

// A splitter scans an unfinished record from its start each time that more of it arrives. For a
// huge record that would take quadratic time. So once the waiting text is longer than this, it is
// split again only when it has grown by this factor.
const MAX_EAGERLY_SPLIT_CHARACTERS = 256 * 1024
const GROWTH_BEFORE_NEXT_SPLIT = 1.25

/**
 * What the reader made of one record. `offset` is where the record starts, in bytes, after the
 * file was decompressed and turned into UTF-8. `line` is unknown if reading began in mid-file.
 */
export type LogRecord = { offset: number } & (
  | { kind: 'flagged'; scent: Scent }
  | { kind: 'notFlagged' }
  | { kind: 'rejected'; line: number | undefined; reason: string }
)

/** Reads one log file, in chunks of any size. */
export class LogReader {
  /** The place in the file up to which the bytes have been dealt with. */
  offset: number
  private readonly translator: RecordTranslator
  private layout: Layout | undefined
  /** The bytes from `offset` on, as Latin-1. */
  private text = ''
  /** While more is on its way, the text is not split until it has this length. */
  private nextSplitLength = 0
  /** The line number at the position `linesCountedTo` of the text. */
  private line: number | undefined
  private linesCountedTo = 0
  /**
   * Rejections wait here until some record shows that the file is a log, so that a file of another
   * kind gets one error and not one for each line. Undefined once the file is known to be a log.
   */
  private leadingRejections: LogRecord[] | undefined

  /** `file` is the name for provenance. `offset` is where in the file the first bytes lie. */
  constructor(file: string, options: ReaderOptions, offset = 0) {
    this.translator = new RecordTranslator(file, options)
    this.offset = offset
    this.line = offset === 0 ? 1 : undefined

    const isKnownToBeLog = offset > 0 || options.format !== undefined
    this.leadingRejections = isKnownToBeLog ? undefined : []
  }

  /**
   * Takes the next bytes, and returns the records that they complete. Throws if the file is of no
   * known format.
   */
  push(bytes: Buffer, flow: Flow): LogRecord[] {
    this.text += bytes.toString('latin1')
    const isAtStart = this.layout === undefined && this.offset === 0
    if (isAtStart && this.text.startsWith(BYTE_ORDER_MARK)) this.advance(BYTE_ORDER_MARK.length)

    if (flow === 'more' && this.text.length < this.nextSplitLength) return []
    this.layout ??= detectLayout(this.text, flow)
    if (this.layout === undefined) return []

    const records: LogRecord[] = []
    this.linesCountedTo = 0
    const usedCharacters = this.layout.splitter.split(this.text, flow, (piece) => {
      for (const record of this.recordsIn(piece)) this.collect(record, records)
    })
    this.countLinesTo(usedCharacters)
    if (flow === 'end') records.push(...this.rejectionsAtEnd())

    this.advance(usedCharacters)
    const isLong = this.text.length > MAX_EAGERLY_SPLIT_CHARACTERS
    this.nextSplitLength = isLong ? this.text.length * GROWTH_BEFORE_NEXT_SPLIT : 0
    return records
  }

  /** A piece gives one record, unless it is an envelope, which gives any number. */
  private *recordsIn(piece: Piece): Generator<LogRecord> {
    if (piece.broken !== undefined) {
      this.noteUnknownText(piece)
      yield this.rejection(piece, piece.broken)
      return
    }

    let wrappedTexts: string[] | undefined
    try {
      wrappedTexts = isMap(piece.value) ? unwrapCloudWatch(piece.value) : undefined
    } catch (error) {
      yield this.rejection(piece, reasonOf(error))
      return
    }

    if (wrappedTexts === undefined) {
      yield this.attempt(piece, () => this.translatePiece(piece))
      return
    }
    for (const text of wrappedTexts) {
      yield this.attempt(piece, () => this.translateWrapped(piece, text))
    }
  }

  private translatePiece(piece: WholePiece): Scent | undefined {
    const text = this.text.slice(piece.start, piece.end)
    const record = { text, offset: this.offsetOf(piece), value: piece.value }

    const textFormat = this.layout?.textFormat
    if (textFormat) return this.translator.translateText(record, textFormat)
    return this.translator.translateJson(record)
  }

  /** A record in an envelope has no place of its own in the file, so it gets the envelope's. */
  private translateWrapped(envelope: WholePiece, text: string): Scent | undefined {
    const record = { text, offset: this.offsetOf(envelope), value: parseJsonBytes(text) }
    return this.translator.translateJson(record)
  }

  /** Whatever goes wrong with one record rejects that record, and the file is read on. */
  private attempt(piece: Piece, translate: () => Scent | undefined): LogRecord {
    const offset = this.offsetOf(piece)
    try {
      const scent = translate()
      return scent ? { kind: 'flagged', offset, scent } : { kind: 'notFlagged', offset }
    } catch (error) {
      return this.rejection(piece, reasonOf(error))
    }
  }

  private rejection(piece: Piece, reason: string): LogRecord {
    this.countLinesTo(piece.start)
    return { kind: 'rejected', offset: this.offsetOf(piece), line: this.line, reason }
  }

  /** Remembers the first text in a JSON log that does not even start as an object. */
  private noteUnknownText({ start }: BrokenPiece): void {
    const isJsonLog = this.layout?.textFormat === undefined
    if (!isJsonLog || this.text[start] === '{') return

    const quoted = JSON.stringify(this.text.slice(start, start + MAX_QUOTED_CHARACTERS))
    this.translator.unknownContent ??= `text that begins ${quoted}`
  }

  /** Adds a record to `records`, unless it is a rejection that has to wait. */
  private collect(record: LogRecord, records: LogRecord[]): void {
    const waiting = this.leadingRejections
    if (waiting === undefined) {
      records.push(record)
      return
    }

    if (record.kind === 'rejected') {
      waiting.push(record)
      if (waiting.length === MAX_LEADING_REJECTIONS) throw this.unknownFormatError()
      return
    }

    records.push(...waiting, record)
    this.leadingRejections = undefined
  }

  /**
   * The rejections that still wait when the file ends. If they were all broken records, or records
   * of a known format, then they are bad records in a log, and the file as a whole is not at fault.
   */
  private rejectionsAtEnd(): LogRecord[] {
    const waiting = this.leadingRejections ?? []
    const hasUnknownContent = this.translator.unknownContent !== undefined
    if (waiting.length > 0 && hasUnknownContent) throw this.unknownFormatError()
    return waiting
  }

  private unknownFormatError(): TracehoundError {
    const content = this.translator.unknownContent ?? 'no record that can be read'
    return malformed(
      `not a log of a known format: it has ${content}. The formats are ${FORMAT_NAMES.join(', ')}`,
    )
  }

  private offsetOf(piece: Piece): number {
    return this.offset + piece.start
  }

  /** Moves `line` forward to a position in the text. */
  private countLinesTo(position: number): void {
    if (this.line === undefined) return

    let lineBreak = this.text.indexOf('\n', this.linesCountedTo)
    while (lineBreak >= 0 && lineBreak < position) {
      this.line++
      lineBreak = this.text.indexOf('\n', lineBreak + 1)
    }
    this.linesCountedTo = Math.max(this.linesCountedTo, position)
  }

  private advance(characters: number): void {
    this.text = this.text.slice(characters)
    this.offset += characters
  }
}

/** Only our own messages are shown, because those of other errors may quote the request. */
function reasonOf(error: unknown): string {
  if (error instanceof TracehoundError) return error.message
  return `the record cannot be read (${kindOf(error)})`
}
