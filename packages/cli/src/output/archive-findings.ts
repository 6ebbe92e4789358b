// Puts into words what was found to be wrong with the archive while logs were rebuilt from it.

import type { Place } from '@tracehound/core/format'
import type { RestoreFindings } from '@tracehound/core/store'
import { plural } from './words.js'

/** Something that failed a check, and where. */
export type Problem = Place & { cause: string }

function lossProblem(loss: RestoreFindings['losses'][number]): Problem {
  const { log, firstEntry, entriesWithoutRecords, entriesAsHashes } = loss
  const parts: string[] = []
  if (entriesWithoutRecords > 0) {
    parts.push(`records of ${plural(entriesWithoutRecords, 'entry', 'entries')}`)
  }
  if (entriesAsHashes > 0) {
    parts.push(`${plural(entriesAsHashes, 'entry', 'entries')} of which only hashes are left`)
  }
  const what = parts.join(', and ')
  const cause = `evidence that was shipped is missing, and no entry records its removal: ${what}`
  return { log, entry: firstEntry, cause }
}

/** The logs that could not be rebuilt, and those that have lost something. */
export function problemsOf({ failures, losses }: RestoreFindings): Problem[] {
  const unreadable = failures.map(({ place, message }) => ({ ...place, cause: message }))
  return [...unreadable, ...losses.map(lossProblem)]
}

/** Such an entry stays in its log for good and does no harm, so it is no failure. Its alert is. */
export function forbiddenPurgeLines({ forbiddenPurges }: RestoreFindings): string[] {
  return forbiddenPurges.map(
    ({ log, entry, target }) =>
      `Ignored: entry ${entry} of log ${log} would erase evidence in log ${target}, which is ` +
      "another role's, and no eraser permitted that.",
  )
}
