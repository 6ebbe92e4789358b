// Decides whose order one from the inbox is, and takes no signed order twice.

import type { LogWriter } from '../log/log-writer.js'
import { type InboxOrder, lineageOfSigner, requireOperator } from '../orders/authority.js'
import type { Authority } from '../orders/order.js'

/** With more, all earlier orders are ruled out by their size instead. */
const MAX_REMEMBERED_ORDERS = 1000

/** Whoever can read the inbox can copy a signed order, and put it there again at a worse time. */
export class OrderGate {
  private log: string | undefined
  /** An order that was signed when the log had fewer entries is from before this writer. */
  private leastSize = 0
  private readonly takenSignatures = new Set<string>()

  /** Call it once a log's `open` entry is committed. */
  noteOpened({ lock, committedSize }: LogWriter): void {
    if (lock.log === this.log) return
    this.log = lock.log
    this.forgetBefore(committedSize)
  }

  /** Whether the order has been carried out, or may have been. Its sender can sign it again. */
  isStale({ committedSize }: LogWriter, { signature }: InboxOrder): boolean {
    if (signature === undefined) return false
    const isOfThisRun = signature.size >= this.leastSize && signature.size <= committedSize
    return !isOfThisRun || this.takenSignatures.has(signature.value)
  }

  /** Throws if the signature is wrong, or if only operators may give orders and this is none. */
  authorityOf({ lock, state }: LogWriter, sent: InboxOrder): Authority {
    const { signature, ...order } = sent
    const lineage = signature === undefined ? [] : lineageOfSigner(lock.log, order, signature)

    // A rotation takes only the key that the writer reads for itself, and needs no authority.
    const operators = order.action === 'rotate' ? undefined : state.settings.operators
    requireOperator(lineage, operators)

    // Anyone can make a key, so a stranger's signature is worth as much as none.
    const hasAuthority = operators !== undefined || lineage.includes(state.key)
    return hasAuthority ? { operator: lineage.at(-1) as string } : { unsigned: true }
  }

  noteTaken({ committedSize }: LogWriter, { signature }: InboxOrder): void {
    if (signature === undefined) return
    if (this.takenSignatures.size === MAX_REMEMBERED_ORDERS) this.forgetBefore(committedSize)
    this.takenSignatures.add(signature.value)
  }

  private forgetBefore(size: number): void {
    this.leastSize = size
    this.takenSignatures.clear()
  }
}
