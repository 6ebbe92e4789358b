// `tracehound verify --archive` checks a copy of the archive, and then the store against it.

import {
  type Archive,
  archiveAlerts,
  archivedLogs,
  pullLogs,
  withArchive,
} from '@tracehound/adapters/archive'
import { parseCheckpoint, type VerifierKey } from '@tracehound/core/format'
import type { Store, Verification } from '@tracehound/core/store'
import { notFound } from '../../exit.js'
import { say } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { archiveUrlOf } from '../../store/archive-url.js'
import { checkpointsOf } from '../../store/flag-files.js'
import { withTemporaryStore } from '../../store/temporary.js'
import type { VerifyFlags } from './command.js'
import { verifyWithProgress } from './progress.js'

type Problem = Verification['problems'][number]

/** Two copies of each log are checked, so a problem must say which of them it is in. */
function problemsIn(where: string, { problems }: Verification): Problem[] {
  return problems.map((problem) => ({ ...problem, cause: `in ${where}, ${problem.cause}` }))
}

/** A checkpoint that the archive refused is a sign that a host rewrote or rolled back its log. */
async function refusals(archive: Archive, onlyLogs: string[] | undefined): Promise<Problem[]> {
  const problems: Problem[] = []
  for (const { log, cause, actor, times, lastAt } of await archiveAlerts(archive)) {
    if (onlyLogs !== undefined && !onlyLogs.includes(log)) continue
    const refused = `the archive refused ${plural(times, 'checkpoint')} from role ${actor}`
    problems.push({ log, cause: `${refused}, last at ${lastAt.toISOString()}: ${cause}` })
  }
  return problems
}

/** Verifies the store, if there is one, with the archive's checkpoints as its anchors. */
function compareStore(
  store: Store,
  archived: readonly { id: string; checkpoint: string }[],
  keys: readonly VerifierKey[],
): Problem[] {
  const logIds = store.logIds()
  if (logIds.length === 0) {
    say(`Checked the archive. There is no store in ${store.dir} to compare with it.`)
    return []
  }

  // The archive's alert is what reports a diverged log, until an operator has dealt with it.
  const diverged = logIds.filter((id) => store.divergence(id).isDiverged)
  for (const id of diverged) {
    say(`Log ${id} has diverged from the archive's version, so the two are not compared.`)
  }

  const inBoth = archived.filter(({ id }) => logIds.includes(id) && !diverged.includes(id))
  const since = inBoth.map(({ checkpoint }) => parseCheckpoint(checkpoint))
  const verification = verifyWithProgress(store, { keys, since })
  say(`Checked the archive, and ${store.dir} against it.`)
  return problemsIn(store.dir, verification)
}

/** The totals are the archive's. The problems are those of the archive and of the store. */
export function verifyArchive(
  store: Store,
  flags: VerifyFlags,
  keys: readonly VerifierKey[],
): Promise<Verification> {
  return withArchive(archiveUrlOf(flags.archive), (archive) =>
    withTemporaryStore(async (copy) => {
      const logs = await archivedLogs(archive, flags.log)
      if (logs.length === 0) throw notFound('the archive has no such logs')
      await pullLogs(archive, copy, logs, { keepRemoved: 'purged' })

      const verification = verifyWithProgress(copy, { keys, since: checkpointsOf(flags) })
      const problems = problemsIn('the archive', verification)
      problems.push(...(await refusals(archive, flags.log)))
      problems.push(...compareStore(store, logs, keys))
      return { ...verification, problems, ok: verification.ok && problems.length === 0 }
    }),
  )
}
