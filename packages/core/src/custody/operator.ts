// What a person can have done to a store. Each action is recorded in a chain, with who asked and
// why. If an application is writing to the log, its own writer carries the action out.

import type { LogRanges } from '../chain/entry.js'
import { IntegrityError } from '../errors.js'
import type { Note } from '../evidence/context.js'
import { listIfThere } from '../store/files/files.js'
import { unlessInaccessible } from '../store/files/inaccessible.js'
import { logPath, ownLogs, type StoreDirectory } from '../store/files/layout.js'
import { hasOpenRun } from '../store/files/run-file.js'
import { isCopied } from '../store/log/copied-logs.js'
import { countWaitingTraces } from '../store/log/last-run.js'
import { removeFragments } from '../store/log/recovery.js'
import type { HoldRanges, Order, Receipt } from '../store/orders/order.js'
import type { OrderKeys } from '../store/orders/submit.js'
import { loadCommittedState } from '../store/read/committed-state.js'
import { blankOrphan, planOrphanRemoval } from '../store/retention/orphan-removal.js'
import type { Access } from './access.js'
import {
  type ErasureExtras,
  type ErasureResult,
  ErasureRound,
  type LogErasure,
} from './erase/erase-records.js'
import { OrderChannel } from './order-channel.js'
import type { StoredLog } from './reading.js'

/** What clearing one log did. */
export interface Clearing {
  /** Undefined if the log is orphaned, and had nothing left to remove. */
  receipt: Receipt | undefined
  /** The number of vault files that stay for a hold. */
  heldFiles: number
  isOrphaned: boolean
}

/** Made by `Store.operator`. A method throws an IntegrityError if its log fails its check. */
export class Operator {
  private readonly store: StoreDirectory
  private readonly channel: OrderChannel

  constructor(store: StoreDirectory, keys: OrderKeys, note: Note) {
    this.store = store
    this.channel = new OrderChannel(store, keys, note)
  }

  /** Throws if the store would refuse this operator's orders. Call it before asking for consent. */
  requireAuthority(): void {
    this.channel.requireAuthority()
  }

  /** Whether no writer can open the log, because its key is lost or its end is damaged. */
  isOrphaned(logId: string): boolean {
    return unlessInaccessible(this.store, () => this.channel.findOrphan(logId)) !== undefined
  }

  /** Records a reveal or an export, in a free log or a new one. Call it before any byte leaves. */
  recordAccess(access: Access): Promise<Receipt & { log: string }> {
    return this.channel.recordAccess((note) => [{ ...access, ...note }])
  }

  /** Protects records from retention, erasure and clearing. `planHold` gives the changes. */
  hold(logId: string, files: HoldRanges[]): Promise<Receipt> {
    return this.channel.submit(logId, { action: 'hold', ...this.channel.stamp(), files })
  }

  /** Takes records out of holds. `planRelease` gives the changes. */
  release(logId: string, files: HoldRanges[]): Promise<Receipt> {
    return this.channel.submit(logId, { action: 'release', ...this.channel.stamp(), files })
  }

  /** Hands a log over to this operator's key. The receipt names the key that now signs it. */
  rotateKey(logId: string): Promise<Receipt> {
    return this.channel.submit(logId, { action: 'rotate', ...this.channel.stamp() })
  }

  /** Deletes all of a log's records that are not held, or in an orphaned log perhaps those too. */
  async clear(logId: string, options: { liftsOrphanedHolds?: boolean } = {}): Promise<Clearing> {
    let receipt: Receipt
    try {
      receipt = await this.channel.submit(logId, { action: 'clear', ...this.channel.stamp() })
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      return this.clearOrphan(logId, error, options.liftsOrphanedHolds === true)
    }

    const { disk } = this.store
    const { vault, nextFile } = loadCommittedState(this.store, logId).state
    // A pull brings back files that retention dropped, and the log's state does not list those.
    for (const name of listIfThere(disk, logPath(this.store, logId, 'vault'))) {
      const isListed = vault.some(({ id }) => id === Number(name))
      if (Number(name) < nextFile && !isListed) {
        disk.remove(logPath(this.store, logId, `vault/${name}`))
      }
    }
    const heldFiles = vault.filter(({ held }) => held.length > 0).length
    return { receipt, heldFiles, isOrphaned: false }
  }

  /**
   * Call this before records are chosen for an erasure. Running applications then record the gaps
   * that are waiting, so that their sources can be found, and stop adding sightings to the captures
   * so far, whose bytes may be chosen. Returns the number of traces that the erasure cannot reach,
   * because they wait in an application's memory for a disk that refuses them.
   */
  async prepareErasure(): Promise<number> {
    const { store } = this
    let waitingTraces = 0
    for (const logId of ownLogs(store)) {
      const mayBeWritten = unlessInaccessible(
        store,
        () => hasOpenRun(store, logId) && !isCopied(store, logId),
      )
      if (!mayBeWritten) continue

      try {
        await this.channel.submit(logId, this.orderThatChangesNothing())
        const { state } = loadCommittedState(store, logId)
        waitingTraces += countWaitingTraces(store, logId, state)
      } catch (error) {
        // Such a log has no writer, and whoever reads it next reports it.
        if (!(error instanceof IntegrityError)) throw error
      }
    }
    return waitingTraces
  }

  /** Erases the selected records. Give a selection for every log of the store, empty ones too. */
  erase(
    erasures: ReadonlyMap<StoredLog, LogErasure>,
    extras: ErasureExtras = {},
  ): Promise<ErasureResult> {
    return new ErasureRound(this.channel).run(erasures, extras)
  }

  /**
   * Records an erasure in copies of logs, which cannot be appended to, in a log of this store.
   * The caller blanks the ranges afterwards. Returns undefined if there are none.
   */
  recordPurge(targets: readonly LogRanges[], reason?: 'age'): Promise<Receipt | undefined> {
    return this.channel.recordPurge(targets, reason && { reason })
  }

  private clearOrphan(
    logId: string,
    failure: IntegrityError,
    liftsHolds: boolean,
  ): Promise<Clearing> {
    const { store, channel } = this
    return channel.withOrphan(logId, failure, async (orphan, lock) => {
      const removal = { reason: 'clear', isDue: () => true, liftsHolds } as const
      const { targets, files, heldFiles } = planOrphanRemoval(store, orphan, removal)
      const receipt = await channel.recordPurge(targets, { reason: 'clear' })
      blankOrphan(store, lock, files)
      removeFragments(store, logId)
      return { receipt, heldFiles, isOrphaned: true }
    })
  }

  /**
   * Any order makes a running writer record its waiting gaps and stop adding sightings to earlier
   * captures. A release of no files does nothing else, and writers of every release accept it.
   */
  private orderThatChangesNothing(): Order {
    return { action: 'release', ...this.channel.stamp(), files: [] }
  }
}
