// What a person can have done to a store. Each action is recorded in a chain, with who asked and
// why. If an application is writing to the log, its own writer carries the action out.

import type { EntryBody, EntryOf, Runs } from '../chain/entry.js'
import { extendRuns, normalizeRuns } from '../chain/runs.js'
import type { Signer } from '../chain/signer.js'
import { vaultPath } from '../chain/state.js'
import { IntegrityError } from '../errors.js'
import type { Note } from '../evidence/context.js'
import { listIfThere, zeroRanges } from '../store/files/files.js'
import { unlessInaccessible } from '../store/files/inaccessible.js'
import { isPulled, logPath, ownLogs, type StoreDirectory } from '../store/files/layout.js'
import { KEPT_FOR_ORDERS_BYTES, withReserve } from '../store/files/reserve.js'
import { hasOpenRun } from '../store/files/run-file.js'
import { isCopied } from '../store/log/copied-logs.js'
import { countWaitingTraces } from '../store/log/last-run.js'
import { removeFragments } from '../store/log/recovery.js'
import type { FileRanges, Order, Receipt } from '../store/orders/apply.js'
import { splitRanges } from '../store/orders/split-ranges.js'
import { recordInStore, submitOrder } from '../store/orders/submit.js'
import { loadCommittedState } from '../store/read/committed-state.js'
import { blankPurgedRanges } from './copy/restore.js'
import type { Selection, StoredLog, Trace } from './reading.js'
import { repeatErasures } from './repeat-erasures.js'

/** Keeps a `purge` entry far below the largest entry that a chain takes. */
const MAX_RANGES_PER_PURGE = 10_000

/** A reveal or an export: which captures leave the store, and in what form. */
export type Access = Pick<
  EntryOf<'reveal' | 'export'>,
  'type' | 'targets' | 'format' | 'payloads' | 'digest'
>

/** Byte ranges in a copy of a log. */
export type PurgeTarget = EntryOf<'purge'>['targets'][number]

/** What one round of an erasure did. */
export interface ErasureResult {
  receipts: Receipt[]
  /** Whether it also finished an earlier erasure, which was interrupted or had been undone. */
  resumed: boolean
}

/** Names traces as an access entry does: by the captures that have their bytes. */
export function accessTargetsOf(captures: Iterable<Trace>): Access['targets'] {
  const serialsByLog = new Map<string, Runs>()
  for (const { log, serial } of captures) {
    const serials = serialsByLog.get(log.id) ?? []
    serialsByLog.set(log.id, serials)
    extendRuns(serials, serial, 1)
  }
  return [...serialsByLog].map(([log, serials]) => ({ log, serials: normalizeRuns(serials) }))
}

function splitTarget({ log, file, ranges }: PurgeTarget): PurgeTarget[] {
  return [...splitRanges(ranges, MAX_RANGES_PER_PURGE)].map((part) => ({ log, file, ranges: part }))
}

/** Made by `Store.operator`. A method throws an IntegrityError if its log fails its check. */
export class Operator {
  private readonly store: StoreDirectory
  private readonly signer: Signer
  private readonly note: Note

  constructor(store: StoreDirectory, signer: Signer, note: Note) {
    this.store = store
    this.signer = signer
    this.note = note
  }

  /** Records a reveal or an export, in a free log or a new one. Call it before any byte leaves. */
  recordAccess(access: Access): Promise<Receipt & { log: string }> {
    return this.record(KEPT_FOR_ORDERS_BYTES, (note) => [{ ...access, note }])
  }

  /** Protects records from retention, erasure and clearing. */
  hold(logId: string, files: FileRanges[]): Promise<Receipt> {
    return this.submit(logId, { action: 'hold', ...this.stamp(), files })
  }

  /** Ends the hold on records. */
  release(logId: string, files: FileRanges[]): Promise<Receipt> {
    return this.submit(logId, { action: 'release', ...this.stamp(), files })
  }

  /** Hands a log over to this operator's key. The receipt names the key that now signs it. */
  rotateKey(logId: string): Promise<Receipt> {
    return this.submit(logId, { action: 'rotate', ...this.stamp() })
  }

