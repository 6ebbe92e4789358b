// `tracehound archive expire` is the archive's retention. It removes old records that are not held,
// and first ships a signed `purge` entry, by which `verify --archive` tells that from a loss.

import {
  type Archive,
  type ArchivedLog,
  archivedLogs,
  type ExpiryCounts,
  ExpiryPlan,
  expireInArchive,
  expiryInputOf,
  permitPurge,
  pullLogs,
  requireEraser,
  requireMigrated,
  withArchive,
} from '@tracehound/adapters/archive'
import { nodeSuite } from '@tracehound/core/adapter'
import { IntegrityError, type Note, parseVerifierKey } from '@tracehound/core/format'
import { type LogRanges, noteOf, type Receipt, type Signer } from '@tracehound/core/store'
import { badInput, EXIT } from '../../exit.js'
import { timeFlag } from '../../flags.js'
import { confirm } from '../../output/confirm.js'
import { placeText } from '../../output/failure.js'
import { report, say } from '../../output/streams.js'
import { checkpointLines, isoTime, plural, tracesText } from '../../output/words.js'
import { archiveUrlOf } from '../../store/archive-url.js'
import { requireSigner, storeOf } from '../../store/open.js'
import { logSignerIfReadable } from '../../store/order-keys.js'
import { shipStore } from '../../store/ship-all.js'
import { withTemporaryStore } from '../../store/temporary.js'
import type { ExpireFlags } from './command.js'

/** What is too old in the whole archive. */
interface Plan {
  before: number
  targets: LogRanges[]
  counts: ExpiryCounts
  /** The logs that failed their check, and so were left alone. */
  skipped: string[]
}

/** Which records are to expire. */
interface Limit {
  before: number
  /** A log must be signed by one of these or a successor. With none, its key is not checked. */
  keys: readonly string[]
}

/** The times come from a checked copy, or the operator would sign for whatever the database said. */
function addLog(archive: Archive, log: ArchivedLog, limit: Limit, plan: ExpiryPlan): Promise<void> {
  const { before, keys } = limit
  return withTemporaryStore(async (copy) => {
    const { failures } = await pullLogs(archive, copy, [log], { onlyEntries: true })
    if (failures[0]) throw failures[0]
    const reader = await copy.read()
    try {
      const [checked] = reader.logs
      if (checked === undefined || checked.isDamaged) throw reader.damaged[0]
      const { lineage } = checked.committed
      if (keys.length > 0 && !lineage.some((key) => keys.includes(key))) {
        const cause = `it is signed by ${lineage.at(-1)}; if you trust that key, give it with --key`
        throw new IntegrityError(cause, { log: log.id })
      }
      plan.addLog(await expiryInputOf(archive, checked, before))
    } finally {
      reader.close()
    }
  })
}

async function planArchive(archive: Archive, limit: Limit): Promise<Plan> {
  const plan = new ExpiryPlan()
  const skipped: string[] = []
  for (const log of await archivedLogs(archive)) {
    try {
      await addLog(archive, log, limit, plan)
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      say(`tracehound: ${placeText(error.place, error.message)}; that log is left alone`)
      skipped.push(log.id)
    }
  }
  const targets = plan.finish(skipped)
  return { before: limit.before, targets, counts: plan.counts, skipped }
}

/** `signer` is undefined in a dry run, which needs no key. */
function trustedKeys(flags: ExpireFlags, signer: Signer | undefined): string[] {
  const given = (flags.key ?? []).map((key) => parseVerifierKey(nodeSuite, key.trim()).text)
  const own = logSignerIfReadable(storeOf(flags), flags) ?? signer
  if (own !== undefined) return [...given, ...own.lineage]
  say('There is no signing key here, so this counts every log. A real run checks their keys.')
  return []
}

/**
 * The purge gets a log of its own. In the operator's store, it would also remove the records from
 * that store's own logs, which have their own retention.
 */
function recordExpiry(
  archive: Archive,
  targets: readonly LogRanges[],
  { signer, note, flags }: { signer: Signer; note: Note; flags: ExpireFlags },
): Promise<Receipt | undefined> {
  return withTemporaryStore(async (store) => {
    const receipt = await store.operator(signer, note).recordPurge(targets, 'age')
    await permitPurge(archive, targets)
    await shipStore(archive, store, flags)
    return receipt
  })
}

function reportExpiry(flags: ExpireFlags, plan: Plan, receipt: Receipt | undefined): Promise<void> {
  const { before, counts, skipped } = plan
  const dryRun = flags.dryRun === true
  const verb = dryRun ? 'Would expire' : 'Expired'
  const lines = [
    `${verb} ${tracesText(counts)} from before ${isoTime(before)}, ` +
      `in ${plural(counts.records, 'record')} of ${plural(counts.bytes, 'byte')}.`,
  ]
  if (counts.held > 0) lines.push(`A hold keeps ${plural(counts.held, 'older trace')}.`)
  if (receipt) lines.push('', 'Recorded under:', ...checkpointLines(receipt.checkpoint))
  const checkpoint = receipt?.checkpoint ?? null
  return report(flags, { before, dryRun, ...counts, skipped, checkpoint }, ...lines)
}

export function run(flags: ExpireFlags): Promise<number> {
  const before = timeFlag('--before', flags.before)
  if (before > Date.now()) throw badInput('--before must not lie in the future')
  const note = noteOf(flags.reason ?? `retention of all from before ${isoTime(before)}`)
  const signer = flags.dryRun ? undefined : requireSigner(storeOf(flags), flags)
  const limit = { before, keys: trustedKeys(flags, signer) }

  return withArchive(archiveUrlOf(flags.archive), async (archive) => {
    requireMigrated(archive, 'retention')
    if (signer) await requireEraser(archive, 'removals for age')

    const plan = await archive.inSnapshot(() => planArchive(archive, limit))
    let receipt: Receipt | undefined
    if (signer && plan.targets.length > 0) {
      await confirm(flags, `Remove ${tracesText(plan.counts)} from the archive for good?`)
      receipt = await recordExpiry(archive, plan.targets, { signer, note, flags })
      await expireInArchive(archive, plan.targets)
    }
    await reportExpiry(flags, plan, receipt)
    return plan.skipped.length > 0 ? EXIT.integrity : EXIT.fine
  })
}
