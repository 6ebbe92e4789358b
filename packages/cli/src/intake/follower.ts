// Follows a log by its path, through rename and copy-truncate rotation, and across restarts.

import { statSync } from 'node:fs'
import type { Store } from '@tracehound/core/store'
import { type Cursor, CursorFile } from './cursor.js'
import type { Importer } from './importer.js'
import { importFile } from './read-file.js'
import { rotatedCopies } from './rotated-copies.js'
import { type Position, Tail } from './tail.js'

/** Imports whatever is written under one path, whichever file is there at the time. */
export class Follower {
  private readonly path: string
  private readonly importer: Importer
  private readonly cursorFile: CursorFile
  private saved: Cursor | undefined
  /** The file at the path. Undefined until there is one. */
  private current: Tail | undefined
  /** The file that was renamed away. Its writer may go on with it until told to reopen the log. */
  private renamed: Tail | undefined

  constructor(path: string, store: Store, importer: Importer) {
    this.path = path
    this.importer = importer
    this.cursorFile = new CursorFile(store, path)
    this.saved = this.cursorFile.read()
  }

  /** Imports what is new. Returns whether there may be more to read at once. */
  async poll(): Promise<boolean> {
    const startedAt = Date.now()
    const recordsBefore = this.importer.totals.read
    const inodeAtPath = statSync(this.path, { throwIfNoEntry: false })?.ino
    if (this.current === undefined) {
      if (inodeAtPath === undefined) return false
      this.current = await this.resume()
    }

    const renamedState = await this.renamed?.poll()
    const state = await this.current.poll()
    const hasSuccessor = inodeAtPath !== undefined && inodeAtPath !== this.current.inode
    // A file that was renamed is read to its end before the one that took its place.
    const movesOn = hasSuccessor && state === 'idle'
    if (state === 'truncated') this.current = await this.afterTruncation(this.current, startedAt)
    else if (movesOn) this.current = await this.afterRename(this.current, startedAt)

    // After a restart, a newer cursor would pass over what is still unread in the renamed file.
    if (renamedState === 'more') return true

    const position = this.current.imported
    const hasReadRecords = this.importer.totals.read > recordsBefore
    if (hasReadRecords || !this.isSaved(position)) await this.save({ ...position, time: startedAt })
    return state !== 'idle' || movesOn
  }

  /** The log may have been rotated while nothing followed it, so its copies come first. */
  private async resume(): Promise<Tail> {
    if (this.saved) await this.importCopies(this.saved)
    return new Tail(this.path, this.importer, this.saved)
  }

  /** Whatever was written between the last poll and the truncation is only in the copy. */
  private async afterTruncation(old: Tail, now: number): Promise<Tail> {
    old.close()
    await this.importCopies({ ...old.imported, time: this.saved?.time ?? now })
    return new Tail(this.path, this.importer)
  }

  /** The log may have been rotated more than once since the last poll, leaving files between. */
  private async afterRename(old: Tail, now: number): Promise<Tail> {
    await this.renamed?.end()
    this.renamed = old
    await this.importCopies({ ...old.imported, time: this.saved?.time ?? now }, old.inode)
    return new Tail(this.path, this.importer)
  }

  /** Reads the copy that has the cursor's position from there on, and the other copies whole. */
  private async importCopies(since: Cursor, exceptInode?: number): Promise<void> {
    for (const path of rotatedCopies(this.path, since.time, exceptInode)) {
      const probe = new Tail(path, this.importer, since)
      probe.close()
      await importFile(this.importer, path, probe.imported.offset)
    }
  }

  private isSaved({ offset, fingerprint }: Position): boolean {
    return offset === this.saved?.offset && fingerprint === this.saved.fingerprint
  }

  /** The records become durable first, so that a crash cannot leave the cursor ahead of them. */
  private async save(cursor: Cursor): Promise<void> {
    await this.importer.intake?.settle()
    this.saved = cursor
    this.cursorFile.write(cursor)
  }
}
