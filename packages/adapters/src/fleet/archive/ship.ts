// Ships one log of a store, and goes on when the archive refuses it after a restore.
//
// A restored log is behind the archive's, or has forked from it, and the archive will never accept
// it again. It is offered once, which raises the archive's alert, and is then marked as diverged,
// so that its writer starts a new log. If it took evidence before that, it is shipped whole under a
// new id. No entry names its own log, so that needs only a checkpoint with another origin.

import { setTimeout as sleep } from 'node:timers/promises'
import {
  type Entry,
  IntegrityError,
  messageOf,
  parseCheckpoint,
  TracehoundError,
} from '@tracehound/core/format'
import {
  type CommittedLog,
  type Divergence,
  isDenied,
  type KeySource,
  type Store,
} from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { CANNOT_CONTINUE, type Destination, type Offer, offerLog } from './offer.js'
import {
  causeText,
  divergenceText,
  KEY_REFUSAL,
  type Setback,
  type Shipment,
  setbackText,
  UNLISTED_KEY_REFUSAL,
} from './shipment.js'

const BUSY_RETRY_MS = 100
const MAX_BUSY_RETRIES = 300
/**
 * The first key of the advisory lock that a shipper takes. The second is a hash of the log's id.
 */
const SHIPPER_LOCK = 7421
/** The end of the archive's message for a log that another login registered. */
const OTHER_ROLE = 'belongs to another role'

/** What a shipper needs to know for a store that was restored. */
export interface ShipOptions {
  /** Where the signing key is. It is read only to ship a diverged log under a new id. */
  keySource: KeySource
  /** Whether an operator has said that a disputed log comes from a restore. Default: false. */
  isRestored?: boolean | undefined
  /** Whether the archive looks through the whole log for rows that it has lost. Default: false. */
  seeksLostRows?: boolean
}

/** A setback is found only once, so it is told at once, in case the shipment then fails. */
export interface LogShipOptions extends ShipOptions {
  onSetback(setback: Setback): void
}

/** Whether losing the entry would lose a flagged request, or a `purge` of another log. */
function mustReachArchive(entry: Entry | undefined): boolean {
  if (entry?.type === 'gap') return entry.count > 0
  return entry?.type === 'capture' || entry?.type === 'sighting' || entry?.type === 'purge'
}

/** One attempt to ship a log whose advisory lock is taken. */
class LogShipment {
  private readonly archive: Archive
  private readonly store: Store
  private readonly log: string
  private readonly options: LogShipOptions
  private readonly marks: Divergence

  constructor(archive: Archive, store: Store, log: string, options: LogShipOptions) {
    this.archive = archive
    this.store = store
    this.log = log
    this.options = options
    this.marks = store.divergence(log)
  }

  async run(): Promise<Shipment> {
    const shipment = this.marks.isDiverged ? await this.shipDiverged() : await this.shipAsItself()
    const { divergence } = shipment
    if (divergence === undefined) return shipment

    const underNewId = await this.shipDiverged()
    // Then it is the archive that was restored, which has been reported as a setback.
    return divergence === CANNOT_CONTINUE ? underNewId : { ...underNewId, divergence }
  }

  private async shipAsItself(): Promise<Shipment> {
    const { log, marks } = this
    const offer = await this.offer({ id: log, checkpointOf: ({ checkpoint }) => checkpoint.text })
    const { refusal, entries } = offer
    if (refusal === undefined) {
      marks.endDispute()
      return { log, entries, result: 'shipped', inArchive: { id: log, accepted: offer.size } }
    }

    if (refusal === UNLISTED_KEY_REFUSAL) return { log, entries, result: 'refused', cause: refusal }

    // A store that never shipped the log, and signs it with a key that has been retired, may as
    // well be a thief's as a restore. That is for an operator to say.
    const isSuspect = refusal === KEY_REFUSAL && offer.knownAccepted === 0
    if ((isSuspect || marks.isDisputed) && !this.options.isRestored) {
      marks.markDisputed()
      return { log, entries: 0, result: 'refused', cause: refusal, isDisputed: true }
    }
    return this.diverge(offer, marks.isCopied)
  }

  /** `isCopied` says that the log took nothing here, so a longer version of it has it all. */
  private diverge(
    { refusal, size, knownAccepted, archiveSize }: Offer,
    isCopied: boolean,
  ): Shipment {
    let accepted = isCopied && archiveSize >= size ? size : knownAccepted
    // A log that has all of the archive's entries is not refused, so that position was wrong.
    if (knownAccepted === archiveSize) accepted = 0

    this.store.setArchivePosition(this.log, { accepted, resumeAt: [] })
    this.marks.markDiverged()
    return { log: this.log, entries: 0, result: 'shipped', divergence: refusal as string }
  }

