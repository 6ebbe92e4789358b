// Keeps a log's vault and chain within their byte caps and age limits.

import type { RemovalReason } from '../../chain/entry.js'
import { rankOf, SEVERITIES, type Severity } from '../../chain/severity.js'
import type { ChainFile, LogState, VaultFile } from '../../chain/state-shape.js'
import { type ArchivePosition, assumedArchivePosition } from '../files/archive-position.js'
import { spareChainBytes } from '../files/free-space.js'
import { doubtedMs } from '../log/clock-entries.js'
import type { LogWriter } from '../log/log-writer.js'
import { sizesToKeep } from './kept-sizes.js'
import { pruneFiles } from './prune.js'
import { chooseFilesToPrune, filesKeptForDamage, neededBytes } from './prune-choice.js'
import { removeSpareNotes, removeVaultFile } from './remove-file.js'

/** These bound one pass, so that a backlog of old files does not delay commits for long. */
const MAX_AGED_FILES_PER_PASS = 16
const MAX_CHAIN_STEPS_PER_PASS = 32
/** A vault file that was written this recently has new evidence. */
const NEW_EVIDENCE_MS = 60_000

/** A vault file that was dropped, or emptied of all that need not stay. */
export interface RemovedFile {
  file: VaultFile
  /** Whether the log has an archive, and the archive lacks some of the file's records. */
  unshipped: boolean
  /** Set if a cap removed new evidence, and left the log nothing newer of that severity. */
  wasNew?: boolean
}

type RemovalListener = (removed: RemovedFile) => void

/**
 * The bytes that count against the vault's cap. Emptied files do not count, because a hold and the
 * notes about it must not push out new evidence.
 */
export function vaultBytes(state: LogState): number {
  return state.vault.reduce((total, file) => total + (file.emptied ? 0 : file.bytes), 0)
}

/**
 * The bytes that count against the chain's cap. The entries of emptied files do not count either,
 * since no removal of other evidence could free them.
 */
export function chainBytes({ chain, vault }: Pick<LogState, 'chain' | 'vault'>): number {
  const allBytes = chain.reduce((total, file) => total + file.bytes, 0)
  const emptied = new Set(vault.filter((file) => file.emptied).map(({ id }) => id))
  if (emptied.size === 0) return allBytes

  const pinned = chain.flatMap(({ needs }) => needs.filter(([id]) => emptied.has(id)))
  return pinned.reduce((total, [, bytes]) => total - bytes, allBytes)
}

/** The bytes of these chain files that no stored record needs. */
function unneededBytes(files: readonly ChainFile[]): number {
  return files.reduce((total, file) => total + file.bytes - file.headBytes - neededBytes(file), 0)
}

/**
 * Whether the file has new captures that no archive has, and is the last of its severity. Ask before
 * removing it.
 */
export function hasNewestEvidence(writer: LogWriter, file: VaultFile): boolean {
  const { state, time, store, lock } = writer
  const isLast = state.vault.findLast(({ severity }) => severity === file.severity) === file
  const isNew = file.serialEnd > 0 && time - file.lastTime < NEW_EVIDENCE_MS
  if (!isLast || !isNew) return false
  return file.lastIndex >= (assumedArchivePosition(store, lock.log)?.accepted ?? 0)
}

/** A file that the archive lacks is worth more than any that it has. Then severity decides. */
export function worthOf(severity: Severity, unshipped: boolean): number {
  const rank = rankOf(severity)
  return unshipped ? SEVERITIES.length + rank : rank
}

/**
 * Prunes the files, and keeps the hashes that sent checkpoints and a shipper at `position` need. The
 * pruned file is written before the old ones go, so this returns false if the disk is too full.
 */
export function pruneIfRoom(
  writer: LogWriter,
  files: readonly ChainFile[],
  position: ArchivePosition | undefined,
): boolean {
  const { disk, dir } = writer.store
  const keptBytes = files.reduce((total, file) => total + file.bytes, 0) - unneededBytes(files)
  const freeBytes = disk.space?.(dir)?.freeBytes ?? Number.POSITIVE_INFINITY
  if (keptBytes > freeBytes / 2) return false

  pruneFiles(writer, files, sizesToKeep(writer, (files.at(-1) as ChainFile).end, position))
  return true
}

/** One pass of retention over one log, at the writer's time. */
class RetentionPass {
  private readonly writer: LogWriter
  private readonly onRemoved: RemovalListener | undefined
  private readonly sizeAtStart: number
  private position: ArchivePosition | undefined
  private hasReadPosition = false

  constructor(writer: LogWriter, onRemoved: RemovalListener | undefined) {
    this.writer = writer
    this.onRemoved = onRemoved
    this.sizeAtStart = writer.size
  }

