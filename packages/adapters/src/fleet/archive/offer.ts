// Brings the archive up to a log's checkpoint. If anything interrupts that, running it again does
// the rest.

import { IntegrityError } from '@tracehound/core/format'
import type { CommittedLog, Store } from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { isMigrated } from './migrations.js'
import { refill } from './refill.js'
import type { Setback } from './shipment.js'
import { stage } from './stage.js'

/** How often a shipment starts again on a newer checkpoint, while the log's writer moves on. */
const MAX_ATTEMPTS = 20

/** Takes the place of a refusal if the archive went back into a range that the host has pruned. */
export const CANNOT_CONTINUE = 'the archive ends in a pruned range'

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
  /** Whether to have the archive look through the whole log for rows that it has lost. */
  seeksLostRows: boolean
  /** Is called when the archive is found to have gone back in time. */
  onSetback(setback: Setback): void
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

/** The alert comes before the position is lowered, or a crash in between would hide the setback. */
async function reportSetback(
  route: Route,
  committed: CommittedLog,
  setback: Setback,
): Promise<void> {
  const { archive, destination } = route
  if (isMigrated(archive)) {
    const values = [destination.id, committed.checkpoint.text]
    await archive.query('SELECT tracehound.report_went_back($1, $2)', values)
  }
  route.onSetback(setback)
}

/** Tells the archive whose log it is, and under which id it may have it already. */
async function describeLog(
  { archive, store, log, destination }: Route,
  isNew: boolean,
): Promise<void> {
  if (!isMigrated(archive)) return
  const { id } = destination
  if (isNew) await archive.query('SELECT tracehound.leave_to_host($1, $2)', [id, store.ownLogIds()])
  if (id !== log) await archive.query('SELECT tracehound.name_original($1, $2)', [id, log])
}

/** Registers the log if it is new, and tells retention where the shipment may have to resume. */
async function openLog(route: Route, committed: CommittedLog): Promise<Standing> {
  const { lineage, checkpoint } = committed
  const { archive, store, log, destination } = route
  const [row] = await archive.query('SELECT * FROM tracehound.open_log($1, $2)', [
    destination.id,
    lineage[0],
  ])
  const { size: archiveSize, staged } = row as { size: number; staged: number }
  const { accepted, resumeAt } = store.archivePosition(log) ?? { accepted: 0, resumeAt: [] }
  const hasGoneBack = archiveSize < accepted
  if (hasGoneBack) await reportSetback(route, committed, { log, accepted, found: archiveSize })
  await describeLog(route, archiveSize === 0)

  // Entries that this store did not stage may be of another history, and would be taken for a fork.
  const stagedFromHere = Math.min(checkpoint.size, Math.max(accepted, ...resumeAt))
  const isForeign = staged > archiveSize && staged > stagedFromHere
  if (isForeign) await unstage(route)
  const stagedSize = isForeign ? archiveSize : staged

  // After a restore, the archive's size counts entries that this log lacks. Only a checkpoint that
  // the archive accepts may raise the position, or retention would take new evidence for shipped.
  const knownAccepted = accepted > checkpoint.size ? 0 : Math.min(accepted, archiveSize)
  store.setArchivePosition(log, {
    accepted: knownAccepted,
    resumeAt: [archiveSize, stagedSize, checkpoint.size],
    acceptedOnce: hasGoneBack && accepted <= checkpoint.size ? accepted : undefined,
  })
  return { archiveSize, stagedSize, knownAccepted }
}

/**
 * `again`: staging has to be tried again, on the log's latest checkpoint. `pruned`: the archive's
 * version ends inside a range that is pruned here, so this log cannot be shown to extend it.
 */
async function tryToStage(
  route: Route,
  attempt: { committed: CommittedLog; standing: Standing; isLast: boolean },
): Promise<'staged' | 'again' | 'pruned'> {
  const { archive, store, log, destination } = route
  const { committed, standing, isLast } = attempt
  const hasNewerCheckpoint = (): boolean =>
    !isLast && store.checkpointText(log) !== committed.checkpoint.text
  try {
    const start = { id: destination.id, from: standing.stagedSize }
    const staged = await stage(archive, store, committed, start)
    // A removal that came after the checkpoint is shipped together with the entry that records it,
    // because the archive would not verify otherwise.
    if (staged) return staged.sawRemovals && hasNewerCheckpoint() ? 'again' : 'staged'
    if (standing.stagedSize === standing.archiveSize) return 'pruned'

    // The staged entries end inside a pruned range, so start again from the accepted ones.
    await unstage(route)
    return 'again'
  } catch (error) {
    // What looks like damage may be a file that the writer has replaced since the checkpoint.
    if (error instanceof IntegrityError && hasNewerCheckpoint()) return 'again'
    throw error
  }
}

/**
 * Only a log whose checkpoint the archive has accepted has the entries that belong in its holes.
 */
async function refillLostRows(route: Route, committed: CommittedLog): Promise<void> {
  const { archive, store, log, destination } = route
  if (!route.seeksLostRows || !isMigrated(archive)) return

  // The writer may have pruned or dropped files while the log was being shipped.
  const source = { store, committed: store.committed(log), id: destination.id }
  const refilled = await refill(archive, source)
  const { size } = committed.checkpoint
  if (refilled > 0) route.onSetback({ log, accepted: size, found: size - refilled })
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
    const outcome = await tryToStage(route, { committed, standing, isLast })
    if (outcome === 'again') continue

    // Pruning spares the size that was last shipped from here. So unless the archive went back,
    // another version of the log brought it to this size, and it must refuse the checkpoint.
    if (outcome === 'pruned' && standing.knownAccepted === standing.archiveSize) {
      return { ...standing, size: committed.checkpoint.size, entries: 0, refusal: CANNOT_CONTINUE }
    }
    const offer = await offerCheckpoint(route, committed, standing)
    if (offer.refusal === undefined) await refillLostRows(route, committed)
    return offer
  }
}
