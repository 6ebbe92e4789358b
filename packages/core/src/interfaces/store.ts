// `@tracehound/core/store`: reading a store, acting on it, and copying it to an archive and back.
// Everything begins with `new Store(dir)`.

export { Store } from '../custody/store.js'
export { nodeDisk } from '../store/files/disk.js'
export { isDenied } from '../store/files/inaccessible.js'

// Reading, through `store.read()` and `store.verify()`.

export { SerialSet } from '../custody/read/serial-set.js'
export { SightingTally } from '../custody/read/sighting-tally.js'
export type {
  Capture,
  CaptureQuery,
  CommittedLog,
  ErasedTrace,
  FoundCapture,
  FoundSighting,
  FoundTrace,
  ReadOptions,
  RecordRef,
  Removal,
  Selection,
  Selector,
  Sighting,
  SightingSample,
  StoredLog,
  StoreReader,
  Trace,
  TraceEntry,
  TraceQuery,
} from '../custody/reading.js'
export type { Verification, VerifyOptions } from '../custody/verify/verify-store.js'

// Acting, through `store.operator(keys, note)`.

export type { FileRanges, LogRanges } from '../chain/entry.js'
export { Signer } from '../chain/signer.js'
export { type Access, accessTargetsOf } from '../custody/access.js'
export type { Clearing, Operator } from '../custody/operator.js'
export { type KeySource, keySourceOf } from '../store/files/key-file.js'
export { isOperator } from '../store/orders/authority.js'
export type { Receipt } from '../store/orders/order.js'
export { noteOf, type OrderKeys } from '../store/orders/submit.js'

// Planning holds and erasures, from what a reader has found.

export type { LogErasure } from '../custody/erase/erase-records.js'
export type { Leftover } from '../custody/erase/leftovers.js'
export { Mentions } from '../custody/erase/mentions.js'
export { type FoundNotes, findNotes, type NoteSearch } from '../custody/erase/notes.js'
export type { UnreadableMatches } from '../custody/erase/unreadable.js'
export { type HeldLog, type HoldEvent, holdsInState } from '../custody/holds/held-log.js'
export { caseNameOf, holdLabel, isHoldLabel, isHoldNamed } from '../custody/holds/hold-id.js'
export { type ListedHold, listHolds } from '../custody/holds/list.js'
export { type LogPlan, planHold, planRelease } from '../custody/holds/plan.js'
export { type HoldSurvey, surveyHolds } from '../custody/holds/release-choice.js'

// Copying, through `store.outgoingLinks()` and `store.restoreLogs()`, and reading copied records.

export type { Backup, BackupOptions } from '../custody/copy/backup.js'
export type { Divergence } from '../custody/copy/divergence.js'
export { isRetentionReason } from '../custody/copy/host-removals.js'
export type { ArchivedLink, LogCopy, PurgeRuling } from '../custody/copy/log-copy.js'
export type { CopiedLink, OutgoingLink } from '../custody/copy/outgoing.js'
export type { RestoreFindings, RestoreOptions } from '../custody/copy/restore.js'
export { isBlank, openRecord, recordsIn } from '../custody/record-checks.js'
export { keyOpener } from '../store/files/encryption.js'

// The status of the applications that write to a store.

export { StoreSnapshots } from '../custody/store-snapshots.js'
export type { Gauge } from '../telemetry/metrics.js'
export { checkSnapshot } from '../telemetry/snapshot.js'
export { readSnapshotFiles } from '../telemetry/snapshot-files.js'