  /** Removes the vault files that are too old, and then others until the vault fits its cap. */
  shrinkVault(): void {
    const { state } = this.writer
    const { vaultMaxBytes, vaultMaxAgeMs } = state.settings

    if (vaultMaxAgeMs > 0) {
      const time = this.believedTime(vaultMaxAgeMs)
      const isTooOld = (file: VaultFile): boolean => time - file.lastTime >= vaultMaxAgeMs
      const aged = this.removableFiles().filter(isTooOld)
      for (const file of aged.slice(0, MAX_AGED_FILES_PER_PASS)) this.remove(file, 'age')
      if (aged.length > 0) removeSpareNotes(this.writer)
    }

    while (vaultBytes(state) > vaultMaxBytes) this.removeLeastValuable()
    this.commitChanges()
  }

  /** Prunes the chain files that are too old, and others until the chain is within its cap. */
  shrinkChain(): void {
    for (let step = 0; step < MAX_CHAIN_STEPS_PER_PASS; step++) {
      const changed = this.shrinkChainOnce()
      if (!changed) return
      this.commitChanges()
    }
  }

  /** Prunes the oldest chain files until they have less than `maxBytes` that nothing needs. */
  shrinkUnneededChain(maxBytes: number): void {
    const { writer } = this
    for (let step = 0; step < MAX_CHAIN_STEPS_PER_PASS; step++) {
      const { chain } = writer.state
      if (chainBytes(writer.state) <= maxBytes || unneededBytes(chain) <= maxBytes) return

      let files = chooseFilesToPrune(writer, () => true)
      if (files.length === 0 && unneededBytes(chain.slice(-1)) > maxBytes / 2) {
        writer.startChainFile()
        files = chooseFilesToPrune(writer, () => true)
      }
      const wasPruned = files.length > 0 && this.prune(files)
      this.commitChanges()
      if (!wasPruned) return
    }
  }

  /** The time by which ages are judged under this limit. */
  private believedTime(maxAgeMs: number): number {
    const { state, time } = this.writer
    return time - doubtedMs(state, time, maxAgeMs)
  }

  private prune(files: readonly ChainFile[]): boolean {
    return pruneIfRoom(this.writer, files, this.archivePosition())
  }

  /** Returns false when there is nothing more to do. */
  private shrinkChainOnce(): boolean {
    const { state } = this.writer
    const { chainMaxBytes, chainMaxAgeMs } = state.settings
    // What damage keeps from being pruned does not count, or it would push out sound evidence.
    const keptBytes = chainBytes({ chain: filesKeptForDamage(this.writer), vault: state.vault })
    const isOverCap = chainBytes(state) - keptBytes > chainMaxBytes
    if (!isOverCap && chainMaxAgeMs === 0) return false

    const time = this.believedTime(chainMaxAgeMs)
    const isDue = (file: ChainFile): boolean => isOverCap || time - file.lastTime >= chainMaxAgeMs
    const files = chooseFilesToPrune(this.writer, isDue)
    if (files.length > 0) return this.prune(files)
    if (!isOverCap) return false

    // Stored evidence needs the entries that are left, so some evidence must go to free them.
    return this.removeLeastValuable()
  }

  private removableFiles(): VaultFile[] {
    return this.writer.state.vault.filter((file) => !file.emptied)
  }

  /** Returns false if no vault file is left to remove. */
  private removeLeastValuable(): boolean {
    const files = this.removableFiles()
    files.sort((a, b) => this.worthOf(a) - this.worthOf(b) || a.id - b.id)
    const least = files[0]
    if (least === undefined) return false

    this.remove(least, 'cap')
    return true
  }

  private worthOf(file: VaultFile): number {
    return worthOf(file.severity, this.isUnshipped(file))
  }

  private remove(file: VaultFile, reason: RemovalReason): void {
    const unshipped = this.isUnshipped(file)
    const wasNew = reason === 'cap' && hasNewestEvidence(this.writer, file)
    removeVaultFile(this.writer, file, reason, unshipped ? { unshipped } : {})
    this.onRemoved?.({ file, unshipped, wasNew })
  }

  private isUnshipped(file: VaultFile): boolean {
    const position = this.archivePosition()
    return position !== undefined && file.lastIndex >= position.accepted
  }

  /** Read when it is first needed, because a pass follows every batch and most remove nothing. */
  private archivePosition(): ArchivePosition | undefined {
    if (!this.hasReadPosition) {
      this.position = assumedArchivePosition(this.writer.store, this.writer.lock.log)
      this.hasReadPosition = true
    }
    return this.position
  }

  /** A pass that appended nothing leaves it to the caller to commit the caller's own entries. */
  private commitChanges(): void {
    if (this.writer.size > this.sizeAtStart) this.writer.commit()
  }
}

/**
 * Appends and commits the removals that are due at `writer.time`. Each vault file that is removed
 * is passed to `onRemoved`, before the commit.
 */
export function enforceRetention(writer: LogWriter, onRemoved?: RemovalListener): void {
  const pass = new RetentionPass(writer, onRemoved)
  pass.shrinkVault()
  pass.shrinkChain()
  pass.shrinkUnneededChain(spareChainBytes(writer.store))
}
