// Follows a log by its path, through rename and copy-truncate rotation, and across restarts.
// Its saved position only spares work: the store knows its traces, so a record read twice is kept once.

import { readdirSync, statSync } from 'node:fs'
import { basename, dirname, join, parse, resolve } from 'node:path'
import type { ReaderOptions } from '@tracehound/adapters/logs'
import { digestHex } from '@tracehound/core/adapter'
import { readFile, type StoreDirectory, sidePath, writeSideFile } from '@tracehound/core/store'
import type { Importer } from './importer.js'
import { importFile } from './read-file.js'
import { type Position, Tail } from './tail.js'

/** File times are coarser than the clock. */
const SLACK_MS = 2000

type Saved = Position & { time: number }

export class Follower {
  private readonly path: string
  private readonly store: StoreDirectory
  private readonly options: ReaderOptions
  private readonly importer: Importer
  private readonly cursorPath: string
  private saved: Saved | undefined
  private current: Tail | undefined
  /** The file that was renamed away. Its writer may go on with it until told to reopen. */
  private previous: Tail | undefined

  constructor(path: string, store: StoreDirectory, options: ReaderOptions, importer: Importer) {
    this.path = path
    this.store = store
    this.options = options
    this.importer = importer
    this.cursorPath = sidePath(store, 'follow', digestHex(resolve(path)).slice(0, 32))
    const [, offset, anchor, time] =
      /^(\d+) (\w+) (\d+)$/.exec(readFile(store.disk, this.cursorPath, 256)?.toString() ?? '') ?? []
    this.saved =
      anchor === undefined ? undefined : { offset: Number(offset), anchor, time: Number(time) }
  }

  /** Returns whether there is more to read at once. */
  async turn(): Promise<boolean> {
    const startedAt = Date.now()
    const readBefore = this.importer.totals.read
    const inode = statSync(this.path, { throwIfNoEntry: false })?.ino
    if (this.current === undefined && inode !== undefined) {
      // The file may have been rotated while nothing followed it.
      if (this.saved) await this.catchUp(this.saved)
      this.current = new Tail(this.path, this.options, this.saved)
    }
    if (this.current === undefined) return false
    const older = await this.previous?.turn(this.importer)
    const state = await this.current.turn(this.importer)
    const isRenamed = state === 'idle' && inode !== undefined && inode !== this.current.inode
    if (state === 'truncated') {
      this.current.close()
      await this.catchUp({ ...this.current.done, time: this.saved?.time ?? startedAt })
    } else if (isRenamed) {
      await this.previous?.end(this.importer)
      this.previous = this.current
      await this.catchUp(
        { ...this.current.done, time: this.saved?.time ?? startedAt },
        this.previous.inode,
      )
    }
    if (state === 'truncated' || isRenamed) this.current = new Tail(this.path, this.options)
    const { offset, anchor } = this.current.done
    if (
      older !== 'more' &&
      (anchor !== this.saved?.anchor ||
        offset !== this.saved.offset ||
        this.importer.totals.read > readBefore)
    ) {
      await this.importer.intake?.settle()
      this.saved = { offset, anchor, time: startedAt }
      writeSideFile(this.store, this.cursorPath, `${offset} ${anchor} ${startedAt}`)
    }
    return state !== 'idle' || isRenamed || older === 'more'
  }

  /** Reads the rotated copies, such as audit.log.1 and audit-20260101.log.gz, that changed since a position. */
  private async catchUp(since: Saved, stillOpen?: number): Promise<void> {
    const { name, ext, base } = parse(this.path)
    const isCopy = (other: string): boolean =>
      (other.startsWith(base) && /^[._-](\d|old|gz|bak)/.test(other.slice(base.length))) ||
      (other.startsWith(name) && /^[._-]\d/.test(other.slice(name.length)) && other.includes(ext))
    const copies = readdirSync(dirname(this.path))
      .filter((other) => other !== basename(this.path) && isCopy(other))
      .flatMap((other) => {
        const path = join(dirname(this.path), other)
        const info = statSync(path, { throwIfNoEntry: false })
        return info?.isFile() && info.ino !== stillOpen && info.mtimeMs >= since.time - SLACK_MS
          ? [{ path, time: info.mtimeMs }]
          : []
      })
    for (const { path } of copies.sort((a, b) => a.time - b.time)) {
      const probe = new Tail(path, this.options, since)
      probe.close()
      await importFile(this.importer, path, this.options, probe.done.offset)
    }
  }
}
