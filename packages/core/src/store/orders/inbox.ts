// Passes orders to the running writer of a log, and its answers back, as files in inbox/<log>/.
// That needs no socket. authority.ts says who may give an order.

import { join } from 'node:path'
import { listIfThere, readFile } from '../files/files.js'
import {
  isDenied,
  messageWithCure,
  unlessDenied,
  unlessInaccessible,
} from '../files/inaccessible.js'
import { randomId, type StoreDirectory, sidePath, writeSideFile } from '../files/layout.js'
import type { InboxOrder } from './authority.js'
import { isOrder, type Receipt } from './order.js'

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
export type Answer = { outcome: Receipt } | Refusal

/** Why an order was not carried out. */
interface Refusal {
  refused: string
  /** Set if the order would be taken once it is signed for this size of the log. */
  size?: number
}

/** An order that lies in an inbox. */
export interface SentOrder {
  /** Returns undefined until the writer has answered. */
  answer(): Answer | undefined
  /** Removes the order, if it is still there, and its answer. */
  withdraw(): void
}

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
export function sendOrder(store: StoreDirectory, log: string, order: InboxOrder): SentOrder {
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

function replyTo(store: StoreDirectory, orderPath: string, answer: Answer): void {
  store.disk.remove(orderPath)
  const answerPath = orderPath.slice(0, -ORDER_SUFFIX.length) + ANSWER_SUFFIX
  writeSideFile(store, answerPath, JSON.stringify(answer))
}

/** Returns undefined unless the file is an order that has not expired or been withdrawn. */
function readWaitingOrder(store: StoreDirectory, path: string): unknown {
  removeIfExpired(store, path)
  return path.endsWith(ORDER_SUFFIX) ? readMessage(store, path) : undefined
}

/**
 * Passes each order in the log's inbox to `handle`, and writes its answer. If `handle` throws, so
 * does this. The order then stays for the next round, unless it failed for want of permission.
 * What cannot be read or answered is passed over, because storing matters more.
 */
export function serveOrders(
  store: StoreDirectory,
  log: string,
  handle: (order: InboxOrder) => Answer,
): void {
  const inbox = sidePath(store, 'inbox', log)
  for (const name of unlessInaccessible(store, () => listIfThere(store.disk, inbox)) ?? []) {
    const path = join(inbox, name)
    const order = unlessInaccessible(store, () => readWaitingOrder(store, path))
    if (order === undefined) continue

    const reply = (answer: Answer): void => unlessDenied(store, () => replyTo(store, path, answer))
    let answer: Answer
    try {
      answer = isOrder(order) ? handle(order) : { refused: 'the order is malformed' }
    } catch (error) {
      if (isDenied(error)) reply({ refused: messageWithCure(store.dir, error) })
      throw error
    }
    reply(answer)
  }
}
