// `@tracehound/core/store`: reading a store, and acting on it.

export { LOG_ID } from '../chain/checkpoint.js'
export { blockBytes, NAME_BYTES } from '../chain/entry.js'
export { entryFrame, readFrame, subtreeFrame } from '../chain/frames.js'
export { digestMatches } from '../chain/node-suite.js'
export { extendRuns } from '../chain/runs.js'
export { Signer } from '../chain/signer.js'
export { applyEntry, vaultPath } from '../chain/state.js'
export type { LogState } from '../chain/state-shape.js'
export {
  analysisOf,
  contextAt,
  evidenceRef,
  type Item,
  listItems,
  noteFor,
  noteRef,
  type RecordRef,
} from '../custody/captures.js'
export { Catalog, nameOf, type OpenLog } from '../custody/catalog.js'
export { LogView } from '../custody/log-view.js'
export { proveConsistency, proveEntries } from '../custody/prove.js'
export { type Selection, type Selector, selectRecords } from '../custody/selection.js'
export { isBlank, openRecord, type Removal, VaultReader } from '../custody/vault-reader.js'
export { type Verification, verifyStore } from '../custody/verify-store.js'
export { readArchivePosition, writeArchivePosition } from '../store/files/archive-position.js'
export { nodeDisk } from '../store/files/disk.js'
export { keyOpener } from '../store/files/encryption.js'
export {
  createFile,
  listIfThere,
  readFile,
  readInto,
  replaceFile,
  withFile,
  writeAll,
  zeroRanges,
} from '../store/files/files.js'
export { findOrMakeSigner, findSigner, keyPath, keySourceOf } from '../store/files/key-file.js'
export {
  DEFAULT_DIR,
  isPulled,
  listLogs,
  logPath,
  ownLogs,
  prepareStore,
  randomId,
  type StoreDirectory,
  sidePath,
  writeSideFile,
} from '../store/files/layout.js'
export { storeSettings } from '../store/log/open-log.js'
export type { FileRanges, Receipt } from '../store/orders/apply.js'
export { noteOf, recordInStore, submitOrder } from '../store/orders/submit.js'
export {
  type CommittedState,
  loadCommittedState,
  MAX_CHAIN_FILE_BYTES,
  readCheckpointText,
} from '../store/read/committed-state.js'
export type { Gauge } from '../telemetry/metrics.js'
export { checkSnapshot, MAX_SNAPSHOT_BYTES } from '../telemetry/snapshot.js'
