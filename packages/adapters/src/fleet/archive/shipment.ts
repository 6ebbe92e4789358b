// What became of an attempt to ship a log, and the words in which an operator is told of it.

/** The archive's word for a checkpoint that is signed by a key which it does not accept. */
export const KEY_REFUSAL = 'not signed by the registered key'
/** Its word for a new log whose key is not on its list. */
export const UNLISTED_KEY_REFUSAL = 'its key may not register a log'

const DISPUTED_HINT =
  'if this store was restored from a backup, confirm that with "tracehound ship --restored"'
const UNLISTED_KEY_HINT =
  'the archive takes only listed keys; "tracehound key" prints this one, and an operator can ' +
  'list it with "tracehound archive keys add"'

/** The archive no longer had all that it had accepted of a log. */
export interface Setback {
  log: string
  /** The number of entries that the archive had accepted. */
  accepted: number
  /** The number that it still had in full. */
  found: number
}

/** What became of one attempt to ship a log. */
export interface Shipment {
  log: string
  /** Entries that the archive gained. */
  entries: number
  /**
   * `busy`: another shipper has the log. `refused`: the archive does not take it, until an operator
   * acts. `damaged`: the log fails its own check.
   */
  result: 'shipped' | 'busy' | 'refused' | 'damaged'
  /** Why it was refused or is damaged. */
  cause?: string
  /** Whether it stays refused until an operator confirms a restore. */
  isDisputed?: boolean
  /** The archive's refusal, if this attempt found that the log has diverged. */
  divergence?: string
  /** The id that a diverged log has in the archive, if it needs one. */
  shippedAs?: string
  /** If the archive accepted a checkpoint, the log's id there and that checkpoint's size. */
  inArchive?: { id: string; accepted: number }
}

/** Tells an operator what a shipment with a `divergence` has found, and what follows from it. */
export function divergenceText({ log, divergence, shippedAs }: Shipment): string {
  const evidence =
    shippedAs === undefined
      ? ''
      : ` What it has taken since is shipped with it as log ${shippedAs}.`
  return (
    `the archive refused log ${log} (${divergence}), and has raised an alert: this store has an ` +
    'older version of the log, so it was restored from a backup, or rolled back by an intruder. ' +
    `New evidence goes to a new log, and the old one stays readable here.${evidence}`
  )
}

/** Tells an operator that the archive has gone back in time, and what follows from it. */
export function setbackText({ log, accepted, found }: Setback): string {
  return (
    `the archive has gone back in time: it had accepted ${accepted} entries of log ${log}, and ` +
    `had only ${found} of them now, so it was restored from an older dump or rows were deleted. ` +
    'What this store still has is shipped again. "tracehound verify --archive" says ' +
    'whether anything is lost.'
  )
}

/** A shipment's `cause`, with its cure if that is known. */
export function causeText({ cause = '', isDisputed }: Shipment): string {
  if (cause === UNLISTED_KEY_REFUSAL) return `${cause}; ${UNLISTED_KEY_HINT}`
  return isDisputed ? `${cause}; ${DISPUTED_HINT}` : cause
}

/** Tells an operator why a shipment with a `cause` failed. */
export function troubleText(shipment: Shipment): string {
  return `log ${shipment.log} is ${shipment.result}: ${causeText(shipment)}`
}
