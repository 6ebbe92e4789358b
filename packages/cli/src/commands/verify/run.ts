// `tracehound verify`

import { nodeSuite } from '@tracehound/core/adapter'
import { parseCheckpoint, parseVerifierKey, type VerifierKey } from '@tracehound/core/format'
import { listLogs, type Verification, verifyStore } from '@tracehound/core/store'
import { EXIT, notFound } from '../../exit.js'
import { placeText } from '../../output/failure.js'
import { endProgress, progress, report, say } from '../../output/streams.js'
import { bytesText, count, plural } from '../../output/words.js'
import {
  archiveUrlOf,
  checkpointsOf,
  type StoreDirectory,
  signerOf,
  storeOf,
} from '../../store/open.js'
import type { VerifyFlags } from './command.js'

function ownKeys(store: StoreDirectory, flags: VerifyFlags): string[] | undefined {
  try {
    return signerOf(store, flags)?.lineage
  } catch {
    say("The signing key cannot be read, so the logs are not compared with the store's own key.")
    return undefined
  }
}

function check(store: StoreDirectory, anchors: Parameters<typeof verifyStore>[1]): Verification {
  let checked = 0
  const onProgress = (bytes: number): void => {
    checked += bytes
    progress(() => `${bytesText(checked)} of evidence checked`)
  }
  try {
    return verifyStore(store, { ...anchors, onProgress })
  } finally {
    endProgress()
  }
}

function linesOf(verdict: Verification, keys: readonly VerifierKey[]): string[] {
  const {
    ok,
    anchored,
    entries,
    captured,
    sightings,
    gaps,
    logs,
    problems,
    unsealed,
    pendingRemovals,
  } = verdict
  const uncovered = logs.filter(({ coveredSince }) => !coveredSince).length
  return [
    ...problems.map((problem) => `FAILED: ${placeText(problem, problem.cause)}`),
    ...(ok
      ? [
          `OK: ${plural(logs.length, 'log')}, ${plural(entries, 'entry', 'entries')}: ${count(captured)} captured, ${plural(sightings, 'sighting')}, ${count(gaps)} in gaps.`,
        ]
      : []),
    ...unsealed.map(
      ({ log, file, length }) =>
        `Unsealed tail: log ${log}, ${file}: ${plural(length, 'byte')} past the checkpoint, from a commit under way or a crash. Nothing vouches for them.`,
    ),
    ...(pendingRemovals > 0
      ? [`${plural(pendingRemovals, 'removal')} recorded and not yet carried out.`]
      : []),
    ...(ok && !anchored
      ? [
          'Not anchored: there was no outside key (--key) or checkpoint (--since). Whoever can write to the store could have replaced it whole.',
        ]
      : []),
    ...(ok && anchored && uncovered > 0
      ? [
          `${plural(uncovered, 'log')} had no outside checkpoint, so a rollback${keys.length > 0 ? ", or a rewrite by the key's holder," : ' or rewrite'} there would not show.`,
        ]
      : []),
  ]
}

async function inArchive(flags: VerifyFlags, keys: VerifierKey[]): Promise<Verification> {
  const { archiveAlerts, archivedLogs, pullLogs, withArchive } = await import(
    '@tracehound/adapters/archive'
  )
  const { withTemporaryStore } = await import('../../store/removal.js')
  return withArchive(archiveUrlOf(flags.archive), (archive) =>
    withTemporaryStore(async (copy) => {
      const logs = await archivedLogs(archive, flags.log)
      if (logs.length === 0) throw notFound('the archive has no such logs')
      await pullLogs(archive, copy, logs)
      const verdict = check(copy, { keys, since: checkpointsOf(flags) })
      for (const problem of verdict.problems) problem.cause = `in the archive, ${problem.cause}`
      for (const { log, cause, actor, times, lastAt } of await archiveAlerts(archive)) {
        if (flags.log?.includes(log) !== false)
          verdict.problems.push({
            log,
            cause: `the archive refused ${plural(times, 'checkpoint')} from role ${actor}, last at ${lastAt.toISOString()}: ${cause}`,
          })
      }
      const store = storeOf(flags)
      const local = listLogs(store)
      if (local.length > 0) {
        const { problems } = check(store, {
          keys,
          since: logs
            .filter(({ id }) => local.includes(id))
            .map(({ checkpoint }) => parseCheckpoint(checkpoint)),
        })
        verdict.problems.push(
          ...problems.map((problem) => ({
            ...problem,
            cause: `in ${store.dir}, ${problem.cause}`,
          })),
        )
      }
      say(
        local.length > 0
          ? `Checked the archive, and ${store.dir} against it.`
          : `Checked the archive. There is no store in ${store.dir} to compare with it.`,
      )
      return { ...verdict, ok: verdict.problems.length === 0 }
    }),
  )
}

export async function run(flags: VerifyFlags, file?: string): Promise<number> {
  const keys = (flags.key ?? []).map((key) => parseVerifierKey(nodeSuite, key.trim()))
  if (file !== undefined) return (await import('./file.js')).verifyFile(flags, file, keys)
  const store = storeOf(flags)
  const verdict = flags.archive
    ? await inArchive(flags, keys)
    : check(store, {
        keys,
        since: checkpointsOf(flags),
        ownKeys: keys.length > 0 ? undefined : ownKeys(store, flags),
      })
  await report(flags, verdict, ...linesOf(verdict, keys))
  return verdict.ok ? EXIT.fine : EXIT.integrity
}
