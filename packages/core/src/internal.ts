// The names that the tests of release 0.1.0 import from this path. Those tests are run unchanged
// against later builds (`npm run test:release`). No package can import this file, and new tests
// should import the module that they test.

import type { Signer } from './chain/signer.js'
import { openStoreReader } from './custody/read/checked-store.js'
import type { Capture, Selection, Selector, StoredLog, StoreReader } from './custody/reading.js'
import type { StoreDirectory } from './store/files/layout.js'
import type { Order, Receipt } from './store/orders/order.js'
import { submitOrder } from './store/orders/submit.js'
import { type ChainLink, type Cursor, scanChainFile as scan } from './store/read/chain-scan.js'

export { checkCheckpoint, parseCheckpoints } from './chain/checkpoint.js'
export { decodeEntry } from './chain/entry.js'
export { checkConsistency, checkInclusion, Frontier } from './chain/merkle.js'
export { pack, unpack } from './chain/messagepack.js'
export { nodeSuite } from './chain/node-suite.js'
export { checkProof } from './chain/proof.js'
export { Signer } from './chain/signer.js'
export { parseVerifierKey } from './chain/verifier-key.js'
export { verifyStore } from './custody/verify/verify-store.js'
export { IntegrityError, TracehoundError } from './errors.js'
export { decodeAnalysis } from './evidence/context.js'
export { nodeDisk } from './store/files/disk.js'
export { replaceFile } from './store/files/files.js'
export { findSigner } from './store/files/key-file.js'
export { listLogs } from './store/files/layout.js'
export { noteOf } from './store/orders/submit.js'
export { checkSnapshot, signSnapshot } from './telemetry/snapshot.js'

export const Catalog: { open: typeof openStoreReader } = { open: openStoreReader }

export function giveOrder(
  store: StoreDirectory,
  signer: Signer,
  log: string,
  order: Order,
): Promise<Receipt> {
  return submitOrder(store, { operator: signer, signer }, log, order)
}

export function listItems(
  reader: StoreReader,
  _query?: object,
  logs: readonly StoredLog[] = reader.logs,
): Iterable<Capture> {
  return reader.captures({ acceptsEntry: (log) => logs.includes(log) })
}

export function scanChainFile(
  ...[content, file, cursor, until, isPruned]: [Uint8Array, string, Cursor, number, boolean]
): Iterable<ChainLink> {
  return scan(content, cursor, { file, until, isPruned })
}

export function selectRecords(log: StoredLog, selector: Selector): Selection {
  return log.selectForErasure(selector)
}
