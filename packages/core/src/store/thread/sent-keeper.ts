// Saves which checkpoints the application has sent off the host, so that they stay provable.

import { systemCode } from '../../errors.js'
import type { StoreDirectory } from '../files/layout.js'
import { addSent } from '../files/sent-checkpoints.js'
import type { LogWriter } from '../log/log-writer.js'

/** An application may ask for every checkpoint, and a save costs as much as a commit. */
const SAVE_INTERVAL_MS = 5000
/** Bounds the memory while the disk fails. */
const MAX_UNSAVED_SIZES = 1000

/** A checkpoint, by its log's id and its size. */
export interface SentCheckpoint {
  log: string
  size: number
}

/** Returns false if the disk fails. Storing evidence matters more, so that is never thrown. */
export function trySaveSent(store: StoreDirectory, log: string, sizes: number[]): boolean {
  try {
    addSent(store, log, { asked: [], fed: sizes })
    return true
  } catch (error) {
    if (systemCode(error) === undefined) throw error
    return false
  }
}

/** Has the sizes that wait to be saved. */
export class SentKeeper {
  private readonly store: StoreDirectory
  /** By log. The writer of a log shares its list, so that pruning sees what is not saved yet. */
  private readonly unsaved = new Map<string, number[]>()
  private nextSaveAt = 0

  constructor(store: StoreDirectory) {
    this.store = store
  }

  add({ log, size }: SentCheckpoint): void {
    const sizes = this.unsavedOf(log)
    if (sizes.length < MAX_UNSAVED_SIZES) sizes.push(size)
  }

  /** Call it before the writer prunes. */
  shareWith(writer: LogWriter): void {
    writer.unsavedSent = this.unsavedOf(writer.lock.log)
  }

  /** `now` is a steady time. */
  saveIfDue(now: number, isClosing: boolean): void {
    if (now < this.nextSaveAt && !isClosing) return
    for (const [log, sizes] of this.unsaved) {
      if (sizes.length === 0) continue
      this.nextSaveAt = now + SAVE_INTERVAL_MS
      if (trySaveSent(this.store, log, sizes)) sizes.length = 0
    }
  }

  private unsavedOf(log: string): number[] {
    const sizes = this.unsaved.get(log) ?? []
    this.unsaved.set(log, sizes)
    return sizes
  }
}
