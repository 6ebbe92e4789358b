// The store writer's periodic tasks, which are due whether or not batches arrive.

import type { Settings } from '../../chain/state-shape.js'
import type { IntegrityError } from '../../errors.js'
import { readArchivePosition } from '../files/archive-position.js'
import { findShortage } from '../files/free-space.js'
import { unlessInaccessible } from '../files/inaccessible.js'
import { HEARTBEAT_MS } from '../files/lock.js'
import type { Moment } from '../files/moment.js'
import { CLOCK_TOLERANCE_MS } from '../files/moment.js'
import { hasOpenRun } from '../files/run-file.js'
import { isCopied, mayGoOnIn } from '../log/copied-logs.js'
import type { LogWriter } from '../log/log-writer.js'
import type { LogOpening } from '../log/open-log.js'
import { hasOverdueFiles, tendIdleLogs } from '../retention/idle-logs.js'
import { removeSpareNotes } from '../retention/remove-file.js'
import type { SendReport } from './messages.js'
import { OutlyingAges } from './outlying-ages.js'

const ENDED_RUNS_INTERVAL_MS = 5000
const AGEING_INTERVAL_MS = 60_000
const FREE_SPACE_INTERVAL_MS = 5000

function clockOffsetMs(): number {
  return Date.now() - performance.now()
}

export interface UpkeepParts {
  settings: Settings
  minFreeBytes: number | undefined
  report: SendReport
  onCommitted: LogOpening['onCommitted']
  onUnusable(error: IntegrityError): void
}

/** Runs each task at its own interval. `now` only paces them, and is never written to a log. */
export class Upkeep {
  private readonly parts: UpkeepParts
  private readonly outlying: OutlyingAges
  private nextBeatAt = 0
  private nextSpareNotesAt = 0
  private nextEndedRunsAt = 0
  private nextAgeingAt = 0
  private nextFreeSpaceAt = 0
  /** What was last reported about the disk, or undefined before the first report. */
  private wasDiskFull: boolean | undefined
  /** How far the system clock was ahead of the steady one in the last round. */
  private clockOffsetMs = clockOffsetMs()

  constructor(parts: UpkeepParts) {
    this.parts = parts
    this.outlying = new OutlyingAges(parts.settings.vaultMaxAgeMs)
  }

  /** Keeps the lock alive, and reports how much of the log the archive has. */
  beatIfDue({ store, lock }: LogWriter, now: number): void {
    if (now < this.nextBeatAt) return

    lock.beat()
    this.nextBeatAt = now + HEARTBEAT_MS

    const position = unlessInaccessible(store, () => readArchivePosition(store, lock.log))
    if (position !== undefined) this.parts.report({ kind: 'shipped', size: position.accepted })
  }

  /**
   * Reports when the disk becomes too full for evidence, and when it has room again, so that health
   * shows it before a request comes. A full disk is looked at in every round.
   */
  watchFreeSpaceIfDue({ store }: LogWriter, now: number): void {
    if (this.wasDiskFull === false && now < this.nextFreeSpaceAt) return
    this.nextFreeSpaceAt = now + FREE_SPACE_INTERVAL_MS

    const shortage = findShortage(store, 0, this.parts.minFreeBytes)
    const isDiskFull = shortage !== undefined
    if (isDiskFull !== this.wasDiskFull) this.parts.report({ kind: 'space', shortage })
    this.wasDiskFull = isDiskFull
  }

  /** The evidence that a note outlasted its file for can be in any log, and go at any time. */
  removeSpareNotesIfDue(writer: LogWriter, now: number): void {
    if (now < this.nextSpareNotesAt) return
    this.nextSpareNotesAt = now + AGEING_INTERVAL_MS
    removeSpareNotes(writer)
    writer.commit()
  }

  /** Records how the runs of the logs that have no writer ended, and applies the age limit there. */
  tendIdleLogsIfDue(writer: LogWriter, now: number, moment: Moment): void {
    const { store, signer, lock } = writer
    if (moment.clock !== undefined) this.waitAfterClockJump(now)
    if (now < this.nextEndedRunsAt) return
    const { settings, onCommitted } = this.parts
    const hasAgeLimit = settings.vaultMaxAgeMs > 0 || settings.chainMaxAgeMs > 0
    const agesAll = hasAgeLimit && now >= this.nextAgeingAt

    // These are set first, so that an idle log that cannot be written does not fail every retry.
    this.nextEndedRunsAt = now + ENDED_RUNS_INTERVAL_MS
    if (agesAll) this.nextAgeingAt = now + AGEING_INTERVAL_MS

    const needsTending = (log: string): boolean => {
      // Any entry would fork a copied log from the archive's version, so only old evidence may.
      const wouldFork = isCopied(store, log) && !mayGoOnIn(store, log)
      if (wouldFork) return agesAll && hasOverdueFiles(store, log, settings, moment.time)
      return agesAll || hasOpenRun(store, log)
    }
    const isWanted = (log: string): boolean =>
      log !== lock.log && unlessInaccessible(store, () => needsTending(log), log) === true
    const unusable: string[] = []
    const onUnusable = (error: IntegrityError): void => {
      this.parts.onUnusable(error)
      if (error.place.log !== undefined) unusable.push(error.place.log)
    }
    // Applying the age limit applies all of this process's settings, its caps too. A visit that only
    // records a kill applies none of them, because the killed process may have had higher caps.
    const tending = { settings: agesAll ? settings : undefined, isWanted, onUnusable }
    tendIdleLogs({ store, signer, ...moment, onCommitted }, tending)
    if (agesAll && settings.vaultMaxAgeMs > 0) this.outlying.apply(writer, moment, unusable)
  }

  /** After a jump, the lock of a writer in another container looks stale until its next beat. */
  private waitAfterClockJump(now: number): void {
    const offsetMs = clockOffsetMs()
    const hasJumped = Math.abs(offsetMs - this.clockOffsetMs) > CLOCK_TOLERANCE_MS
    this.clockOffsetMs = offsetMs
    if (hasJumped) this.nextEndedRunsAt = now + ENDED_RUNS_INTERVAL_MS
  }
}
