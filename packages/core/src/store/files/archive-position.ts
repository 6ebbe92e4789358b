// How much of a log an archive has. The shipper writes it and retention reads it.
//
// The file is one line of decimal numbers: `accepted`, and then each size in `resumeAt`. It may end
// with `once=` and `acceptedOnce`, which release 0.1.0 takes for one more size.

import { hasMark, readArchiveId } from './copy-marks.js'
import { readFile } from './files.js'
import { unlessDenied } from './inaccessible.js'
import { type StoreDirectory, sidePath, writeSideFile } from './layout.js'

const MAX_POSITION_FILE_BYTES = 256
/** A number of up to 15 digits is always a safe integer. */
const DECIMAL_NUMBERS = /\d{1,15}/g
const ONCE = ' once='

/** How far the shipping of one log has come. */
export interface ArchivePosition {
  /** The number of entries that the archive has accepted under a checkpoint. */
  accepted: number
  /** The log sizes at which the shipper may resume. Pruning keeps the tree's hashes for them. */
  resumeAt: number[]
  /** The higher number that the archive had accepted before it went back in time. */
  acceptedOnce?: number | undefined
}

/** Returns undefined if the log has never had a shipper. */
export function readArchivePosition(
  store: StoreDirectory,
  log: string,
): ArchivePosition | undefined {
  const content = readFile(store.disk, sidePath(store, 'shipped', log), MAX_POSITION_FILE_BYTES)
  if (content === undefined) return undefined

  const [numbers = [], once = []] = content
    .toString()
    .split(ONCE)
    .map((part) => part.match(DECIMAL_NUMBERS)?.map(Number))
  const position = { accepted: numbers[0] ?? 0, resumeAt: numbers.slice(1) }
  return once[0] === undefined ? position : { ...position, acceptedOnce: once[0] }
}

/** The position as a writer takes it: if it may not read it, nothing counts as shipped. */
export function assumedArchivePosition(
  store: StoreDirectory,
  log: string,
): ArchivePosition | undefined {
  const read = unlessDenied(store, () => ({ position: readArchivePosition(store, log) }))
  return read === undefined ? { accepted: 0, resumeAt: [] } : read.position
}

/**
 * The field `shipped` for an entry that removes something from a log of `size` entries. Under the
 * log's signature, it tells a verifier what the archive must have. Without a shipper there is none.
 */
export function shippedField(
  store: StoreDirectory,
  log: string,
  size: number,
): { shipped?: number } {
  const position = assumedArchivePosition(store, log)
  if (position === undefined) return {}

  // The position of a diverged log that is no longer shipped only tells retention not to wait.
  const isShipped = unlessDenied(
    store,
    () => !hasMark(store, 'diverged', log) || readArchiveId(store, log) !== undefined,
  )
  const claims = [isShipped ? position.accepted : 0, position.acceptedOnce ?? 0]
  return { shipped: Math.max(0, ...claims.filter((accepted) => accepted <= size)) }
}

/**
 * Replaces the log's archive position, atomically and durably. An earlier `acceptedOnce` stays until
 * the archive has caught up with it.
 */
export function writeArchivePosition(
  store: StoreDirectory,
  log: string,
  position: ArchivePosition,
): void {
  const { accepted, resumeAt, acceptedOnce = 0 } = position
  const highest = Math.max(acceptedOnce, assumedArchivePosition(store, log)?.acceptedOnce ?? 0)
  const once = highest > accepted ? `${ONCE}${highest}` : ''
  const line = `${[accepted, ...resumeAt].join(' ')}${once}\n`
  writeSideFile(store, sidePath(store, 'shipped', log), line)
}
