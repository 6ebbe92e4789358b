// `@tracehound/adapters/archive`: the PostgreSQL archive, for the command line.
// `@tracehound/adapters/archive-url` checks a URL without loading any of this.

export { allowedKeys, changeAllowedKeys, knowsAnyKey } from './allowed-keys.js'
export type { ArchiveQuery } from './archived-traces.js'
export type { Archive } from './connection.js'
export {
  type ArchiveAlert,
  archiveAlerts,
  blankInArchive,
  logsWith,
  permitPurge,
  requireEraser,
} from './custody.js'
export { expireInArchive, expiryInputOf } from './expiry.js'
export { type ExpiryCounts, ExpiryPlan } from './expiry-plan.js'
export { findHoldTexts, logsWithNotes, redactHoldTexts } from './free-text.js'
export {
  type ArchivedHold,
  type ArchivedHoldEvent,
  archivedHolds,
  changeHolds,
  type HoldPlacing,
  holdHistory,
  holdPlacings,
  holdsIn,
} from './holds.js'
export { misindexedEntries } from './index-check.js'
export { requireMigrated, upgradeArchive, withArchive } from './migrations.js'
export { type ArchivedLog, archivedLogs, pullLogs } from './pull.js'
export { searchArchive } from './search.js'
export { retryWhileBusy, shipAll } from './ship.js'
export {
  divergenceText,
  type Setback,
  type Shipment,
  setbackText,
  troubleText,
} from './shipment.js'
export { Shipper } from './shipper.js'
