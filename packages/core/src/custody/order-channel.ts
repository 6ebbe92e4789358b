// Carries one command's orders and records to a store's logs, under its keys and with its note.

import type { EntryBody, LogRanges, RemovalReason } from '../chain/entry.js'
import type { IntegrityError } from '../errors.js'
import type { Note } from '../evidence/context.js'
import type { StoreDirectory } from '../store/files/layout.js'
import { Lock } from '../store/files/lock.js'
import { KEPT_FOR_ORDERS_BYTES, withReserve } from '../store/files/reserve.js'
import { storeSettings } from '../store/log/open-log.js'
import type { StoredNote } from '../store/orders/apply.js'
import { requireOperator } from '../store/orders/authority.js'
import type { Order, Receipt } from '../store/orders/order.js'
import { purgeBodies } from '../store/orders/purge-bodies.js'
import {
  type OrderKeys,
  type Recording,
  recordInStore,
  requireLogSigner,
  submitOrder,
} from '../store/orders/submit.js'
import { findOrphan, type Orphan } from '../store/read/orphaned-log.js'

/** On a full disk, everything here may use the store's reserve. */
export class OrderChannel {
  readonly store: StoreDirectory
  private readonly keys: OrderKeys
  private readonly note: Note
  private hasAuthority = false

  constructor(store: StoreDirectory, keys: OrderKeys, note: Note) {
    this.store = store
    this.keys = keys
    this.note = note
  }

  /** Throws if the store names operators, and this command's key is none of them. */
  requireAuthority(): void {
    if (this.hasAuthority) return
    requireOperator(this.keys.operator.lineage, storeSettings(this.store).operators)
    this.hasAuthority = true
  }

  /** The fields that every order has. */
  stamp(): Pick<Order, 'time' | 'note'> {
    return { time: Date.now(), note: this.note }
  }

  async submit(logId: string, order: Order): Promise<Receipt> {
    // The handover in the new key is all the authority that a rotation needs.
    if (order.action !== 'rotate') this.requireAuthority()
    return withReserve(this.store, 0, () => submitOrder(this.store, this.keys, logId, order))
  }

  /** An access is no order. It leaves enough of the reserve for the orders that free a full disk. */
  recordAccess(bodies: (note: StoredNote) => EntryBody[]): Promise<Receipt & { log: string }> {
    return this.record(KEPT_FOR_ORDERS_BYTES, { note: this.note, bodies })
  }

  /** Returns undefined if there are no targets. */
  async recordPurge(
    targets: readonly LogRanges[],
    {
      reason,
      replacements = [],
    }: Pick<Recording, 'replacements'> & { reason?: RemovalReason } = {},
  ): Promise<Receipt | undefined> {
    const purges = purgeBodies(targets, reason)
    if (purges.length === 0) return undefined

    this.requireAuthority()
    const authority = { operator: this.keys.operator.key.text }
    const bodies = ({ note }: StoredNote): EntryBody[] => purges.map((body) => ({ ...body, note }))
    return this.record(0, { note: this.note, authority, replacements, bodies })
  }

  /** False for an operator without the store's key, unless an application is writing to the log. */
  canReach(logId: string): boolean {
    return this.keys.signer !== undefined || Lock.isTaken(this.store, logId)
  }

  /** Throws unless `canReach` holds. */
  requireReach(logId: string): void {
    if (!this.canReach(logId)) requireLogSigner(this.keys, logId)
  }

  /** Undefined if a writer with this command's key, or with a later one, can open the log. */
  findOrphan(logId: string): Orphan | undefined {
    return findOrphan(this.store, logId, requireLogSigner(this.keys, logId))
  }

  /** Locks the log that an order failed on, and runs `use`. Throws `failure` unless it is orphaned. */
  async withOrphan<T>(
    logId: string,
    failure: IntegrityError,
    use: (orphan: Orphan, lock: Lock) => T | Promise<T>,
  ): Promise<T> {
    const lock = Lock.take(this.store, logId)
    if (lock === undefined) throw failure
    try {
      const orphan = this.findOrphan(logId)
      if (orphan === undefined) throw failure
      return await use(orphan, lock)
    } finally {
      lock.release()
    }
  }

  private record(keptBytes: number, recording: Recording): Promise<Receipt & { log: string }> {
    const { store, keys } = this
    return withReserve(store, keptBytes, () =>
      recordInStore(store, requireLogSigner(keys), recording),
    )
  }
}
