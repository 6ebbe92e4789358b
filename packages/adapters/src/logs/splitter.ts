// Cuts a stream of Latin-1 text into records.

export const MAX_RECORD_BYTES: number = 16 * 1024 * 1024
export const TOO_LONG: string = `the record is longer than the limit of ${MAX_RECORD_BYTES} bytes`

/** `start` and `end` are positions in the text that was given. */
export type Piece = { start: number; end: number } & (
  | { broken: string }
  | { broken?: undefined; value?: unknown }
)

/** `idle` means that the writer has been silent for a while, and may go on. */
export type Flow = 'more' | 'idle' | 'end'

export interface Splitter {
  /** Returns how much of the text is dealt with. The caller gives the rest again, with what follows it. */
  split(text: string, flow: Flow, onPiece: (piece: Piece) => void): number
}
