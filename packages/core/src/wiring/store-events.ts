// Acts on the write queue's events. They change health and metrics, announce checkpoints, and take
// out of memory the evidence that the vault no longer has.

import { runsInclude } from '../chain/runs.js'
import { severityAt } from '../chain/severity.js'
import {
  asEvidenceOf,
  type Quarantine,
  type QuarantinedEvidence,
} from '../quarantine/quarantine.js'
import type { StoreEvent } from '../store/queue/write-queue.js'
import type { Counter } from '../telemetry/metrics.js'
import type { Telemetry } from './telemetry.js'

const UNANNOUNCED_END =
  'an earlier run ended unannounced, and may have lost the requests of its last moments'

/** The parts that the store's events act on. */
export interface StoreEventParts extends Telemetry {
  quarantine: Quarantine
  /** Overwrites the copies of evidence that are left in the write queue's reused buffers. */
  wipeWriteBuffers(): void
  /** Is given each capture that the store writer made of a repeat, for the hounds. */
  onCapture(evidence: QuarantinedEvidence): void
}

type EventOf<Kind extends StoreEvent['kind']> = Extract<StoreEvent, { kind: Kind }>

class StoreEventHandler {
  private readonly parts: StoreEventParts
  private readonly commits: Counter
  private readonly removedFiles: Counter
  private readonly removedUnshippedFiles: Counter
  private readonly lostScents: Counter
  private readonly unannouncedEnds: Counter
  private readonly damagedFiles: Counter
  private readonly checkedBytes: Counter
  private readonly checkPasses: Counter
  private latestCheckpoint = ''
  private committedEntries = 0
  private shippedEntries = 0
  /** Whether the last attempt to write failed. Either this or a full disk is `store_failed`. */
  private isWriteFailing = false
  private isDiskFull = false

  constructor(parts: StoreEventParts) {
    const { metrics } = parts
    this.parts = parts
    this.commits = metrics.counter('commits', 'Checkpoints signed.')
    this.removedFiles = metrics.counter(
      'vault_files_removed',
      'Vault files removed by retention or disk clear.',
    )
    this.removedUnshippedFiles = metrics.counter(
      'vault_files_removed_unshipped',
      'Vault files removed before the archive had them.',
    )
    this.lostScents = metrics.counter('scents_lost', 'Accepted scents that could not be stored.')
    this.damagedFiles = metrics.counter('damaged_files', 'Stored files found to be damaged.')
    this.checkedBytes = metrics.counter('checked_bytes', 'Bytes read by the background check.')
    this.checkPasses = metrics.counter('check_passes', 'Whole passes of the background check.')
    this.unannouncedEnds = metrics.counter(
      'unannounced_ends',
      'Earlier runs that this one found to have been killed.',
    )
  }

  handle(event: StoreEvent): void {
    const { faults } = this.parts
    switch (event.kind) {
      case 'committed':
        this.handleCommit(event)
        this.analyseCapturedRepeats(event)
        break
      case 'failed':
        this.isWriteFailing = true
        this.raiseStoreFailed(event.message)
        break
      case 'space':
        this.handleFreeSpace(event)
        break
      case 'unusable':
        faults.raise('log_damaged', event.message)
        break
      case 'inaccessible':
        if (event.what === 'log') faults.raise('log_inaccessible', event.message)
        else faults.note('file_inaccessible', event.message)
        break
      case 'clock':
        faults.note('clock_jumped', event.message)
        break
      case 'order':
        faults.note(`order_${event.verdict}`, event.message)
        break
      case 'unannounced':
        this.unannouncedEnds.value++
        this.parts.logger.write('warn', { code: 'unannounced_end' }, UNANNOUNCED_END)
        break
      case 'damaged':
        this.damagedFiles.value++
        faults.raise('log_damaged', event.message)
        break
      case 'checked':
        this.checkedBytes.value += event.bytes
        this.checkPasses.value += event.passes
        if (event.passes > 0) faults.clear('check_failed')
        break
      case 'unchecked':
        faults.raise('check_failed', `the check for damage is incomplete: ${event.message}`)
        break
      case 'lost':
        this.handleLoss(event)
        break
      case 'shipped':
        this.handleArchivePosition(event)
        break
      case 'measured':
        this.handleStoreSize(event)
        break
      case 'erased':
        this.forgetEvidence((serial) => runsInclude(event.serials, serial))
        break
      case 'moved':
        // Erasures in the log that was left are no longer reported, so its evidence must go now.
        this.forgetEvidence(() => true)
        break
      case 'removed':
        this.handleRemovedFile(event)
        break
      default:
        // A kind of event that has no case above fails the type check here.
        event satisfies never
    }
  }

