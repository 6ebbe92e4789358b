// Reads each commit from the disk as it is made, by rfcs/0001-store-format.md. A reader that came
// only after the step would miss the entries that have been pruned meanwhile.

import { decode } from '@msgpack/msgpack'
import type { Entry } from '../../packages/core/src/chain/entry.ts'
import type { FileSystem } from './disk.ts'

const LENGTH_BYTES = 4
const FILE_NAME_DIGITS = 16

export interface Commit {
  log: string
  time: number
  /** What the volume had left once the commit was made. */
  freeBytes: number
  /** The new entries, each with the bytes that it takes in the chain. */
  entries: { entry: Entry; bytes: number }[]
}

/** Where a log's next entry will be. */
export interface Cursor {
  index: number
  file: string
  offset: number
}

export class CommitReader {
  cursors = new Map<string, Cursor>()
  private readonly files: FileSystem
  private readonly dir: string
  private commits: Commit[] = []

  constructor(files: FileSystem, dir: string) {
    this.files = files
    this.dir = dir
    // A new log is moved into place whole, and a later commit replaces its checkpoint.
    const committed = new RegExp(`^${dir}/logs/([0-9a-f]{16})(/checkpoint)?$`)
    files.onRename = (path) => {
      const log = committed.exec(path)?.[1]
      if (log !== undefined) this.readCommit(log)
    }
  }

  /** The commits since the last call, oldest first. */
  take(): Commit[] {
    const { commits } = this
    this.commits = []
    return commits
  }

  private readCommit(log: string): void {
    const path = `${this.dir}/logs/${log}`
    const size = Number(this.files.contentOf(`${path}/checkpoint`).toString().split('\n')[1])
    const cursor = this.cursors.get(log) ?? { index: 0, file: '', offset: 0 }
    this.cursors.set(log, cursor)

    const entries: Commit['entries'] = []
    for (; cursor.index < size; cursor.index++) {
      const nextFile = `${path}/chain/${String(cursor.index).padStart(FILE_NAME_DIGITS, '0')}`
      if (this.files.stat(nextFile)) Object.assign(cursor, { file: nextFile, offset: 0 })

      const rest = this.files.contentOf(cursor.file).subarray(cursor.offset)
      const bytes = LENGTH_BYTES + rest.readUInt32BE()
      const entry = decode(new Uint8Array(rest.subarray(LENGTH_BYTES, bytes))) as Entry
      entries.push({ entry, bytes })
      cursor.offset += bytes
    }
    this.commits.push({ log, time: Date.now(), freeBytes: this.files.freeBytes, entries })
  }
}
