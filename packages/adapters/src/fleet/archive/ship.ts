// Brings the archive up to a log's checkpoint. Whatever interrupts it, running it again does the rest.

import { setTimeout as sleep } from 'node:timers/promises'
import { TracehoundError } from '@tracehound/core/adapter'
import { IntegrityError, parseCheckpoint } from '@tracehound/core/format'
import {
  loadCommittedState,
  ownLogs,
  readArchivePosition,
  readCheckpointText,
  type StoreDirectory,
  writeArchivePosition,
} from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { stage } from './stage.js'

const MAX_ROUNDS = 20
const BUSY_RETRY_MS = 100
const MAX_BUSY_RETRIES = 300

export interface Shipment {
  log: string
  /** Entries that the archive gained. */
  entries: number
  /** `busy`: another shipper has the log. `refused`: the archive raised an alert. `damaged`: the log fails its check. */
  outcome: 'shipped' | 'busy' | 'refused' | 'damaged'
  cause?: string
}

async function shipLocked(archive: Archive, store: StoreDirectory, log: string): Promise<Shipment> {
  let head = loadCommittedState(store, log)
  let size: number
  for (let round = 1; ; round++) {
    const [opened] = (await archive.query('SELECT * FROM tracehound.open_log($1, $2)', [
      log,
      head.lineage[0],
    ])) as [{ size: number; staged: number }]
    const { staged } = opened
    size = opened.size
    const hasMoved = (): boolean =>
      round < MAX_ROUNDS && readCheckpointText(store, log) !== head.checkpoint.text
    writeArchivePosition(store, log, { accepted: size, resumeAt: [staged, head.checkpoint.size] })
    try {
      const sent = await stage(archive, store, head, staged)
      if (sent === undefined && staged === size)
        throw new IntegrityError(
          `the archive has ${size} entries, and the log has pruned a range that they end in`,
        )
      if (sent === undefined) await archive.query('SELECT tracehound.unstage($1)', [log])
      // An erasure or a removal that came after the checkpoint is shipped with it, so that the archive verifies.
      else if (!sent.sawRemovals || !hasMoved()) break
    } catch (error) {
      if (!(error instanceof IntegrityError) || !hasMoved()) throw error
    }
    head = loadCommittedState(store, log)
  }
  const [sealed] = await archive.query<{ refusal: string | null }>(
    'SELECT tracehound.seal($1, $2) AS refusal',
    [log, head.checkpoint.text],
  )
  if (sealed?.refusal) return { log, entries: 0, outcome: 'refused', cause: sealed.refusal }
  writeArchivePosition(store, log, { accepted: head.checkpoint.size, resumeAt: [] })
  return { log, entries: head.checkpoint.size - size, outcome: 'shipped' }
}

export async function shipLog(
  archive: Archive,
  store: StoreDirectory,
  log: string,
): Promise<Shipment> {
  // Two shippers with checkpoints of different ages would look like a rollback.
  const [lock] = await archive.query<{ taken: boolean }>(
    'SELECT pg_try_advisory_lock(7421, hashtext($1)) AS taken',
    [log],
  )
  if (!lock?.taken) return { log, entries: 0, outcome: 'busy' }
  try {
    return await shipLocked(archive, store, log)
  } catch (error) {
    if (error instanceof IntegrityError)
      return { log, entries: 0, outcome: 'damaged', cause: error.message }
    throw error
  } finally {
    await archive.query('SELECT pg_advisory_unlock(7421, hashtext($1))', [log])
  }
}

/** Repeats `attempt` for as long as it resolves to true, which says that another shipper has `what`. */
export async function retryWhileBusy(
  attempt: () => Promise<boolean>,
  what = 'a log of this store',
): Promise<void> {
  for (let retries = 0; await attempt(); retries++) {
    if (retries === MAX_BUSY_RETRIES)
      throw new TracehoundError('store_failed', `another shipper keeps ${what}`)
    await sleep(BUSY_RETRY_MS)
  }
}

/** From the first attempt on, retention knows that a log has a shipper, even if the archive was never reached. */
export function markForShipping(store: StoreDirectory): void {
  for (const log of ownLogs(store))
    if (readArchivePosition(store, log) === undefined)
      writeArchivePosition(store, log, { accepted: 0, resumeAt: [] })
}

/** Committed entries that the archive is not known to have. */
export function lagOf(store: StoreDirectory, log: string): number {
  return Math.max(
    0,
    parseCheckpoint(readCheckpointText(store, log) ?? '').size -
      (readArchivePosition(store, log)?.accepted ?? 0),
  )
}
