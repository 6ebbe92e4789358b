// The interface of a splitter, which cuts a stream of Latin-1 text into records.

/** A longer record is rejected. This bounds the text that waits in memory for a record's end. */
export const MAX_RECORD_BYTES: number = 16 * 1024 * 1024

/** The reason for rejecting a record over `MAX_RECORD_BYTES`. */
export const TOO_LONG: string = `the record is longer than the limit of ${MAX_RECORD_BYTES} bytes`

/** The reason for rejecting a record whose end never came. */
export const CUT_SHORT: string = 'the record is cut short'

/** A whole record. `start` and `end` are positions in the text that the splitter was given. */
export interface WholePiece {
  start: number
  end: number
  /** The parsed record, if it is JSON. */
  value?: unknown
  broken?: undefined
}

/** Text that is no usable record. Only its start is known. */
export interface BrokenPiece {
  start: number
  /** Why it is rejected. */
  broken: string
}

/** What a splitter finds. */
export type Piece = WholePiece | BrokenPiece

/**
 * What follows the text that has been given so far.
 * - `more`: more text is on its way.
 * - `idle`: the log's writer has been silent for a while, and may still go on.
 * - `end`: nothing follows.
 */
export type Flow = 'more' | 'idle' | 'end'

/** Splits one file. It may keep state from one call to the next. */
export interface Splitter {
  /**
   * Calls `onPiece` for each piece in the text, and returns how many characters it has dealt with.
   * The caller must give the rest again, followed by the new text.
   */
  split(text: string, flow: Flow, onPiece: (piece: Piece) => void): number
}
