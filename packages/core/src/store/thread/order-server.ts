// Serves the orders that commands send to a running store writer. Beyond what any writer does for
// an order, it checks whose it is, and sees to it that removed evidence also leaves the memory.

import { messageOf, TracehoundError } from '../../errors.js'
import { findOrMakeSigner, type KeySource } from '../files/key-file.js'
import type { LogWriter } from '../log/log-writer.js'
import { type AuthorisedOrder, appendNote, applyOrder } from '../orders/apply.js'
import type { InboxOrder } from '../orders/authority.js'
import { type Answer, serveOrders } from '../orders/inbox.js'
import { checkOrder, limitedAsUnsigned, releasesOnlySignedHolds } from '../orders/limits.js'
import { type Authority, removesEvidence } from '../orders/order.js'
import type { OpenedLog } from './log-opener.js'
import type { SendReport } from './messages.js'
import { OpenFiles } from './open-files.js'
import { OrderGate } from './order-gate.js'
import type { RemovedCaptures } from './removed-captures.js'
import { wipeScratch } from './row-columns.js'

const STALE_ORDER = 'the order was signed before this run began, or has been carried out already'
const SIGNED_HOLD = "an order that the log's key did not sign cannot release a signed hold"

export interface OrderServerParts {
  keySource: KeySource
  removed: RemovedCaptures
  report: SendReport
}

/** Answers the orders in the inbox of the store writer's log. */
export class OrderServer {
  private readonly parts: OrderServerParts
  private readonly gate = new OrderGate()

  constructor(parts: OrderServerParts) {
    this.parts = parts
  }

  /** Call it once a log's `open` entry is committed. */
  noteOpened(writer: LogWriter): void {
    this.gate.noteOpened(writer)
  }

  /**
   * Carries out each waiting order, after `prepare`. If the disk fails, this throws and the order
   * stays. Orders get the writer's `time`, so that a sender cannot choose when they happened.
   */
  serveInbox(log: OpenedLog, time: number, prepare: () => void): void {
    const { writer } = log
    serveOrders(writer.store, writer.lock.log, (sent) => {
      let authority: Authority
      try {
        authority = this.gate.authorityOf(writer, sent)
      } catch (error) {
        if (!(error instanceof TracehoundError)) throw error
        return this.refuse(sent, error.message)
      }
      if (this.gate.isStale(writer, sent))
        return { refused: STALE_ORDER, size: writer.committedSize }

      prepare()
      const order = 'unsigned' in authority ? limitedAsUnsigned(writer, sent) : sent
      const answer = this.serve(log, { ...order, time, authority })
      this.gate.noteTaken(writer, sent)
      return answer
    })
  }

  private refuse({ action }: InboxOrder, cause: string): Answer {
    const message = `an order to ${action} was refused: ${cause}`
    this.parts.report({ kind: 'order', verdict: 'refused', message })
    return { refused: cause }
  }

  private serve(log: OpenedLog, order: AuthorisedOrder): Answer {
    const { writer } = log
    try {
      checkOrder(writer, order)
    } catch (error) {
      return { refused: messageOf(error) }
    }

    const isUnsigned = 'unsigned' in order.authority
    if (isUnsigned && releasesOnlySignedHolds(writer, order)) {
      writer.time = order.time
      appendNote(writer, order.note, order.authority)
      writer.commit()
      return this.refuse(order, SIGNED_HOLD)
    }

    const answer = this.carryOut(log, order)
    if (isUnsigned && order.action !== 'rotate' && answer.outcome.entries.length > 0) {
      const message = `an unsigned order to ${order.action} was carried out; store.operators refuses those`
      this.parts.report({ kind: 'order', verdict: 'unsigned', message })
    }
    return answer
  }

  private carryOut(log: OpenedLog, order: AuthorisedOrder): Extract<Answer, { outcome: unknown }> {
    const { keySource, removed } = this.parts
    const { writer, serialBase } = log
    const filesBefore = [...writer.state.vault]
    const receipt = applyOrder(writer, order, () => findOrMakeSigner(writer.store, keySource))

    // A later repeat must not become a sighting of bytes that are gone, or that an erasure which
    // this order prepares is about to choose.
    log.openFiles = new OpenFiles()

    if (removesEvidence(order)) wipeScratch()
    if (order.action === 'clear') {
      for (const file of filesBefore) removed.addFile({ file, unshipped: false }, serialBase)
    }
    if (order.action === 'erase') removed.addErased(order.serials, serialBase)
    return { outcome: receipt }
  }
}
