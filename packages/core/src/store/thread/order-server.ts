// Serves the orders that commands send to a running store writer. Beyond what any writer does for
// an order, it sees to it that removed evidence also leaves the process's memory.

import { messageOf } from '../../errors.js'
import { findOrMakeSigner, type KeySource } from '../files/key-file.js'
import { applyOrder, checkOrder, type Order, removesEvidence } from '../orders/apply.js'
import { type Answer, serveOrders } from '../orders/inbox.js'
import type { OpenedLog } from './log-opener.js'
import { OpenFiles } from './open-files.js'
import type { RemovedCaptures } from './removed-captures.js'
import { wipeScratch } from './row-columns.js'

/** Answers the orders in the inbox of the store writer's log. */
export class OrderServer {
  private readonly keySource: KeySource
  private readonly removed: RemovedCaptures

  constructor(keySource: KeySource, removed: RemovedCaptures) {
    this.keySource = keySource
    this.removed = removed
  }

  /**
   * Carries out each waiting order, after `prepare`. If the disk fails, this throws and the order
   * stays. Orders get the writer's `time`, since a sender's wrong clock would upset the log's ages.
   */
  serveInbox(log: OpenedLog, time: number, prepare: () => void): void {
    const { store, lock } = log.writer
    serveOrders(store, lock.log, (order) => {
      prepare()
      return this.serve(log, { ...order, time })
    })
  }

  private serve(log: OpenedLog, order: Order): Answer {
    const { writer, serialBase } = log
    try {
      checkOrder(writer, order)
    } catch (error) {
      return { refused: messageOf(error) }
    }

    const filesBefore = [...writer.state.vault]
    const receipt = applyOrder(writer, order, () => findOrMakeSigner(writer.store, this.keySource))

    // A later repeat must not become a sighting of bytes that are gone, or that an erasure which
    // this order prepares is about to choose.
    log.openFiles = new OpenFiles()

    if (removesEvidence(order)) wipeScratch()
    if (order.action === 'clear') {
      for (const file of filesBefore) this.removed.addFile({ file, unshipped: false }, serialBase)
    }
    if (order.action === 'erase') this.removed.addErased(order.serials, serialBase)
    return { outcome: receipt }
  }
}
