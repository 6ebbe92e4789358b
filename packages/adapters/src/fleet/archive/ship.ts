// Brings the archive up to a log's checkpoint. If anything interrupts that, running it again does
// the rest.

import { setTimeout as sleep } from 'node:timers/promises'
import { IntegrityError, parseCheckpoint, TracehoundError } from '@tracehound/core/format'
import { type CommittedLog, isDenied, type Store } from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { stage } from './stage.js'

/** How often a shipment starts again on a newer checkpoint, while the log's writer moves on. */
const MAX_ATTEMPTS = 20
const BUSY_RETRY_MS = 100
const MAX_BUSY_RETRIES = 300
/**
 * The first key of the advisory lock that a shipper takes. The second is a hash of the log's id.
 */
const SHIPPER_LOCK = 7421

/** What became of one attempt to ship a log. */
export interface Shipment {
  log: string
  /** Entries that the archive gained. */
  entries: number
  /**
   * `busy`: another shipper has the log. `refused`: the archive raised an alert. `damaged`: the log
   * fails its own check.
   */
  result: 'shipped' | 'busy' | 'refused' | 'damaged'
  /** Why it was refused or is damaged. */
  cause?: string
}

/** How many of a log's entries the archive has accepted, and how many with the staged ones. */
interface ArchiveSizes {
  size: number
  staged: number
}

/** Registers the log if it is new, and tells retention where the shipment may have to resume. */
async function openLog(
  archive: Archive,
  store: Store,
  { log, lineage, checkpoint }: CommittedLog,
): Promise<ArchiveSizes> {
  const [row] = await archive.query('SELECT * FROM tracehound.open_log($1, $2)', [log, lineage[0]])
  const sizes = row as ArchiveSizes
  store.setArchivePosition(log, { accepted: sizes.size, resumeAt: [sizes.staged, checkpoint.size] })
  return sizes
}

/** Returns false if staging has to be tried again, on the log's latest checkpoint. */
async function tryToStage(
  archive: Archive,
  store: Store,
  attempt: { committed: CommittedLog; sizes: ArchiveSizes; isLast: boolean },
): Promise<boolean> {
  const { committed, sizes, isLast } = attempt
  const hasNewerCheckpoint = (): boolean =>
    !isLast && store.checkpointText(committed.log) !== committed.checkpoint.text
  try {
    const staged = await stage(archive, store, committed, sizes.staged)
    // A removal that came after the checkpoint is shipped together with the entry that records it,
    // because the archive would not verify otherwise.
    if (staged) return !(staged.sawRemovals && hasNewerCheckpoint())

    if (sizes.staged === sizes.size) {
      throw new IntegrityError(
        `the archive has ${sizes.size} entries, and the log has pruned a range that they end in`,
      )
    }
    // The staged entries end inside a pruned range, so start again from the accepted ones.
    await archive.query('SELECT tracehound.unstage($1)', [committed.log])
    return false
  } catch (error) {
    // What looks like damage may be a file that the writer has replaced since the checkpoint.
    if (error instanceof IntegrityError && hasNewerCheckpoint()) return false
    throw error
  }
}

/** Asks the archive to accept the staged entries under their checkpoint. */
async function offerCheckpoint(
  archive: Archive,
  store: Store,
  { log, checkpoint }: CommittedLog,
  acceptedBefore: number,
): Promise<Shipment> {
  const [answer] = await archive.query<{ refusal: string | null }>(
    'SELECT tracehound.seal($1, $2) AS refusal',
    [log, checkpoint.text],
  )
  if (answer?.refusal) return { log, entries: 0, result: 'refused', cause: answer.refusal }
  store.setArchivePosition(log, { accepted: checkpoint.size, resumeAt: [] })
  return { log, entries: checkpoint.size - acceptedBefore, result: 'shipped' }
}

async function shipUnderLock(archive: Archive, store: Store, log: string): Promise<Shipment> {
  for (let attempt = 1; ; attempt++) {
    const committed = store.committed(log)
    const sizes = await openLog(archive, store, committed)
    const isLast = attempt >= MAX_ATTEMPTS
    const isStaged = await tryToStage(archive, store, { committed, sizes, isLast })
    if (isStaged) return offerCheckpoint(archive, store, committed, sizes.size)
  }
}

/** Throws if the archive fails. A fault of the log itself is in the result. */
export async function shipLog(archive: Archive, store: Store, log: string): Promise<Shipment> {
  // Two shippers with checkpoints of different ages would look like a rollback.
  const [lock] = await archive.query<{ taken: boolean }>(
    `SELECT pg_try_advisory_lock(${SHIPPER_LOCK}, hashtext($1)) AS taken`,
    [log],
  )
  if (!lock?.taken) return { log, entries: 0, result: 'busy' }
  try {
    return await shipUnderLock(archive, store, log)
  } catch (error) {
    if (!(error instanceof IntegrityError)) throw error
    return { log, entries: 0, result: 'damaged', cause: error.message }
  } finally {
    await archive.query(`SELECT pg_advisory_unlock(${SHIPPER_LOCK}, hashtext($1))`, [log])
  }
}

/** Repeats `attempt` while it resolves to true, which says that another shipper has `what`. */
export async function retryWhileBusy(
  attempt: () => Promise<boolean>,
  what = 'a log of this store',
): Promise<void> {
  for (let retries = 0; ; retries++) {
    const isBusy = await attempt()
    if (!isBusy) return
    if (retries === MAX_BUSY_RETRIES) {
      throw new TracehoundError('store_failed', `another shipper keeps ${what}`)
    }
    await sleep(BUSY_RETRY_MS)
  }
}

/**
 * Ships every log of the store, and waits for any that another shipper has. Throws on a refusal.
 */
export async function shipAll(archive: Archive, store: Store): Promise<void> {
  for (const log of store.ownLogIds()) {
    await retryWhileBusy(async () => {
      const { result, cause } = await shipLog(archive, store, log)
      if (cause !== undefined) {
        throw new IntegrityError(`the archive did not take the log: ${cause}`, { log })
      }
      return result === 'busy'
    }, `log ${log}`)
  }
}

/** Tells retention that the logs have a shipper, even if the archive is then never reached. */
export function markForShipping(store: Store): void {
  for (const log of store.ownLogIds()) {
    try {
      if (store.archivePosition(log) !== undefined) continue
      store.setArchivePosition(log, { accepted: 0, resumeAt: [] })
    } catch (error) {
      // The log's own shipment reports this.
      if (!isDenied(error)) throw error
    }
  }
}

/** The number of a log's committed entries that the archive is not known to have. */
export function lagOf(store: Store, log: string): number {
  const { size } = parseCheckpoint(store.checkpointText(log) ?? '')
  return Math.max(0, size - (store.archivePosition(log)?.accepted ?? 0))
}
