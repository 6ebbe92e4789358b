// `tracehound verify --archive` checks a copy of the archive, and then the store against it.

import {
  type Archive,
  type ArchivedLog,
  archivedLogs,
  misindexedEntries,
  pullLogs,
  withArchive,
} from '@tracehound/adapters/archive'
import { parseCheckpoint, type VerifierKey } from '@tracehound/core/format'
import type { Store, Verification } from '@tracehound/core/store'
import { notFound } from '../../exit.js'
import { forbiddenPurgeLines, type Problem, problemsOf } from '../../output/archive-findings.js'
import { say } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { archiveUrlOf } from '../../store/archive-url.js'
import { checkpointsOf } from '../../store/flag-files.js'
import { withTemporaryStore } from '../../store/temporary.js'
import { alertProblems } from './archive-alerts.js'
import type { VerifyFlags } from './command.js'
import { verifyWithProgress } from './progress.js'

/** How much of one of the store's logs the archive had accepted, by its shipper's own note. */
interface Shipped {
  log: string
  /** The log's id in the archive. */
  id: string
  accepted: number
}

/** What one run is given. */
interface Run {
  store: Store
  flags: VerifyFlags
  keys: readonly VerifierKey[]
  shipped: readonly Shipped[]
}

/** Two copies of each log are checked, so a problem must say which of them it is in. */
function problemsIn(where: string, problems: readonly Problem[]): Problem[] {
  return problems.map((problem) => ({ ...problem, cause: `in ${where}, ${problem.cause}` }))
}

function shippedFrom(store: Store, onlyLogs: readonly string[] | undefined): Shipped[] {
  return store.ownLogIds().flatMap((log) => {
    const { isDiverged, archiveId } = store.divergence(log)
    const id = isDiverged ? archiveId : log
    if (id === undefined) return []
    if (onlyLogs !== undefined && !onlyLogs.includes(id)) return []
    return [{ log, id, accepted: store.archivePosition(log)?.accepted ?? 0 }]
  })
}

function setbacks({ store, shipped }: Run, archived: readonly ArchivedLog[]): Problem[] {
  const sizes = new Map(archived.map(({ id, size }) => [id, size]))
  return shipped.flatMap(({ id, accepted }) => {
    const size = sizes.get(id) ?? 0
    if (size >= accepted) return []
    const cause =
      `the archive has gone back in time: it has ${size} entries, and had accepted ${accepted} ` +
      `from ${store.dir}; "tracehound ship" gives it again what that store still has`
    return [{ log: id, cause }]
  })
}

async function indexProblems(archive: Archive, logs: readonly ArchivedLog[]): Promise<Problem[]> {
  const problems: Problem[] = []
  for (const log of logs) {
    const entries = await misindexedEntries(archive, log)
    const [entry] = entries
    if (entry === undefined) continue
    const cause =
      `the index is wrong for ${plural(entries.length, 'entry', 'entries')}, so a search, a hold ` +
      'or an erasure can miss that evidence'
    problems.push({ log: log.id, entry, cause })
  }
  return problems
}

/** Verifies the store, if there is one, with the archive's checkpoints as its anchors. */
function compareStore(
  { store, keys }: Run,
  archived: readonly ArchivedLog[],
): Verification | undefined {
  const logIds = store.logIds()
  if (logIds.length === 0) {
    say(`Checked the archive. There is no store in ${store.dir} to compare with it.`)
    return undefined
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
  return verification
}

/** Throws `not_found` only if the archive has no log, and nothing says that it should have one. */
function verifyCopy(copy: Store, run: Run, archived: readonly ArchivedLog[]): Verification {
  const { store, flags, keys, shipped } = run
  const since = checkpointsOf(flags)
  if (copy.logIds().length > 0 || since.length > 0) return verifyWithProgress(copy, { keys, since })

  const lost = shipped.find(({ accepted }) => accepted > 0)
  const expected = archived[0]?.checkpoint ?? (lost && store.checkpointText(lost.log))
  if (expected === undefined) throw notFound('the archive has no such logs')
  // An empty store verifies only against a checkpoint. The caller says why the log is not there.
  const nothing = copy.verify({ keys, since: [parseCheckpoint(expected)] })
  return { ...nothing, anchored: keys.length > 0, problems: [] }
}

async function verifyInCopy(archive: Archive, copy: Store, run: Run): Promise<Verification> {
  const { store, flags } = run
  const { logs, findings, misindexed, alerts } = await archive.inSnapshot(async () => {
    const logs = await archivedLogs(archive, flags.log)
    const findings = await pullLogs(archive, copy, logs, { keepRemoved: 'purged' })
    const misindexed = await indexProblems(archive, logs)
    return { logs, findings, misindexed, alerts: await alertProblems(archive, flags.log) }
  })
  for (const line of forbiddenPurgeLines(findings)) say(line)

  const ofArchive = verifyCopy(copy, run, logs)
  const ofStore = compareStore(run, logs)
  const problems = [
    ...problemsIn('the archive', [...ofArchive.problems, ...problemsOf(findings), ...misindexed]),
    ...setbacks(run, logs),
    ...alerts,
    ...problemsIn(store.dir, ofStore?.problems ?? []),
  ]
  const uncompared = [...ofArchive.uncompared, ...(ofStore?.uncompared ?? [])]
  return { ...ofArchive, problems, uncompared, ok: problems.length + uncompared.length === 0 }
}

/** The totals are the archive's. The problems are those of the archive and of the store. */
export function verifyArchive(
  store: Store,
  flags: VerifyFlags,
  keys: readonly VerifierKey[],
): Promise<Verification> {
  // This is read before the archive is, because a running shipper moves both on.
  const run = { store, flags, keys, shipped: shippedFrom(store, flags.log) }
  return withArchive(archiveUrlOf(flags.archive), (archive) =>
    withTemporaryStore((copy) => verifyInCopy(archive, copy, run)),
  )
}
