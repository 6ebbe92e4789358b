// `tracehound disk clear` deletes every record that is not held. The chain stays, and records it.

import type { Note } from '@tracehound/core/format'
import { type Clearing, noteOf, type OrderKeys, type Store } from '@tracehound/core/store'
import { EXIT } from '../../exit.js'
import { confirm } from '../../output/confirm.js'
import { report, say } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { forEachLog } from '../../store/each-log.js'
import { requireLogs, storeOf } from '../../store/open.js'
import { orderKeysOf, sayIfUnsigned } from '../../store/order-keys.js'
import { keepProvable } from '../../store/sent.js'
import type { DiskClearFlags } from './command.js'

/** The notes there are about this store's evidence, and those about held evidence stay. */
function clearAccessStore(store: Store, { signer }: OrderKeys, note: Note): Promise<number> {
  const access = store.accessStore()
  return forEachLog(access.logIds(), async (logId) => {
    const isOurs = signer !== undefined && !access.operator(signer, note).isOrphaned(logId)
    await access.operator(isOurs ? signer : access.findOrMakeSigner(), note).clear(logId)
  })
}

function summaryOf(clearings: readonly Clearing[], logCount: number): string {
  if (clearings.length === 0) return 'Nothing was cleared.'
  const logs = plural(logCount, 'log')
  const share = clearings.length < logCount ? `${clearings.length} of ${logs}` : logs
  const held = clearings.some(({ heldFiles }) => heldFiles > 0) ? ' Held evidence stays.' : ''
  return `Cleared ${share}, and recorded that in the chain.${held}`
}

function sayWhatStayed(clearings: readonly Clearing[], logCount: number): void {
  const skipped = logCount - clearings.length
  if (skipped > 0) say(`Evidence remains in ${plural(skipped, 'log')} that could not be cleared.`)

  const orphaned = clearings.filter(({ isOrphaned }) => isOrphaned).length
  if (orphaned > 0) {
    say(
      `Another log records the clearing of ${plural(orphaned, 'log')} whose key is lost or whose end is damaged.`,
    )
  }
  if (clearings.some(({ isOrphaned, heldFiles }) => isOrphaned && heldFiles > 0)) {
    say(
      'Evidence that is held, or may be, stays in a log that cannot record a release. ' +
        'Add --lift-orphaned-holds to clear that too.',
    )
  }
}

export async function clear(flags: DiskClearFlags): Promise<number> {
  const store = storeOf(flags)
  const logIds = requireLogs(store)
  const keys = orderKeysOf(store, flags)
  const note = noteOf(flags.reason)
  const operator = store.operator(keys, note)
  operator.requireAuthority()
  await confirm(flags, `Delete all evidence and context in ${store.dir} that is not held?`)

  // Orphaned logs come last, because the notes that record their clearing lie in the other logs.
  const orphaned = keys.signer === undefined ? [] : logIds.filter((id) => operator.isOrphaned(id))
  const ordered = [...logIds.filter((id) => !orphaned.includes(id)), ...orphaned]

  const clearings: Clearing[] = []
  const exitCode = await forEachLog(ordered, async (logId) => {
    clearings.push(
      await operator.clear(logId, { liftsOrphanedHolds: flags.liftOrphanedHolds === true }),
    )
  })
  const accessCode = await clearAccessStore(store, keys, note)
  store.removeLeftovers(store.findLeftovers())

  const receipts = clearings.flatMap(({ receipt }) => receipt ?? [])
  const checkpoints = receipts.map(({ checkpoint }) => checkpoint)
  if (flags.json) for (const checkpoint of checkpoints) keepProvable(store, checkpoint)
  sayIfUnsigned(receipts)
  sayWhatStayed(clearings, logIds.length)

  const heldFiles = clearings.reduce((total, each) => total + each.heldFiles, 0)
  await report(
    flags,
    { logs: clearings.length, heldFiles, checkpoints },
    summaryOf(clearings, logIds.length),
  )
  return exitCode === EXIT.fine ? accessCode : exitCode
}
