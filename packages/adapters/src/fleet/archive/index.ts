// `@tracehound/adapters/archive`: the PostgreSQL archive, for the command line.
// `@tracehound/adapters/archive-url` checks a URL without loading any of this.

export type { ArchiveQuery } from './archived-traces.js'
export type { Archive } from './connection.js'
export {
  archiveAlerts,
  blankInArchive,
  changeHolds,
  holdsIn,
  logsWith,
  requireEraser,
} from './custody.js'
export { upgradeArchive, withArchive } from './migrations.js'
export { archivedLogs, pullLogs } from './pull.js'
export { searchArchive } from './search.js'
export { divergenceText, retryWhileBusy, type Shipment, shipAll, troubleText } from './ship.js'
export { Shipper } from './shipper.js'
