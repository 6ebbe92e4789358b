// Applies retention to logs that no process writes any more, such as those of workers that have
// gone. Without this, their evidence would outlive the age limit.

import { isDeepStrictEqual } from 'node:util'
import type { Settings } from '../../chain/state-shape.js'
import type { IntegrityError } from '../../errors.js'
import type { Lock } from '../files/lock.js'
import { tryFreeLogs } from '../log/free-logs.js'
import { abandonOnError, type LogOpening, recoverLog } from '../log/open-log.js'
import { enforceRetention } from './retention.js'

function enforceOnLog(opening: LogOpening, lock: Lock, settings: Settings): void {
  // The caller's list of unkept fragments is about its own log, and must not be recorded here.
  const writer = recoverLog({ ...opening, unkept: [] }, lock)
  abandonOnError(writer, () => {
    // Retention follows the settings that the log records, so the present ones are recorded first.
    const settingsChanged = !isDeepStrictEqual(writer.state.settings, settings)
    if (settingsChanged) writer.append({ type: 'open', settings })

    enforceRetention(writer)
    writer.commit()
  })
}

/**
 * Locks each free log in turn and applies `settings` to it. It does nothing without an age limit,
 * because an idle log does not grow. The error of a log that fails its check goes to `onUnusable`.
 */
export function enforceRetentionOnIdleLogs(
  opening: LogOpening,
  settings: Settings,
  onUnusable: (error: IntegrityError) => void,
): void {
  if (settings.vaultMaxAgeMs === 0 && settings.chainMaxAgeMs === 0) return

  tryFreeLogs(opening.store, onUnusable, (lock) => enforceOnLog(opening, lock, settings))
}
