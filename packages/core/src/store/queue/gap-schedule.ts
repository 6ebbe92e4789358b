// Decides when gaps are recorded in the chain. The first of a flood is recorded at once, and later
// ones ever more rarely, so that a flood's gaps stay small however long it lasts. Their counts wait
// in the log's run file meanwhile.

import type { Clock } from '../../clock.js'

const MIN_WAIT_MS = 1000
const MAX_WAIT_MS = 3_600_000
/** Gaps wait for this share of the time that their flood has lasted. */
const WAIT_SHARE = 1 / 4
/** Gaps wait no longer once no more have come for this long. */
const PAUSE_MS = 60_000
/** After this long without a gap, the next one begins a new flood. */
const FLOOD_ENDS_MS = 600_000

/** All times are the instance's. */
export class GapSchedule {
  private readonly clock: Clock
  private readonly onDue: () => void
  private floodStartedAt = 0
  private lastGapAt = Number.NEGATIVE_INFINITY
  private lastRecordedAt = 0
  private isWaiting = false
  private cancelTimer: (() => void) | undefined

  /** `onDue` is called when gaps are due and no batch has come to say so. It should send one. */
  constructor(clock: Clock, onDue: () => void) {
    this.clock = clock
    this.onDue = onDue
  }

  /** Takes note of a batch, and returns whether it is to record the gaps so far. */
  recordsWith(time: number, batch: { hasGaps: boolean; urgent: boolean }): boolean {
    // A clock that was set back would otherwise keep gaps waiting until it has caught up.
    const isNewFlood = time < this.lastGapAt || time - this.lastGapAt >= FLOOD_ENDS_MS
    if (batch.hasGaps) {
      if (isNewFlood) this.floodStartedAt = time
      this.lastGapAt = time
      this.isWaiting = true
    }
    if (!this.isWaiting) return false

    if (!batch.urgent && !isNewFlood && time < this.dueAt()) {
      this.cancelTimer ??= this.clock.after(this.dueAt() - time, () => {
        this.cancelTimer = undefined
        this.onDue()
      })
      return false
    }

    this.cancelTimer?.()
    this.cancelTimer = undefined
    this.isWaiting = false
    this.lastRecordedAt = time
    return true
  }

  private dueAt(): number {
    const floodMs = this.lastRecordedAt - this.floodStartedAt
    const waitMs = Math.min(MAX_WAIT_MS, Math.max(MIN_WAIT_MS, floodMs * WAIT_SHARE))
    return Math.ceil(Math.min(this.lastRecordedAt + waitMs, this.lastGapAt + PAUSE_MS))
  }
}
