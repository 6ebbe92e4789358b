// The store writer's periodic tasks, which are due whether or not batches arrive.

import type { Settings } from '../../chain/state-shape.js'
import type { IntegrityError } from '../../errors.js'
import { readArchivePosition } from '../files/archive-position.js'
import { unlessInaccessible } from '../files/inaccessible.js'
import { HEARTBEAT_MS } from '../files/lock.js'
import type { LogWriter } from '../log/log-writer.js'
import { enforceRetentionOnIdleLogs } from '../retention/idle-logs.js'
import type { SendReport } from './messages.js'

const IDLE_LOGS_INTERVAL_MS = 60_000

export interface UpkeepParts {
  settings: Settings
  report: SendReport
  onUnusable(error: IntegrityError): void
}

/** Runs each task at its own interval. `now` only paces them, and is never written to a log. */
export class Upkeep {
  private readonly parts: UpkeepParts
  private nextBeatAt = 0
  private nextIdleLogsAt = 0

  constructor(parts: UpkeepParts) {
    this.parts = parts
  }

  /** Keeps the lock alive, and reports how much of the log the archive has. */
  beatIfDue({ store, lock }: LogWriter, now: number): void {
    if (now < this.nextBeatAt) return

    lock.beat()
    this.nextBeatAt = now + HEARTBEAT_MS

    const position = unlessInaccessible(store, () => readArchivePosition(store, lock.log))
    if (position !== undefined) this.parts.report({ kind: 'shipped', size: position.accepted })
  }

  /** Applies retention to the logs that have no writer, as of the application's `time`. */
  ageIdleLogsIfDue({ store, signer }: LogWriter, now: number, time: number): void {
    if (now < this.nextIdleLogsAt) return

    // This is set first, so that an idle log that cannot be written does not fail every retry.
    this.nextIdleLogsAt = now + IDLE_LOGS_INTERVAL_MS
    enforceRetentionOnIdleLogs({ store, signer, time }, this.parts.settings, this.parts.onUnusable)
  }
}
