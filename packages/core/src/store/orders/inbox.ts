// Passes orders to the running writer of a log, and its answers back, as files in inbox/<log>/.
// That needs no socket, and the store's own permissions decide who may give an order.

import { join } from 'node:path'
import { isRuns } from '../../chain/entry.js'
import { isCount, isText, listOf, mapOf, oneOf, optional } from '../../chain/shape.js'
import { listIfThere, readFile } from '../files/files.js'
import { randomId, type StoreDirectory, sidePath, writeSideFile } from '../files/layout.js'
import type { Order, Receipt } from './apply.js'

/** How often a running writer looks for orders. */
export const INBOX_POLL_MS = 100
/** How long a sender waits. An order whose sender has given up must not be carried out later. */
export const ORDER_LIFETIME_MS = 30_000
const MAX_MESSAGE_BYTES = 256 * 1024 * 1024
const ORDER_SUFFIX = '.order'
const ANSWER_SUFFIX = '.answer'

/**
 * The JSON of an answer: the receipt, or why the order was refused. The command and the writer may
 * be of different releases, so the keys cannot change.
 */
export type Answer = { outcome: Receipt } | { refused: string }

/** An order that lies in an inbox. */
export interface SentOrder {
  /** Returns undefined until the writer has answered. */
  answer(): Answer | undefined
  /** Removes the order, if it is still there, and its answer. */
  withdraw(): void
}

/** The compiler insists that every action is here, or a running writer would refuse a new one. */
const ACTIONS: Record<Order['action'], true> = {
  erase: true,
  hold: true,
  release: true,
  clear: true,
  rotate: true,
}

const isOrder = mapOf({
  time: isCount,
  note: mapOf({ actor: isText, salt: isText, reason: optional(isText) }),
  action: oneOf(Object.keys(ACTIONS)),
  files: optional(listOf(mapOf({ file: isCount, ranges: isRuns }))),
  serials: optional(isRuns),
})

/** Returns undefined if there is no such file. A file that is not JSON reads as a refusal. */
function readMessage(store: StoreDirectory, path: string): unknown {
  const text = readFile(store.disk, path, MAX_MESSAGE_BYTES)?.toString()
  if (text === undefined) return undefined

  try {
    return JSON.parse(text)
  } catch {
    return { refused: 'the message is not JSON' } satisfies Answer
  }
}

/** Puts an order into the log's inbox. The caller must withdraw it in the end. */
export function sendOrder(store: StoreDirectory, log: string, order: Order): SentOrder {
  const stem = sidePath(store, 'inbox', log, randomId())
  const orderPath = stem + ORDER_SUFFIX
  const answerPath = stem + ANSWER_SUFFIX
  writeSideFile(store, orderPath, JSON.stringify(order))

  return {
    answer: () => readMessage(store, answerPath) as Answer | undefined,
    withdraw() {
      store.disk.remove(orderPath)
      store.disk.remove(answerPath)
    },
  }
}

function removeIfExpired(store: StoreDirectory, path: string): void {
  const writtenAt = store.disk.stat(path)?.mtimeMs ?? 0
  if (Date.now() - writtenAt > ORDER_LIFETIME_MS) store.disk.remove(path)
}

/**
 * Passes each order in the log's inbox to `handle`, and writes its answer. If `handle` throws, the
 * order stays for the next round.
 */
export function serveOrders(
  store: StoreDirectory,
  log: string,
  handle: (order: Order) => Answer,
): void {
  const inbox = sidePath(store, 'inbox', log)
  for (const name of listIfThere(store.disk, inbox)) {
    const path = join(inbox, name)
    removeIfExpired(store, path)
    if (!name.endsWith(ORDER_SUFFIX)) continue

    // The order is gone if it has expired, or if its sender has withdrawn it.
    const order = readMessage(store, path)
    if (order === undefined) continue

    const answer = isOrder(order) ? handle(order as Order) : { refused: 'the order is malformed' }
    store.disk.remove(path)
    const answerPath = path.slice(0, -ORDER_SUFFIX.length) + ANSWER_SUFFIX
    writeSideFile(store, answerPath, JSON.stringify(answer))
  }
}
