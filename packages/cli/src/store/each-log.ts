// Does one thing to each of a store's logs, and carries on past those that fail their check.

import { IntegrityError } from '@tracehound/core/format'
import { isDenied } from '@tracehound/core/store'
import { EXIT } from '../exit.js'
import { reportFailure } from '../output/failure.js'

/** Reports each log that is damaged or closed to this user, and returns the exit code. */
export async function forEachLog(
  logIds: readonly string[],
  act: (logId: string) => Promise<void>,
): Promise<number> {
  let exitCode: number = EXIT.fine
  for (const logId of logIds) {
    try {
      await act(logId)
    } catch (error) {
      if (!(error instanceof IntegrityError || isDenied(error))) throw error
      exitCode = reportFailure(error)
    }
  }
  return exitCode
}
