// Where there is an age limit, applies retention to logs that no process writes any more, such as those of workers that have gone.

import { isDeepStrictEqual } from 'node:util'
import type { Settings } from '../../chain/state-shape.js'
import { IntegrityError } from '../../errors.js'
import { ownLogs } from '../files/layout.js'
import { Lock } from '../files/lock.js'
import { abandonOnError, type LogOpening, recoverLog } from '../log/open-log.js'
import { enforceRetention } from './retention.js'

export function enforceRetentionOnIdleLogs(
  claim: LogOpening,
  settings: Settings,
  onUnusable: (error: IntegrityError) => void,
): void {
  if (settings.vaultMaxAgeMs === 0 && settings.chainMaxAgeMs === 0) return
  for (const log of ownLogs(claim.store)) {
    const lock = Lock.take(claim.store, log)
    if (lock === undefined) continue
    try {
      const writer = recoverLog({ ...claim, unkept: [] }, lock)
      abandonOnError(writer, () => {
        if (!isDeepStrictEqual(writer.state.settings, settings))
          writer.append({ type: 'open', settings })
        enforceRetention(writer, () => {})
        writer.commit()
      })
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      onUnusable(error)
    } finally {
      lock.release()
    }
  }
}
