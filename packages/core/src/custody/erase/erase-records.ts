// Erases chosen records in every kind of log. A log that can be appended to records that itself. For
// a pulled or an orphaned one, a `purge` entry in another log comes first.

import type { FileRanges, LogRanges } from '../../chain/entry.js'
import { vaultPath } from '../../chain/state.js'
import { IntegrityError } from '../../errors.js'
import { zeroRanges } from '../../store/files/files.js'
import { isPulled, logPath } from '../../store/files/layout.js'
import { hasFragments, removeFragments } from '../../store/log/recovery.js'
import type { OrderOf, Receipt, Replacement } from '../../store/orders/order.js'
import { blankOrphan, unfinishedRanges } from '../../store/retention/orphan-removal.js'
import { blankPurgedRanges } from '../copy/restore.js'
import type { OrderChannel } from '../order-channel.js'
import type { StoredLog } from '../reading.js'
import { repeatErasures } from './repeat-erasures.js'

/** What is to be erased in one log. */
export type LogErasure = Pick<OrderOf<'erase'>, 'files' | 'serials' | 'replacements'>

/** What one round of an erasure did. */
export interface ErasureResult {
  receipts: Receipt[]
  /** Whether it also finished an earlier erasure, which was interrupted or had been undone. */
  resumed: boolean
}

/** What a round takes beside the records of the logs that could be read. */
export interface ErasureExtras {
  /** Stretches of vault files that no readable entry lists. */
  unreadable?: readonly LogRanges[]
  /** Whether what crashes left in the logs goes even if no record does. Default: false. */
  sweeps?: boolean
}

/** Is used once, by calling `run`. */
export class ErasureRound {
  private readonly channel: OrderChannel
  private readonly result: ErasureResult = { receipts: [], resumed: false }
  /** What must be recorded in another log. */
  private readonly purged: LogRanges[] = []
  private readonly replacements: (Replacement & { log: string })[] = []

  constructor(channel: OrderChannel) {
    this.channel = channel
  }

  async run(
    erasures: ReadonlyMap<StoredLog, LogErasure>,
    { unreadable = [], sweeps = false }: ErasureExtras,
  ): Promise<ErasureResult> {
    const { channel, result, purged } = this
    const { store } = channel
    // A log with no match gets an order too, which removes what a crash left in it or beside it.
    const ordersAll = sweeps || [...erasures.values()].some(({ files }) => files.length > 0)
    for (const [log, { files }] of erasures) if (files.length > 0) channel.requireReach(log.id)
    for (const [log, erasure] of erasures) {
      const hasNoPart = erasure.files.length === 0 && !hasFragments(store, log.id)
      if (hasNoPart && !channel.canReach(log.id)) continue
      await this.eraseIn(log, erasure, ordersAll)
    }
    purged.push(...unreadable)

    const receipt = await channel.recordPurge(purged, { replacements: this.replacements })
    if (receipt) result.receipts.push(receipt)

    // Earlier purges are blanked again, in case one was recorded and then interrupted.
    for (const log of erasures.keys()) if (isPulled(store, log.id)) blankPurgedRanges(store, log)
    for (const { log, file, ranges } of purged) {
      zeroRanges(store.disk, logPath(store, log, vaultPath(file)), ranges)
    }
    return result
  }

  private async eraseIn(log: StoredLog, erasure: LogErasure, ordersAll: boolean): Promise<void> {
    const { store } = this.channel
    let recorded: FileRanges[] | undefined
    if (!isPulled(store, log.id)) {
      const files = erasure.files.filter(({ file }) => log.listsVaultFile(file))
      const wasInterrupted = log.committed.state.pending.zero.length > 0
      const isOrdered = ordersAll || wasInterrupted
      if (isOrdered && (await this.order(log, { ...erasure, files }))) recorded = files
      if (repeatErasures(store, log)) this.result.resumed = true
    }

    const others = erasure.files.filter((ranges) => !recorded?.includes(ranges))
    this.purged.push(...others.map((ranges) => ({ log: log.id, ...ranges })))
    if (recorded !== undefined) return
    this.replacements.push(
      ...(erasure.replacements ?? []).map((each) => ({ ...each, log: log.id })),
    )
  }

  /** Returns false if the log is orphaned, and so cannot record the erasure. */
  private async order(
    log: StoredLog,
    { files, serials, replacements = [] }: LogErasure,
  ): Promise<boolean> {
    const { channel, result } = this
    try {
      const order = { action: 'erase', ...channel.stamp(), files, serials, replacements } as const
      const receipt = await channel.submit(log.id, order)
      if (receipt.entries.length > 0) result.receipts.push(receipt)
      result.resumed ||= log.committed.state.pending.zero.length > 0
      return true
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      await channel.withOrphan(log.id, error, (orphan, lock) => {
        removeFragments(channel.store, log.id)
        blankOrphan(channel.store, lock, unfinishedRanges(channel.store, orphan))
      })
      return false
    }
  }
}
