// `tracehound pull` rebuilds the archive's logs in a store, where every command can read them.

import { type Archive, archivedLogs, pullLogs, withArchive } from '@tracehound/adapters/archive'
import type { Store } from '@tracehound/core/store'
import { EXIT, notFound } from '../../exit.js'
import { forbiddenPurgeLines, problemsOf } from '../../output/archive-findings.js'
import { placeText } from '../../output/failure.js'
import { endProgress, progress, report, say } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { archiveUrlOf } from '../../store/archive-url.js'
import { storeOf } from '../../store/open.js'
import type { PullFlags } from './command.js'

async function pull(archive: Archive, store: Store, flags: PullFlags): Promise<number> {
  const logs = await archivedLogs(archive, flags.log)
  if (logs.length === 0) throw notFound('the archive has no such logs')

  const findings = await pullLogs(archive, store, logs, {
    onProgress: (done) => progress(() => `log ${done + 1} of ${logs.length}`),
  })
  endProgress()

  for (const line of forbiddenPurgeLines(findings)) say(line)
  const problems = problemsOf(findings)
  for (const problem of problems) say(`tracehound: ${placeText(problem, problem.cause)}`)

  const inStore = store.logIds()
  const pulled = logs.filter(({ id }) => inStore.includes(id))
  const entries = pulled.reduce((sum, { size }) => sum + size, 0)
  await report(
    flags,
    { logs: pulled.length, entries, problems, forbiddenPurges: findings.forbiddenPurges },
    `Pulled ${plural(entries, 'entry', 'entries')} of ${plural(pulled.length, 'log')} ` +
      `into ${store.dir}. Check it with "verify --key".`,
  )
  return problems.length > 0 ? EXIT.integrity : EXIT.fine
}

export function run(flags: PullFlags): Promise<number> {
  const store = storeOf(flags)
  return withArchive(archiveUrlOf(flags.from), (archive) =>
    archive.inSnapshot(() => pull(archive, store, flags)),
  )
}
