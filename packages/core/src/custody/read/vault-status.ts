// What the chain says about each byte of a log's vault: whether it is stored, held or removed.

import type { BlockEntry, RemovalReason, Runs } from '../../chain/entry.js'
import { normalizeRuns, runsInclude } from '../../chain/runs.js'
import type { VaultFile } from '../../chain/state-shape.js'
import { hasMark } from '../../store/files/copy-marks.js'
import { readCheckpointText } from '../../store/read/committed-state.js'
import type { Removal } from '../reading.js'
import { LogView } from './log-view.js'
import type { VaultFiles } from './vault-files.js'

/** How each reason in a `drop` or `erase` entry is shown to a reader. */
const REMOVAL_BY_REASON: Record<RemovalReason, Removal> = {
  request: 'erased',
  clear: 'cleared',
  cap: 'expired',
  age: 'expired',
}

/** Purges in different logs have no order, so this says which reason counts if several apply. */
const PURGE_PRECEDENCE: readonly Removal[] = ['erased', 'cleared', 'expired']

function listedFilesOf(view: LogView): Map<number, VaultFile> {
  return new Map(view.committed.state.vault.map((file) => [file.id, file]))
}

/**
 * Text that differs between two views if they disagree on removals in the first `fileCount` files.
 */
function removalsFingerprint({ committed, erased }: LogView, fileCount: number): string {
  const remaining = committed.state.vault.map(({ id }) => id).filter((id) => id < fileCount)
  return JSON.stringify([remaining, [...erased], committed.state.pending])
}

/** It starts from one view of the log, and `catchUp` moves it to a newer one. */
export class VaultStatus {
  /** By vault file, the ranges that `purge` entries of any log in the store erased. */
  readonly purged: Map<number, Runs> = new Map()
  /** The part of those that each reason accounts for. */
  private readonly purgedAs = new Map<Removal, Map<number, Runs>>()
  private view: LogView
  private listedFiles: Map<number, VaultFile>
  private readonly files: VaultFiles
  /** The sizes on disk of the files that retention dropped, as far as they have been looked up. */
  private readonly droppedFileSizes = new Map<number, number>()

  constructor(view: LogView, files: VaultFiles) {
    this.view = view
    this.listedFiles = listedFilesOf(view)
    this.files = files
  }

  /** Takes note of the purges that are about this log. */
  addPurges(purges: LogView['purges']): void {
    // A purge names bytes of the archive's version. In a diverged log, other records lie there.
    if (purges.length > 0 && hasMark(this.view.store, 'diverged', this.view.committed.log)) return

    for (const { log, file, ranges, reason = 'request' } of purges) {
      if (log !== this.view.committed.log) continue
      const removal = REMOVAL_BY_REASON[reason] ?? 'erased'
      const ofReason = this.purgedAs.get(removal) ?? new Map()
      this.purgedAs.set(removal, ofReason)
      for (const byFile of [this.purged, ofReason]) {
        byFile.set(file, normalizeRuns((byFile.get(file) ?? []).concat(ranges)))
      }
    }
  }

  /** Whether the log's state lists the file, which it does until an entry drops it. */
  isListed(file: number): boolean {
    return this.listedFiles.has(file)
  }

  isHeld(file: number, offset: number): boolean {
    return runsInclude(this.listedFiles.get(file)?.held ?? [], offset)
  }

  isErased(file: number, offset: number): boolean {
    const erased = this.view.erased.get(file)
    return (erased !== undefined && runsInclude(erased, offset)) || this.isPurged(file, offset)
  }

  /**
   * Whether an erased byte may rightly still be there. An erasure is recorded before it is carried
   * out, and no entry says when a purge has been.
   */
  mayAwaitBlanking(file: number, offset: number): boolean {
    if (this.isPurged(file, offset)) return true
    const { zero } = this.view.committed.state.pending
    return zero.some((pending) => pending.file === file && runsInclude(pending.ranges, offset))
  }

  /**
   * Whether an entry's block should be on disk. A pull brings back files that retention dropped.
   */
  expectsBlock(entry: BlockEntry): boolean {
    if (this.isListed(entry.file)) return true
    if (this.removalOfFile(entry.file) !== 'expired') return false
    const size = this.droppedFileSizes.get(entry.file) ?? this.files.sizeOf(entry.file)
    this.droppedFileSizes.set(entry.file, size)
    return size > entry.block.offset
  }

  /** Why the record that begins at `offset` is gone, or undefined if it should be there. */
  removalAt(entry: BlockEntry, offset: number): Removal | undefined {
    if (this.isErased(entry.file, offset)) return this.whyErased(entry.file, offset)
    return this.expectsBlock(entry) ? undefined : this.removalOfFile(entry.file)
  }

  /**
   * Learns what a running writer has removed since. Returns whether that is anything, and so
   * whether a record that looked damaged is worth another look.
   */
  catchUp(): boolean {
    const older = this.view
    const { log, checkpoint, state } = older.committed
    if ((readCheckpointText(older.store, log) ?? '') === checkpoint.text) return false

    const newer = LogView.openIntactPart(older.store, log)
    newer.close()
    if (!newer.committed.lineage.includes(state.key)) return false
    this.view = newer
    this.listedFiles = listedFilesOf(newer)
    this.droppedFileSizes.clear()
    // A busy writer always has a newer checkpoint, so that alone would cause retries without end.
    return removalsFingerprint(older, state.nextFile) !== removalsFingerprint(newer, state.nextFile)
  }

  /** Whether an entry of another log erased the byte. */
  isPurged(file: number, offset: number): boolean {
    const purged = this.purged.get(file)
    return purged !== undefined && runsInclude(purged, offset)
  }

  /** Whether the file is gone, and the entry that says why has been pruned. */
  isDropPruned(file: number): boolean {
    return !this.isListed(file) && !this.view.dropped.has(file) && !this.view.emptied.has(file)
  }

  /** The first removal of a record gives its reason, although later ones name its bytes again. */
  private whyErased(file: number, offset: number): Removal {
    const covers = (byFile: ReadonlyMap<number, Runs> | undefined): boolean =>
      runsInclude(byFile?.get(file) ?? [], offset)
    if (covers(this.view.erasedOnRequest)) return 'erased'
    if (covers(this.view.erased)) {
      const first = this.view.laterErasures
        .get(file)
        ?.find(({ ranges }) => runsInclude(ranges, offset))
      const reason = first?.reason ?? this.view.emptied.get(file) ?? 'request'
      return REMOVAL_BY_REASON[reason] ?? 'erased'
    }
    return PURGE_PRECEDENCE.find((removal) => covers(this.purgedAs.get(removal))) ?? 'erased'
  }

  /** A `drop` entry can itself be pruned. The file then counts as removed by retention. */
  private removalOfFile(file: number): Removal {
    return REMOVAL_BY_REASON[this.view.dropped.get(file) ?? 'cap']
  }
}
