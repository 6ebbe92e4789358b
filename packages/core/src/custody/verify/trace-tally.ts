// Counts what has become of the traces that a store ever took.

import type { BlockEntry } from '../../chain/entry.js'
import type { VaultReader } from '../read/vault-reader.js'

/** The first four add up to the captures and sightings of the logs' whole life. */
export interface TraceCounts {
  /** Traces that are there now, and match their hashes. */
  stored: number
  /** Traces that an operator removed, with `erase` or `disk clear`. */
  erased: number
  /** Traces that retention removed, and those that `removalsPruned` counts. */
  expired: number
  /** Traces that are damaged or missing with no record of their removal. */
  damaged: number
  /** The part of `stored` that is under a hold. */
  held: number
  /** The part of `erased` and `expired` that another log removed in spite of a hold. */
  removedWhileHeld: number
  /** The part of `expired` for which pruning has taken the entry that gave the reason. */
  removalsPruned: number
}

/** Counts that are all zero. */
export function noTraces(): TraceCounts {
  return {
    stored: 0,
    erased: 0,
    expired: 0,
    damaged: 0,
    held: 0,
    removedWhileHeld: 0,
    removalsPruned: 0,
  }
}

/** Adds one log's traces to the counts of its store. */
export class TraceTally {
  private readonly counts: TraceCounts
  private readonly vault: VaultReader
  private seen = 0
  /** The traces whose vault file is gone, with no entry left that says why. */
  private unexplained = 0

  constructor(counts: TraceCounts, vault: VaultReader) {
    this.counts = counts
    this.vault = vault
  }

  /** `damaged` are the positions of the entry's records that failed their check. */
  addEntry(entry: BlockEntry, damaged: readonly number[]): void {
    if (entry.type !== 'capture' && entry.type !== 'sighting') return

    const rows = entry.serials.length
    this.seen += rows
    for (let row = 0; row < rows; row++) {
      const isDamaged = damaged.includes(row) || damaged.includes(rows + row)
      if (isDamaged) this.counts.damaged++
      else this.addRow(entry, row)
    }
  }

  /** The log took `total` traces. In a sound chain, only pruning leaves any of them unexplained. */
  finish(total: number, isChainSound: boolean): void {
    const unexplained = this.unexplained + Math.max(0, total - this.seen)
    if (isChainSound) {
      this.counts.expired += unexplained
      this.counts.removalsPruned += unexplained
    } else {
      this.counts.damaged += unexplained
    }
  }

  private addRow(entry: BlockEntry, row: number): void {
    const { counts, vault } = this
    const removal = vault.removalOf(entry, row)
    const isHeld = vault.isHeld(entry, row)
    if (removal === undefined) {
      counts.stored++
      if (isHeld) counts.held++
      return
    }

    if (vault.status.isDropPruned(entry.file)) this.unexplained++
    else counts[removal === 'expired' ? 'expired' : 'erased']++
    if (isHeld && vault.status.isPurged(entry.file, vault.offsetOf(entry, row))) {
      counts.removedWhileHeld++
    }
  }
}