  /** Deletes all of a log's records that are not held. `heldFiles` counts the files that stay. */
  async clear(logId: string): Promise<Receipt & { heldFiles: number }> {
    const { disk } = this.store
    const receipt = await this.submit(logId, { action: 'clear', ...this.stamp() })
    const { vault, nextFile } = loadCommittedState(this.store, logId).state

    // A pull brings back files that retention dropped, and the log's state does not list those.
    for (const name of listIfThere(disk, logPath(this.store, logId, 'vault'))) {
      const isListed = vault.some(({ id }) => id === Number(name))
      if (Number(name) < nextFile && !isListed) {
        disk.remove(logPath(this.store, logId, `vault/${name}`))
      }
    }
    return { ...receipt, heldFiles: vault.filter(({ held }) => held.length > 0).length }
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
        await this.submit(logId, this.orderThatChangesNothing())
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
  async erase(selections: ReadonlyMap<StoredLog, Selection>): Promise<ErasureResult> {
    const result: ErasureResult = { receipts: [], resumed: false }
    const foundAny = [...selections.values()].some(({ records }) => records > 0)
    const inCopies: PurgeTarget[] = []

    for (const [log, { files, serials }] of selections) {
      const isOwnLog = !isPulled(this.store, log.id)
      let ownFiles = files.filter(({ file }) => isOwnLog && log.listsVaultFile(file))
      const wasInterrupted = log.committed.state.pending.zero.length > 0
      // A log with no match gets an order too. What a crash left beside it cannot be searched and
      // may hold the person's data, and the order removes it.
      if (isOwnLog && (foundAny || wasInterrupted)) {
        const order: Order = { action: 'erase', ...this.stamp(), files: ownFiles, serials }
        const isRecorded = await this.eraseInOwnLog(log, order, result)
        if (!isRecorded) ownFiles = []
      }
      if (isOwnLog && repeatErasures(this.store, log)) result.resumed = true
      const otherFiles = files.filter((ranges) => !ownFiles.includes(ranges))
      inCopies.push(...otherFiles.map((ranges) => ({ log: log.id, ...ranges })))
    }

    const purge = await this.recordPurge(inCopies)
    if (purge) result.receipts.push(purge)
    this.blankCopies([...selections.keys()], inCopies)
    return result
  }

  /**
   * Records an erasure in copies of logs, which cannot be appended to, in a log of this store.
   * The caller blanks the ranges afterwards. Returns undefined if there are none.
   */
  async recordPurge(targets: readonly PurgeTarget[]): Promise<Receipt | undefined> {
    const portions = targets.flatMap(splitTarget)
    if (portions.length === 0) return undefined
    return this.record(0, (note) =>
      portions.map((portion) => ({ type: 'purge', targets: [portion], note })),
    )
  }

  /**
   * Adds what it did to `result`. Returns false if the log is too damaged for a writer to open it.
   * The erasure must then be recorded in another log, as it is for a copy.
   */
  private async eraseInOwnLog(
    log: StoredLog,
    order: Order,
    result: ErasureResult,
  ): Promise<boolean> {
    const interrupted = log.committed.state.pending.zero
    try {
      const receipt = await this.submit(log.id, order)
      if (receipt.entries.length > 0) result.receipts.push(receipt)
      result.resumed ||= interrupted.length > 0
      return true
    } catch (error) {
      if (!(error instanceof IntegrityError && log.isDamaged)) throw error
      removeFragments(this.store, log.id)
      for (const { file, ranges } of interrupted) {
        zeroRanges(this.store.disk, logPath(this.store, log.id, vaultPath(file)), ranges)
      }
      return false
    }
  }

  private blankCopies(logs: readonly StoredLog[], targets: readonly PurgeTarget[]): void {
    // Earlier purges are blanked again, in case one was recorded and then interrupted.
    for (const log of logs) {
      if (log.isDamaged || isPulled(this.store, log.id)) blankPurgedRanges(this.store, log)
    }
    for (const { log, file, ranges } of targets) {
      zeroRanges(this.store.disk, logPath(this.store, log, vaultPath(file)), ranges)
    }
  }

  /**
   * Any order makes a running writer record its waiting gaps and stop adding sightings to earlier
   * captures. A release of no files does nothing else, and writers of every release accept it.
   */
  private orderThatChangesNothing(): Order {
    return { action: 'release', ...this.stamp(), files: [] }
  }

  private stamp(): Pick<Order, 'time' | 'note'> {
    return { time: Date.now(), note: this.note }
  }

  private submit(logId: string, order: Order): Promise<Receipt> {
    return withReserve(this.store, 0, () => submitOrder(this.store, this.signer, logId, order))
  }

  /** On a full disk, this may use all of the reserve but `keptBytes`. */
  private record(
    keptBytes: number,
    bodies: (note: number) => EntryBody[],
  ): Promise<Receipt & { log: string }> {
    const { store, signer, note } = this
    return withReserve(store, keptBytes, () => recordInStore(store, signer, note, bodies))
  }
}
