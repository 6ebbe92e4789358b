// `@tracehound/core/store`: reading a store, acting on it, and copying it to an archive and back.
// Everything begins with `new Store(dir)`.

// The names below go once nothing imports them. Do not use them.
export { blockBytes, NAME_BYTES } from '../chain/entry.js'
export { entryFrame, readFrame, subtreeFrame } from '../chain/frames.js'
export { digestMatches } from '../chain/node-suite.js'
export { extendRuns } from '../chain/runs.js'
// Acting: `store.operator(signer, note)`.
export { Signer } from '../chain/signer.js'
export { applyEntry, vaultPath } from '../chain/state.js'
export type { LogState } from '../chain/state-shape.js'
// Copying: `store.outgoingLinks()` and `store.restoreLogs()`, and reading an archive's records.
export type { CopiedLink, OutgoingLink } from '../custody/copy/outgoing.js'
export type { LogCopy, RestoreOptions } from '../custody/copy/restore.js'
export { type Access, accessTargetsOf, type Operator } from '../custody/operator.js'
export {
  analysisOf,
  contextAt,
  evidenceRef,
  type Item,
  listItems,
  noteFor,
  noteRef,
} from '../custody/read/captures.js'
export { LogView } from '../custody/read/log-view.js'
export { proveConsistency, proveEntries } from '../custody/read/prove.js'
export { selectRecords } from '../custody/read/selection.js'
export { Catalog, nameOf, type OpenLog } from '../custody/read/stored-log.js'
export { VaultReader } from '../custody/read/vault-reader.js'
// Reading: `store.read()` and `store.verify()`.
export type {
  Capture,
  CaptureQuery,
  CommittedLog,
  RecordRef,
  Removal,
  Selection,
  Selector,
  StoredLog,
  StoreReader,
} from '../custody/reading.js'
export { isBlank, openRecord, recordsIn } from '../custody/records.js'
export { Store } from '../custody/store.js'
export type { Verification, VerifyOptions } from '../custody/verify/verify-store.js'
export { verifyStore } from '../custody/verify/verify-store.js'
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
// The status of the applications that write to it.
export type { Gauge } from '../telemetry/metrics.js'
export { checkSnapshot, MAX_SNAPSHOT_BYTES } from '../telemetry/snapshot.js'
export { readSnapshotFiles } from '../telemetry/snapshot-files.js'
