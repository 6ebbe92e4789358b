// Looks after the logs that no process writes any more, such as those of workers that have gone.
// Without this, their evidence would outlive the age limit, and a kill would go unrecorded.

import { isDeepStrictEqual } from 'node:util'
import type { Settings } from '../../chain/state-shape.js'
import { IntegrityError } from '../../errors.js'
import { unlessDenied } from '../files/inaccessible.js'
import { listLogs, type StoreDirectory } from '../files/layout.js'
import type { Lock } from '../files/lock.js'
import { isOutOfSpace, KEPT_FOR_ORDERS_BYTES, lendReserveIfFull } from '../files/reserve.js'
import { removeRun } from '../files/run-file.js'
import { followClock } from '../log/clock-entries.js'
import { tryFreeLogs } from '../log/free-logs.js'
import type { LogWriter } from '../log/log-writer.js'
import { abandonOnError, type LogOpening, recoverLog } from '../log/open-log.js'
import { loadCommittedState } from '../read/committed-state.js'
import { removeSpareNotes } from './remove-file.js'
import { enforceRetention } from './retention.js'

/** Which logs to tend, and how. */
export interface Tending {
  /** The settings by which retention is applied. Without them, no evidence is removed. */
  settings: Settings | undefined
  isWanted(log: string): boolean
  /** Is given the error of a log that fails its check. */
  onUnusable(error: IntegrityError): void
}

/** Opens a log whose lock the caller has just taken, runs `change`, and commits. */
export function changeIdleLog(
  opening: LogOpening,
  lock: Lock,
  change: (writer: LogWriter) => void,
): LogWriter {
  // The caller's list of unkept fragments is about its own log, and must not be recorded here.
  const writer = recoverLog({ ...opening, unkept: [] }, lock)
  abandonOnError(writer, () => {
    // Its times may be from an earlier release, and must be protected against a jump from now on.
    if (writer.state.clock === undefined) followClock(writer, opening.clock)

    change(writer)
    writer.commit()
  })
  unlessDenied(opening.store, () => removeRun(opening.store, lock.log))
  return writer
}

function tendLog(opening: LogOpening, lock: Lock, settings: Tending['settings']): void {
  changeIdleLog(opening, lock, (writer) => {
    if (settings === undefined) return

    // Retention follows the settings that the log records, so the present ones are recorded first.
    const settingsChanged = !isDeepStrictEqual(writer.state.settings, settings)
    if (settingsChanged) writer.append({ type: 'open', settings })

    enforceRetention(writer)
    removeSpareNotes(writer)
  })
}

/** Whether the age limit would remove any of the log's evidence at `time`. It only reads. */
export function hasOverdueFiles(
  store: StoreDirectory,
  log: string,
  { vaultMaxAgeMs }: Settings,
  time: number,
): boolean {
  if (vaultMaxAgeMs === 0) return false
  try {
    const { vault } = loadCommittedState(store, log).state
    return vault.some((file) => !file.emptied && time - file.lastTime >= vaultMaxAgeMs)
  } catch (error) {
    // Trying to open such a log changes nothing, and is how it is found to be orphaned.
    if (error instanceof IntegrityError) return true
    throw error
  }
}

/** Locks each wanted log that is free, records what its last run left, and may apply retention. */
export function tendIdleLogs(opening: LogOpening, tending: Tending): void {
  const { store } = opening
  const { settings, isWanted, onUnusable } = tending
  const wanted = listLogs(store).filter(isWanted)
  if (wanted.length === 0) return

  const takeBack = lendReserveIfFull(store, KEPT_FOR_ORDERS_BYTES)
  try {
    tryFreeLogs(store, onUnusable, (lock) => tendLog(opening, lock, settings), wanted)
  } catch (error) {
    // Nothing is lost by waiting, and the writer's own log shows a full disk soon enough.
    if (!isOutOfSpace(error)) throw error
  } finally {
    takeBack?.()
  }
}
