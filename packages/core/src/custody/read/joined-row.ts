// What a capture and a sighting have alike: a row of an entry, and the context that it commits to.

import { type Context, decodeContext } from '../../evidence/context.js'
import type { RecordRef, Removal, TraceEntry } from '../reading.js'
import type { CheckedLog } from './checked-log.js'

interface LoadedContext {
  state: 'stored' | Removal
  context: Context | undefined
}

/** The context is read when it is first asked for, because many filters can do without it. */
export class JoinedRow<Entry extends TraceEntry> {
  readonly log: CheckedLog
  readonly entry: Entry
  readonly row: number
  readonly serial: number
  private loaded: LoadedContext | undefined

  constructor(log: CheckedLog, entry: Entry, row: number) {
    this.log = log
    this.entry = entry
    this.row = row
    this.serial = entry.serials[row] as number
  }

  get origin(): string {
    return this.log.committed.checkpoint.origin
  }

  get contextRecord(): RecordRef {
    return { entry: this.entry, position: this.row }
  }

  get state(): LoadedContext['state'] {
    return this.load().state
  }

  get context(): Context | undefined {
    return this.load().context
  }

  get held(): boolean {
    return this.log.vault.isHeld(this.entry, this.row)
  }

  /** Reads the context now, so that it can be had after the store has been closed. */
  load(): LoadedContext {
    this.loaded ??= this.readContext()
    return this.loaded
  }

  private readContext(): LoadedContext {
    const record = this.log.vault.read(this.entry, this.row)
    if (record instanceof Uint8Array) return { state: 'stored', context: decodeContext(record) }
    return { state: record === 'encrypted' ? 'stored' : record, context: undefined }
  }
}
