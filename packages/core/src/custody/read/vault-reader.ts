// Reads records from a log's vault. Nothing is returned that does not match its signed hash.

import type { FileRanges } from '../../chain/entry.js'
import { type BlockEntry, recordOffsets } from '../../chain/entry.js'
import { runsInclude } from '../../chain/runs.js'
import { vaultPath } from '../../chain/state.js'
import { IntegrityError } from '../../errors.js'
import type { Removal } from '../reading.js'
import { isBlank, openRecord } from '../record-checks.js'
import type { EntrySpan } from './damage.js'
import type { LogView } from './log-view.js'
import { VaultFiles } from './vault-files.js'
import { VaultStatus } from './vault-status.js'

function recordKindOf(entry: BlockEntry, position: number): string {
  if (entry.type !== 'capture') return `${entry.type} record`
  return position < entry.serials.length ? 'context' : 'evidence'
}

/** A record is named by its entry and its position in that entry's block. */
export class VaultReader {
  readonly files: VaultFiles
  readonly status: VaultStatus
  /** The data keys that have been opened, by the index of their entry. */
  readonly dataKeys: Map<number, Uint8Array> = new Map()
  /** Set for a copy of an archived log. See `ReadOptions.archiveHolds`. */
  archiveHolds: readonly FileRanges[] | undefined
  /** By vault file, the entries in which `read` has met damaged records. */
  readonly damaged: Map<number, EntrySpan> = new Map()
  private readonly view: LogView
  private readonly log: string
  /** Records are mostly asked for block by block, so the last block's offsets are kept. */
  private lastBlock: { entry: BlockEntry; offsets: number[] } | undefined

  constructor(view: LogView) {
    this.view = view
    this.log = view.committed.log
    this.files = new VaultFiles(view.store, this.log)
    this.status = new VaultStatus(view, this.files)
  }

  /** Where a record begins in its vault file. */
  offsetOf(entry: BlockEntry, position: number): number {
    if (this.lastBlock?.entry !== entry) {
      this.lastBlock = { entry, offsets: recordOffsets(entry.block) }
    }
    return this.lastBlock.offsets[position] as number
  }

  isHeld(entry: BlockEntry, position: number): boolean {
    const offset = this.offsetOf(entry, position)
    if (this.status.isHeld(entry.file, offset)) return true
    const holds = this.archiveHolds ?? []
    return holds.some(({ file, ranges }) => file === entry.file && runsInclude(ranges, offset))
  }

  /** Why a record is gone, or undefined if it is still stored. */
  removalOf(entry: BlockEntry, position: number): Removal | undefined {
    if (this.archiveHolds === undefined) {
      return this.status.removalAt(entry, this.offsetOf(entry, position))
    }
    // An archive may still have a record that the chain says is gone, so only the bytes can tell.
    return isBlank(this.readStored(entry, position)) ? 'erased' : undefined
  }

  /** A record's plain bytes, or why they cannot be had. Damage is noted in `damaged`. */
  read(entry: BlockEntry, position: number): Uint8Array | Removal | 'encrypted' {
    const removal = this.removalOf(entry, position)
    if (removal) return removal

    const dataKey = entry.block.sealed && this.dataKeys.get(entry.block.sealed.key)
    const record = openRecord(entry, position, this.readStored(entry, position), dataKey)
    if (record === 'encrypted' && this.hasLostKey(entry)) return this.noteDamage(entry)
    if (record !== 'damaged') return record

    // A running writer may have removed the record after the log was opened. Finding that out reads
    // the whole chain, so it is not done again for each record of a file that is damaged anyway.
    const hasNewRemovals = !this.damaged.has(entry.file) && this.status.catchUp()
    if (hasNewRemovals) return this.read(entry, position)
    // An archive's copy is read to change the archive, which must not be done on part of the facts.
    if (this.archiveHolds === undefined) return this.noteDamage(entry)
    throw this.damage(entry, position, 'was changed or removed, and no entry records that')
  }

  /** The error for a record that is not as the chain says. `problem` ends its sentence. */
  damage(entry: BlockEntry, position: number, problem: string): IntegrityError {
    const record = `the ${recordKindOf(entry, position)} at byte ${this.offsetOf(entry, position)}`
    const place = { log: this.log, file: vaultPath(entry.file), entry: entry.index }
    return new IntegrityError(`${record} ${problem}`, place)
  }

  close(): void {
    this.files.close()
  }

  /** No identity can open a record if the entry with its data key is lost. */
  private hasLostKey({ block }: BlockEntry): boolean {
    const { failure, wrappedKeys } = this.view
    return failure !== undefined && !wrappedKeys.has(block.sealed?.key as number)
  }

  private noteDamage({ file, index }: BlockEntry): 'damaged' {
    const { start, end } = this.damaged.get(file) ?? { start: index, end: index }
    this.damaged.set(file, { start: Math.min(start, index), end: Math.max(end, index + 1) })
    return 'damaged'
  }

  /** A record as it lies on the disk, unchecked. */
  readStored(entry: BlockEntry, position: number): Buffer {
    const into = Buffer.allocUnsafe(entry.block.sizes[position] as number)
    return this.files.read(entry.file, this.offsetOf(entry, position), into)
  }
}
