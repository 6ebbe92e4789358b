// Applies the vault's age limit where retention in a log does not reach: orphaned logs, what
// crashes left in aside/, and the store for accesses.

import type { Signer } from '../../chain/signer.js'
import type { ClockReading } from '../../chain/state-shape.js'
import { DEFAULT_SETTINGS, type VaultFile } from '../../chain/state-shape.js'
import { TracehoundError } from '../../errors.js'
import { listIfThere } from '../files/files.js'
import { unlessInaccessible } from '../files/inaccessible.js'
import { findSigner } from '../files/key-file.js'
import { accessStoreOf, listLogs, type StoreDirectory, sidePath } from '../files/layout.js'
import { Lock } from '../files/lock.js'
import type { Moment } from '../files/moment.js'
import { doubtedMs } from '../log/clock-entries.js'
import type { LogWriter } from '../log/log-writer.js'
import { purgeBodies } from '../orders/purge-bodies.js'
import { readCheckpointText } from '../read/committed-state.js'
import { findOrphan, type Orphan } from '../read/orphaned-log.js'
import { tendIdleLogs } from '../retention/idle-logs.js'
import { blankOrphan, type FileOnDisk, planOrphanRemoval } from '../retention/orphan-removal.js'

/** Commits wait while an orphaned log is blanked, so one pass begins no file beyond this much. */
const MAX_BYTES_PER_PASS = 48 * 1024 * 1024

/** Salvaging a log reads all of it, so what was found is used for as long as it cannot change. */
interface KnownOrphan {
  checkpoint: string | undefined
  orphan: Orphan | undefined
  /** The overdue vault files that have nothing left to remove. */
  finished: Set<number>
}

/** A damaged key must not keep the application from storing evidence. */
function ownSignerOf(store: StoreDirectory): Signer[] {
  try {
    const signer = findSigner(store, {})
    return signer ? [signer] : []
  } catch (error) {
    if (error instanceof TracehoundError) return []
    throw error
  }
}

/** Call `apply` each time that the idle logs have been aged. */
export class OutlyingAges {
  private readonly maxAgeMs: number
  private readonly orphans = new Map<string, KnownOrphan>()
  private firstReading: ClockReading | undefined

  constructor(maxAgeMs: number) {
    this.maxAgeMs = maxAgeMs
  }

  /** `unusable` are the ids of the idle logs that could not be opened. */
  apply(writer: LogWriter, moment: Moment, unusable: readonly string[]): void {
    const { store } = writer
    this.firstReading ??= moment.clock
    for (const log of unusable) {
      unlessInaccessible(store, () => this.ageOrphan(writer, moment, log), log)
    }
    unlessInaccessible(store, () =>
      this.ageFragments(store, this.cutoff(writer, moment, undefined)),
    )
    unlessInaccessible(store, () => this.ageAccessStore(writer, moment))
  }

  /** Whatever is no later than this is overdue. No entry can move those times after a clock jump. */
  private cutoff(
    { state }: LogWriter,
    { time, clock }: Moment,
    known: ClockReading | undefined,
  ): number {
    const earlier = known?.boot === clock?.boot ? known : this.firstReading
    const jumpMs = clock && earlier ? clock.bootedAt - earlier.bootedAt : 0
    return time - Math.max(0, jumpMs) - doubtedMs(state, time, this.maxAgeMs) - this.maxAgeMs
  }

  private knownOrphan({ store, signer }: LogWriter, log: string): KnownOrphan {
    const checkpoint = readCheckpointText(store, log)
    let known = this.orphans.get(log)
    if (known === undefined || known.checkpoint !== checkpoint) {
      known = { checkpoint, orphan: findOrphan(store, log, signer), finished: new Set() }
      this.orphans.set(log, known)
    }
    return known
  }

  private ageOrphan(writer: LogWriter, moment: Moment, log: string): void {
    const { store } = writer
    const lock = Lock.take(store, log)
    if (lock === undefined) return

    try {
      const { orphan, finished } = this.knownOrphan(writer, log)
      if (orphan === undefined) return

      const cutoff = this.cutoff(writer, moment, orphan.state?.clock)
      let dueBytes = 0
      const isDue = ({ id, size, mtimeMs }: FileOnDisk, known: VaultFile | undefined): boolean => {
        const isKnownWhole = known !== undefined && (orphan.isIntact || known.bytes >= size)
        const isOverdue = !finished.has(id) && (isKnownWhole ? known.lastTime : mtimeMs) <= cutoff
        if (!isOverdue || dueBytes >= MAX_BYTES_PER_PASS) return false
        dueBytes += size
        return true
      }
      const plan = planOrphanRemoval(store, orphan, { reason: 'age', isDue, liftsHolds: false })

      for (const body of purgeBodies(plan.targets, 'age')) writer.append(body)
      writer.commit()
      blankOrphan(store, lock, plan.files)
      for (const id of plan.finished) finished.add(id)
    } finally {
      lock.release()
    }
  }

  /** A fragment's age counts from when it was set aside. */
  private ageFragments(store: StoreDirectory, cutoff: number): void {
    const { disk } = store
    for (const log of listIfThere(disk, sidePath(store, 'aside'))) {
      for (const name of listIfThere(disk, sidePath(store, 'aside', log))) {
        const path = sidePath(store, 'aside', log, name)
        const info = disk.stat(path)
        if (info !== undefined && info.mtimeMs <= cutoff) disk.remove(path)
      }
    }
  }

  /** Its logs are signed by its own key, or by this store's if this store was a copy. */
  private ageAccessStore({ store, signer }: LogWriter, moment: Moment): void {
    const access = accessStoreOf(store)
    if (listLogs(access).length === 0) return

    const settings = { ...DEFAULT_SETTINGS, vaultMaxAgeMs: this.maxAgeMs }
    for (const each of [...ownSignerOf(access), signer]) {
      const tending = { settings, isWanted: () => true, onUnusable: () => {} }
      tendIdleLogs({ store: access, signer: each, ...moment }, tending)
    }
  }
}
