// Finds the severity of an archived vault file, which is the only record of a sighting's severity.

import type { Severity } from '@tracehound/core'
import { decodeEntry } from '@tracehound/core/format'
import type { Archive } from './connection.js'

const PAGE_ENTRIES = 8
const MAX_REMEMBERED_FILES = 100_000
const EARLIER_VAULT_ENTRIES = `SELECT idx, bytes FROM tracehound.entries
  WHERE log = $1 AND idx < $2 AND type = 'vault' ORDER BY idx DESC LIMIT ${PAGE_ENTRIES}`

/** An entry that has records in a vault file. */
export interface EntryInFile {
  log: string
  idx: number
  file: number
}

/** Remembers the files that it has looked up. */
export class FileSeverities {
  private readonly archive: Archive
  private readonly byFile = new Map<string, Severity | undefined>()

  constructor(archive: Archive) {
    this.archive = archive
  }

  /** Undefined if the host pruned the file's `vault` entry before it shipped it. */
  async of(entry: EntryInFile): Promise<Severity | undefined> {
    const name = `${entry.log} ${entry.file}`
    if (this.byFile.has(name)) return this.byFile.get(name)
    const severity = await this.lookUp(entry)
    if (this.byFile.size === MAX_REMEMBERED_FILES) this.byFile.clear()
    this.byFile.set(name, severity)
    return severity
  }

  /** The archive has no column for the file of a `vault` entry, so this walks back to it. */
  private async lookUp({ log, idx, file }: EntryInFile): Promise<Severity | undefined> {
    let before: number | undefined = idx
    while (before !== undefined) {
      const rows: { idx: number; bytes: Buffer }[] = await this.archive.query(
        EARLIER_VAULT_ENTRIES,
        [log, before],
      )
      for (const { bytes } of rows) {
        const entry = decodeEntry(bytes)
        if (entry.type === 'vault' && entry.file === file) return entry.severity
      }
      before = rows.at(-1)?.idx
    }
    return undefined
  }
}
