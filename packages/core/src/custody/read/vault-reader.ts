// Reads records from a log's vault. Nothing is returned that does not match its signed hash.

import { type BlockEntry, type RemovalReason, type Runs, recordOffsets } from '../../chain/entry.js'
import { normalizeRuns, runsInclude } from '../../chain/runs.js'
import { vaultPath } from '../../chain/state.js'
import type { VaultFile } from '../../chain/state-shape.js'
import { IntegrityError, systemCode } from '../../errors.js'
import { readInto } from '../../store/files/files.js'
import { logPath } from '../../store/files/layout.js'
import { readCheckpointText } from '../../store/read/committed-state.js'
import { openRecord } from '../records.js'
import { LogView } from './log-view.js'

const MAX_OPEN_FILES = 16

/** Why a record is no longer there. */
export type Removal = 'erased' | 'cleared' | 'expired'

const REMOVALS: Record<RemovalReason, Removal> = {
  request: 'erased',
  clear: 'cleared',
  cap: 'expired',
  age: 'expired',
}

export class VaultReader {
  /** Opened data keys, by the index of their entry. */
  readonly keys: Map<number, Uint8Array> = new Map()
  /** Ranges that another log's `purge` entries erased. */
  readonly purged: Map<number, Runs> = new Map()
  /** The newest view that has been looked at. It says what has been removed. */
  private removals: LogView
  private live: Map<number, VaultFile>
  private readonly files = new Map<number, number | undefined>()
  private readonly keptSizes = new Map<number, number>()
  private offsets: { of: BlockEntry | undefined; values: number[] } = { of: undefined, values: [] }

  constructor(view: LogView) {
    this.removals = view
    this.live = new Map(view.committed.state.vault.map((file) => [file.id, file]))
  }

  addPurge(file: number, ranges: Runs): void {
    this.purged.set(file, normalizeRuns((this.purged.get(file) ?? []).concat(ranges)))
  }

  isLive(file: number): boolean {
    return this.live.has(file)
  }

  offsetOf(entry: BlockEntry, position: number): number {
    if (this.offsets.of !== entry) this.offsets = { of: entry, values: recordOffsets(entry.block) }
    return this.offsets.values[position] as number
  }

  isHeld(entry: BlockEntry, position: number): boolean {
    return runsInclude(this.live.get(entry.file)?.held ?? [], this.offsetOf(entry, position))
  }

  /** Whether the writer may still be zeroing this byte, or another log's entry asked for it. */
  mayBeUnswept(file: number, offset: number): boolean {
    const { zero } = this.removals.committed.state.pending
    return (
      runsInclude(this.purged.get(file) ?? [], offset) ||
      zero.some((each) => each.file === file && runsInclude(each.ranges, offset))
    )
  }

  isErased(file: number, offset: number): boolean {
    const erased = this.removals.erased.get(file)
    const purged = this.purged.get(file)
    return (
      (erased !== undefined && runsInclude(erased, offset)) ||
      (purged !== undefined && runsInclude(purged, offset))
    )
  }

  /** A file that retention dropped can be back as a kept copy, in a store pulled from an archive. */
  hasBlock(entry: BlockEntry): boolean {
    if (this.live.has(entry.file)) return true
    if (REMOVALS[this.removals.dropped.get(entry.file) ?? 'cap'] !== 'expired') return false
    if (!this.keptSizes.has(entry.file))
      this.keptSizes.set(
        entry.file,
        this.removals.store.disk.stat(this.pathOf(entry.file))?.size ?? 0,
      )
    return (this.keptSizes.get(entry.file) as number) > entry.block.offset
  }

  removalOf(entry: BlockEntry, position: number): Removal | undefined {
    if (this.isErased(entry.file, this.offsetOf(entry, position)))
      return REMOVALS[this.removals.emptied.get(entry.file) ?? 'request']
    return this.hasBlock(entry)
      ? undefined
      : REMOVALS[this.removals.dropped.get(entry.file) ?? 'cap']
  }

  read(entry: BlockEntry, position: number): Uint8Array | Removal | 'encrypted' {
    const removal = this.removalOf(entry, position)
    if (removal) return removal
    const stored = this.readRange(
      entry.file,
      this.offsetOf(entry, position),
      Buffer.allocUnsafe(entry.block.sizes[position] as number),
    )
    const record = openRecord(entry, position, stored, this.keys.get(entry.block.sealed?.key ?? -1))
    if (record !== 'damaged') return record
    if (this.catchUp()) return this.read(entry, position)
    throw this.damage(entry, position, 'was changed or removed, and no entry records that')
  }

  /** As much of the range as the file has. */
  readRange(id: number, offset: number, into: Buffer): Buffer {
    const { disk } = this.removals.store
    if (!this.files.has(id)) {
      if (this.files.size === MAX_OPEN_FILES) this.close()
      try {
        this.files.set(
          id,
          disk.stat(this.pathOf(id))?.kind === 'file'
            ? disk.open(this.pathOf(id), 'read')
            : undefined,
        )
      } catch (error) {
        if (systemCode(error) !== 'ENOENT') throw error
      }
    }
    const file = this.files.get(id)
    return file === undefined ? into.subarray(0, 0) : readInto(disk, file, into, offset)
  }

  /** Learns what a running writer has removed since. Returns false if it has committed nothing. */
  catchUp(): boolean {
    const { store, committed } = this.removals
    if (readCheckpointText(store, committed.log) === committed.checkpoint.text) return false
    const newer = LogView.open(store, committed.log)
    newer.close()
    if (!newer.committed.lineage.includes(committed.state.key)) return false
    const before = JSON.stringify([
      [...this.live.keys()].filter((id) => id < committed.state.nextFile),
      [...this.removals.erased],
      committed.state.pending,
    ])
    this.removals = newer
    this.live = new Map(newer.committed.state.vault.map((file) => [file.id, file]))
    this.keptSizes.clear()
    // A busy writer always has a newer checkpoint; only new removals make another try worthwhile.
    return (
      before !==
      JSON.stringify([
        [...this.live.keys()].filter((id) => id < committed.state.nextFile),
        [...newer.erased],
        newer.committed.state.pending,
      ])
    )
  }

  damage(entry: BlockEntry, position: number, what: string): IntegrityError {
    const kind =
      entry.type !== 'capture'
        ? `${entry.type} record`
        : position < entry.serials.length
          ? 'context'
          : 'evidence'
    const message = `the ${kind} at byte ${this.offsetOf(entry, position)} ${what}`
    return new IntegrityError(message, {
      log: this.removals.committed.log,
      file: vaultPath(entry.file),
      entry: entry.index,
    })
  }

  close(): void {
    for (const file of this.files.values())
      if (file !== undefined) this.removals.store.disk.close(file)
    this.files.clear()
  }

  private pathOf(file: number): string {
    return logPath(this.removals.store, this.removals.committed.log, vaultPath(file))
  }
}
