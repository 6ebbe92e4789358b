// Passes orders to the running writer of a log, through files, and its answers back.

import { join } from 'node:path'
import { isRuns } from '../../chain/entry.js'
import { isCount, isText, listOf, mapOf, oneOf, optional } from '../../chain/shape.js'
import { listIfThere, readFile } from '../files/files.js'
import { randomId, type StoreDirectory, sidePath, writeSideFile } from '../files/layout.js'
import type { Order, Receipt } from './apply.js'

export const INBOX_POLL_MS = 100
/** An order whose sender has given up must not be carried out much later. */
export const ORDER_LIFETIME_MS = 30_000
const MAX_ORDER_BYTES = 256 * 1024 * 1024

export type Answer = { outcome: Receipt } | { refused: string }

const isOrder = mapOf({
  time: isCount,
  note: mapOf({ actor: isText, salt: isText, reason: optional(isText) }),
  action: oneOf(['erase', 'hold', 'release', 'clear', 'rotate']),
  files: optional(listOf(mapOf({ file: isCount, ranges: isRuns }))),
  serials: optional(isRuns),
})

function readJson(store: StoreDirectory, path: string): unknown {
  const text = readFile(store.disk, path, MAX_ORDER_BYTES)?.toString()
  try {
    return text === undefined ? undefined : JSON.parse(text)
  } catch {
    return { refused: 'the message is not JSON' } satisfies Answer
  }
}

export interface SentOrder {
  answer(): Answer | undefined
  withdraw(): void
}

export function sendOrder(store: StoreDirectory, log: string, order: Order): SentOrder {
  const base = sidePath(store, 'inbox', log, randomId())
  writeSideFile(store, `${base}.order`, JSON.stringify(order))
  return {
    answer: () => readJson(store, `${base}.answer`) as Answer | undefined,
    withdraw() {
      store.disk.remove(`${base}.order`)
      store.disk.remove(`${base}.answer`)
    },
  }
}

/** If `handle` throws, the order stays for the next round. */
export function serveOrders(
  store: StoreDirectory,
  log: string,
  handle: (order: Order) => Answer,
): void {
  const inbox = sidePath(store, 'inbox', log)
  for (const name of listIfThere(store.disk, inbox)) {
    const path = join(inbox, name)
    if (Date.now() - (store.disk.stat(path)?.mtimeMs ?? 0) > ORDER_LIFETIME_MS)
      store.disk.remove(path)
    const order = name.endsWith('.order') ? readJson(store, path) : undefined
    if (order === undefined) continue
    const answer = isOrder(order) ? handle(order as Order) : { refused: 'the order is malformed' }
    store.disk.remove(path)
    writeSideFile(store, path.replace(/order$/, 'answer'), JSON.stringify(answer))
  }
}
