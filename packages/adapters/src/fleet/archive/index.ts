// The archive, for the command line.

export { type Archive, upgradeArchive, withArchive } from './connection.js'
export {
  archiveAlerts,
  blankInArchive,
  changeHolds,
  holdsIn,
  logsWith,
  requireEraser,
} from './custody.js'
export { archivedLogs, pullLogs } from './pull.js'
export { searchArchive } from './search.js'
export { retryWhileBusy, type Shipment, shipLog } from './ship.js'
export { Shipper } from './shipper.js'
