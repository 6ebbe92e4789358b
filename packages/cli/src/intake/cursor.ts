// Saves in the store how far a followed log has been imported, for the next start.
// A cursor only spares work: the store knows its traces, so a record read twice is kept once.

import { resolve } from 'node:path'
import { digestHex } from '@tracehound/core/adapter'
import type { Store } from '@tracehound/core/store'
import type { Position } from './tail.js'

/** The offset, the fingerprint and the time. */
const CURSOR_TEXT = /^(\d+) (\w+) (\d+)$/
const MAX_CURSOR_BYTES = 256
/** A cursor's file is named by this many hex digits of the hash of the log's path. */
const NAME_DIGITS = 32

/** A position in a log, before which everything is durable in the store. */
export interface Cursor extends Position {
  /** When the log was at that position. A rotated copy from before then has nothing new. */
  time: number
}

/** The file that keeps one log's cursor. */
export class CursorFile {
  private readonly store: Store
  private readonly name: string

  constructor(store: Store, logPath: string) {
    this.store = store
    this.name = `follow/${digestHex(resolve(logPath)).slice(0, NAME_DIGITS)}`
  }

  /** Undefined if the file is missing or damaged. */
  read(): Cursor | undefined {
    const text = this.store.readSideFile(this.name, MAX_CURSOR_BYTES) ?? ''
    const match = CURSOR_TEXT.exec(text)
    if (match === null) return undefined

    const [, offset, fingerprint = '', time] = match
    return { offset: Number(offset), fingerprint, time: Number(time) }
  }

  write({ offset, fingerprint, time }: Cursor): void {
    this.store.writeSideFile(this.name, `${offset} ${fingerprint} ${time}`)
  }
}