  private raiseStoreFailed(cause: string): void {
    this.parts.faults.raise('store_failed', `evidence cannot be stored: ${cause}`, 'critical')
  }

  private handleFreeSpace({ shortage }: EventOf<'space'>): void {
    this.isDiskFull = shortage !== undefined
    if (shortage !== undefined) this.raiseStoreFailed(shortage)
    else if (!this.isWriteFailing) this.parts.faults.clear('store_failed')
  }

  private handleCommit({ origin, size, checkpoint }: EventOf<'committed'>): void {
    const { faults, events } = this.parts
    this.isWriteFailing = false
    // A batch with nothing in it is confirmed on a full disk too.
    if (!this.isDiskFull) faults.clear('store_failed')
    faults.clear('store_stalled')

    // A batch that added no entry is confirmed with the checkpoint that there already is.
    if (checkpoint === this.latestCheckpoint) return

    this.latestCheckpoint = checkpoint
    this.committedEntries = size
    this.commits.value++
    events.emit('checkpoint.sealed', { origin, size, checkpoint })
  }

  private analyseCapturedRepeats({ capturedRepeats }: EventOf<'committed'>): void {
    const { quarantine, onCapture } = this.parts
    for (const capture of capturedRepeats) {
      const evidence = quarantine.find(capture.signature)
      if (evidence !== undefined) onCapture(asEvidenceOf(capture, evidence))
    }
  }

  private handleLoss({ scents, message }: EventOf<'lost'>): void {
    this.lostScents.value += scents
    this.parts.faults.raise('scents_lost', `${scents} accepted scents were not stored: ${message}`)
  }

  private handleArchivePosition({ size }: EventOf<'shipped'>): void {
    const { metrics } = this.parts
    this.shippedEntries = size

    // A shipper in this process registers the gauge itself, and its gauge covers all logs.
    if (metrics.find('archive_lag_entries')) return
    metrics.gauge('archive_lag_entries', 'Committed entries that the archive lacks.', () =>
      Math.max(0, this.committedEntries - this.shippedEntries),
    )
  }

  private handleStoreSize({ bytes, maxBytes, problem }: EventOf<'measured'>): void {
    const { metrics, faults } = this.parts
    metrics.gauge('store_bytes', 'The size of the whole store.', () => bytes, maxBytes)
    if (problem === undefined) faults.clear('store_over_cap')
    else faults.raise('store_over_cap', problem)
  }

  private handleRemovedFile({ rank, serialEnd, unshipped, wasNew }: EventOf<'removed'>): void {
    const { quarantine, faults } = this.parts
    this.removedFiles.value++
    quarantine.forgetBelow(rank, serialEnd)
    if (wasNew) {
      faults.note(
        'dropped_new',
        `the store is at its cap, and removes ${severityAt(rank)} evidence as it arrives; ` +
          'raise the cap, set an age limit, or run "tracehound disk clear"',
      )
    }
    if (!unshipped) return

    this.removedUnshippedFiles.value++
    faults.note('dropped_unshipped', 'retention removed evidence that the archive does not have')
  }

  private forgetEvidence(shouldForget: (serial: number) => boolean): void {
    this.parts.quarantine.forget(shouldForget)
    this.parts.wipeWriteBuffers()
  }
}

/** Registers the store's counters, and returns the function that takes the write queue's events. */
export function storeEventHandler(parts: StoreEventParts): (event: StoreEvent) => void {
  const handler = new StoreEventHandler(parts)
  return (event) => handler.handle(event)
}