  private async shipDiverged(): Promise<Shipment> {
    const { log, store, marks } = this
    const committed = store.committed(log)
    // Its writer may still have stored something before it moved on, so this is asked every time.
    if (marks.archiveId === undefined && !this.hasUnshippedEvidence(committed)) {
      store.setArchivePosition(log, { accepted: committed.checkpoint.size, resumeAt: [] })
      return { log, entries: 0, result: 'shipped' }
    }

    const signer = marks.signerOf(committed, this.options.keySource)
    if (signer === undefined) {
      const cause =
        "it has diverged from the archive's version, and shipping what it has taken since needs " +
        'its signing key; run "tracehound ship" with --key-file'
      return { log, entries: 0, result: 'refused', cause }
    }

    // The archive has nothing under a new id, and that must not be taken for a setback.
    if (marks.archiveId === undefined) store.setArchivePosition(log, { accepted: 0, resumeAt: [] })
    const id = marks.archiveId ?? marks.assignArchiveId()
    const offer = await this.offer({
      id,
      checkpointOf: ({ checkpoint, state }) => {
        if (state.key === signer.key.text) return signer.signCheckpoint(id, checkpoint)
        throw new TracehoundError(
          'store_failed',
          `the key of log ${log} changed while it was shipped`,
        )
      },
    })
    const { refusal, entries, archiveSize } = offer
    const inArchive = { id, accepted: offer.size }
    if (refusal === undefined) return { log, entries, result: 'shipped', shippedAs: id, inArchive }
    // The archive has nothing under this id, so it would refuse any other id as well.
    if (archiveSize === 0) return { log, entries, result: 'refused', cause: refusal }

    // The store has been restored once more, to a time when the log already had this id.
    return this.diverge(offer, false)
  }

  private hasUnshippedEvidence(committed: CommittedLog): boolean {
    const accepted = this.store.archivePosition(this.log)?.accepted ?? 0
    for (const { entry } of this.store.outgoingLinks(committed, accepted)) {
      if (mustReachArchive(entry)) return true
    }
    return false
  }

  private offer(destination: Destination): Promise<Offer> {
    const { archive, store, log } = this
    const { seeksLostRows = false, onSetback } = this.options
    return offerLog({ archive, store, log, destination, seeksLostRows, onSetback })
  }
}

/**
 * An eraser's command registers the log that records it. That must not stop the host's other logs.
 */
function shipmentOfOthersLog(store: Store, log: string): Shipment {
  if (lagOf(store, log) === 0) return { log, entries: 0, result: 'shipped' }
  const cause = `it ${OTHER_ROLE}; ship it with that login, or change its owner in tracehound.logs`
  return { log, entries: 0, result: 'refused', cause }
}

/** Throws if the archive fails. A fault of the log itself is in the result. */
export async function shipLog(
  archive: Archive,
  store: Store,
  log: string,
  options: LogShipOptions,
): Promise<Shipment> {
  // Two shippers with checkpoints of different ages would look like a rollback.
  const [lock] = await archive.query<{ taken: boolean }>(
    `SELECT pg_try_advisory_lock(${SHIPPER_LOCK}, hashtext($1)) AS taken`,
    [log],
  )
  if (!lock?.taken) return { log, entries: 0, result: 'busy' }
  try {
    return await new LogShipment(archive, store, log, options).run()
  } catch (error) {
    if (messageOf(error).endsWith(OTHER_ROLE)) return shipmentOfOthersLog(store, log)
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
 * `warn` gets a sentence for each log that has diverged, or of which the archive has lost a part.
 */
export async function shipAll(
  archive: Archive,
  store: Store,
  options: ShipOptions & { warn(text: string): void },
): Promise<void> {
  for (const log of store.ownLogIds()) {
    await retryWhileBusy(async () => {
      const onSetback = (setback: Setback): void => options.warn(setbackText(setback))
      const shipment = await shipLog(archive, store, log, { ...options, onSetback })
      const { result, cause, divergence } = shipment
      if (divergence !== undefined) options.warn(divergenceText(shipment))
      if (cause !== undefined) {
        throw new IntegrityError(`the archive did not take the log: ${causeText(shipment)}`, {
          log,
        })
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
