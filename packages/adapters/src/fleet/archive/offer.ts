// Brings the archive up to a log's checkpoint. If anything interrupts that, running it again does
// the rest.

import { IntegrityError } from '@tracehound/core/format'
import type { CommittedLog, Store } from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { stage } from './stage.js'

/** How often a shipment starts again on a newer checkpoint, while the log's writer moves on. */
const MAX_ATTEMPTS = 20

/** The log in the archive that gets the entries. */
export interface Destination {
  id: string
  /** The text of a checkpoint for `committed`, with the origin that goes with `id`. */
  checkpointOf(committed: CommittedLog): string
}

/** Which log goes where. */
export interface Route {
  archive: Archive
  store: Store
  log: string
  destination: Destination
}

/** Where the archive stood before an offer. */
interface Standing {
  /** The number of entries that the archive had accepted, from this store or from any other. */
  archiveSize: number
  /** The same with the staged entries. */
  stagedSize: number
  /** How many of the accepted entries are known to be those of this store's log. */
  knownAccepted: number
}

/** What the archive said to a checkpoint. */
export interface Offer extends Standing {
  /** The size of the checkpoint. */
  size: number
  /** Entries that the archive gained. */
  entries: number
  /** Why the archive refused the checkpoint and raised an alert. Undefined if it accepted it. */
  refusal: string | undefined
}

async function unstage({ archive, destination }: Route): Promise<void> {
  await archive.query('SELECT tracehound.unstage($1)', [destination.id])
}

/** Registers the log if it is new, and tells retention where the shipment may have to resume. */
async function openLog(route: Route, { lineage, checkpoint }: CommittedLog): Promise<Standing> {
  const { archive, store, log, destination } = route
  const [row] = await archive.query('SELECT * FROM tracehound.open_log($1, $2)', [
    destination.id,
    lineage[0],
  ])
  const { size: archiveSize, staged } = row as { size: number; staged: number }
  const { accepted, resumeAt } = store.archivePosition(log) ?? { accepted: 0, resumeAt: [] }

  // Entries that this store did not stage may be of another history, and would be taken for a fork.
  const stagedFromHere = Math.min(checkpoint.size, Math.max(0, ...resumeAt))
  const isForeign = staged > archiveSize && staged > stagedFromHere
  if (isForeign) await unstage(route)
  const stagedSize = isForeign ? archiveSize : staged

  // After a restore, the archive's size counts entries that this log lacks. Only a checkpoint that
  // the archive accepts may raise the position, or retention would take new evidence for shipped.
  const knownAccepted = accepted > checkpoint.size ? 0 : Math.min(accepted, archiveSize)
  store.setArchivePosition(log, {
    accepted: knownAccepted,
    resumeAt: [archiveSize, stagedSize, checkpoint.size],
  })
  return { archiveSize, stagedSize, knownAccepted }
}

/** Returns false if staging has to be tried again, on the log's latest checkpoint. */
async function tryToStage(
  route: Route,
  attempt: { committed: CommittedLog; standing: Standing; isLast: boolean },
): Promise<boolean> {
  const { archive, store, log, destination } = route
  const { committed, standing, isLast } = attempt
  const hasNewerCheckpoint = (): boolean =>
    !isLast && store.checkpointText(log) !== committed.checkpoint.text
  try {
    const start = { id: destination.id, from: standing.stagedSize }
    const staged = await stage(archive, store, committed, start)
    // A removal that came after the checkpoint is shipped together with the entry that records it,
    // because the archive would not verify otherwise.
    if (staged) return !(staged.sawRemovals && hasNewerCheckpoint())

    // Pruning spares every size that was shipped from here, so another version of the log brought
    // the archive to this one. The checkpoint is offered as it is, for the archive to refuse.
    if (standing.stagedSize === standing.archiveSize) return true

    // The staged entries end inside a pruned range, so start again from the accepted ones.
    await unstage(route)
    return false
  } catch (error) {
    // What looks like damage may be a file that the writer has replaced since the checkpoint.
    if (error instanceof IntegrityError && hasNewerCheckpoint()) return false
    throw error
  }
}

/** Asks the archive to accept the staged entries under their checkpoint. */
async function offerCheckpoint(
  { archive, store, log, destination }: Route,
  committed: CommittedLog,
  standing: Standing,
): Promise<Offer> {
  const { size } = committed.checkpoint
  const [answer] = await archive.query<{ refusal: string | null }>(
    'SELECT tracehound.seal($1, $2) AS refusal',
    [destination.id, destination.checkpointOf(committed)],
  )
  if (answer?.refusal) return { ...standing, size, entries: 0, refusal: answer.refusal }

  store.setArchivePosition(log, { accepted: size, resumeAt: [] })
  return { ...standing, size, entries: size - standing.archiveSize, refusal: undefined }
}

/** Stages what the archive lacks of the log, and offers its checkpoint. Damage is thrown. */
export async function offerLog(route: Route): Promise<Offer> {
  for (let attempt = 1; ; attempt++) {
    const committed = route.store.committed(route.log)
    const standing = await openLog(route, committed)
    const isLast = attempt >= MAX_ATTEMPTS
    const isStaged = await tryToStage(route, { committed, standing, isLast })
    if (isStaged) return offerCheckpoint(route, committed, standing)
  }
}
