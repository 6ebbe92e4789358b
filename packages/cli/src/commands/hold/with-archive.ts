// Places or releases a hold in the store, if there is one, and then in the archive.

import {
  type Archive,
  type ArchivedHold,
  changeHolds,
  logsWith,
  requireEraser,
  requireMigrated,
  withArchive,
} from '@tracehound/adapters/archive'
import { runsOverlap } from '@tracehound/core/format'
import type { LogPlan } from '@tracehound/core/store'
import { badInput, EXIT } from '../../exit.js'
import { say } from '../../output/streams.js'
import { archiveUrlOf } from '../../store/archive-url.js'
import { withArchivedLogs } from '../../store/archived-logs.js'
import { storeExists } from '../../store/open.js'
import { shipStore } from '../../store/ship-all.js'
import { ArchivedHolds } from './archived-holds.js'
import type { HoldChange } from './change.js'

function isAbout({ log, changes }: LogPlan, hold: ArchivedHold): boolean {
  return (
    log.id === hold.log &&
    changes.some(({ file, ranges }) => file === hold.file && runsOverlap(ranges, hold.ranges))
  )
}

/** Nobody but a log's writer can add a release to its chain. */
function sayHoldsOfHosts(
  change: HoldChange,
  holds: ArchivedHolds,
  plans: readonly LogPlan[],
): void {
  const ofCase = change.selector === undefined ? holds.named(change.name) : []
  const onSameRecords = holds
    .named(undefined)
    .filter((hold) => plans.some((plan) => isAbout(plan, hold)))
  const inChains = [...ofCase, ...onSameRecords].filter(({ inChain }) => inChain)
  const logs = new Set(inChains.map((hold) => hold.log))
  if (logs.size > 0 && !change.hasReleased) {
    throw badInput(
      `that hold is only in a host's chain; release it on the host of log ${[...logs].join(', ')}. ` +
        "If that log has diverged or is gone, only the archive's administrator can delete the hold",
    )
  }
  for (const log of logs) {
    say(`Another hold, in log ${log}, stays on that evidence. Only that log's host can release it.`)
  }
}

async function applyToArchive(archive: Archive, change: HoldChange): Promise<void> {
  const { action, flags, name, note, selector, totals } = change
  const holds = await ArchivedHolds.read(archive)
  const logIds = selector
    ? await logsWith(archive, selector)
    : holds.named(name).map(({ log }) => log)

  const plans = await withArchivedLogs(archive, { logIds, flags }, async (logs) =>
    change.plan(holds.own(logs), (held) => holds.describe(held)),
  )
  const changes = plans.flatMap(({ log, changes }) =>
    changes.map((each) => ({ ...each, log: log.id })),
  )
  await changeHolds(archive, { action, note }, changes)
  for (const { captures } of plans) totals.archived += captures
  if (action === 'release') sayHoldsOfHosts(change, holds, plans)
}

/** A release must not take another hold in the store for the one that is only in the archive. */
async function applyToStore(archive: Archive, change: HoldChange): Promise<number> {
  const { ambiguousSelector, flags } = change
  if (ambiguousSelector !== undefined) {
    const holds = await ArchivedHolds.read(archive)
    const logIds = await logsWith(archive, ambiguousSelector)
    await withArchivedLogs(archive, { logIds, flags }, async (logs) =>
      change.survey(holds.own(logs)),
    )
  }
  return change.applyToStore()
}

/** Returns the exit code. */
export function applyWithArchive(change: HoldChange): Promise<number> {
  const { action, flags, name, store } = change
  return withArchive(archiveUrlOf(flags.archive), async (archive) => {
    await requireEraser(archive)
    if (action === 'hold' && name !== undefined) requireMigrated(archive, 'a hold for a case')
    const exitCode = storeExists(store) ? await applyToStore(archive, change) : EXIT.fine

    // Records that were shipped only later would miss the archive's hold, so they go first.
    await shipStore(archive, store, flags)
    await applyToArchive(archive, change)
    return exitCode
  })
}
