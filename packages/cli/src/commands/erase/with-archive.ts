// Erases in the store, if there is one, and then in the archive.

import {
  type Archive,
  blankInArchive,
  findHoldTexts,
  knowsAnyKey,
  logsWith,
  logsWithNotes,
  permitPurge,
  redactHoldTexts,
  requireEraser,
  withArchive,
} from '@tracehound/adapters/archive'
import { findNotes, type LogRanges, Mentions, type StoredLog } from '@tracehound/core/store'
import { say } from '../../output/streams.js'
import { archiveUrlOf } from '../../store/archive-url.js'
import { withArchivedLogs } from '../../store/archived-logs.js'
import { logSignerIfReadable } from '../../store/order-keys.js'
import { shipStore } from '../../store/ship-all.js'
import type { Erasure } from './erasure.js'
import { noteSearchOf } from './findings.js'
import { replacedNotesIn } from './replaced-notes.js'

async function logsToSearch(archive: Archive, erasure: Erasure): Promise<string[]> {
  const { flags, selector, further } = erasure
  const withEncrypted = flags.identity !== undefined
  const withReplacedNotes = further?.notes.filter(({ files }) => files.length > 0) ?? []
  return [
    ...(await logsWith(archive, selector)),
    ...(await logsWithNotes(archive, new Mentions(selector), { withEncrypted })),
    ...withReplacedNotes.map(({ log }) => log.id),
  ]
}

/** Adds what it finds in these copies to the erasure's counts, and returns where it lies. */
function findInArchive(logs: readonly StoredLog[], erasure: Erasure): LogRanges[] {
  const { selector, traces, archiveText } = erasure
  const selections = new Map(
    logs.map((log) => [
      log,
      log.selectForErasure(selector, new Set(), (trace) => traces.add(log.id, trace)),
    ]),
  )
  erasure.addSelections(erasure.inArchive, [...selections.values()])
  erasure.addAccesses(logs)

  // Only its host can append a replacement for a note, so one about held evidence must stay.
  const search = { ...noteSearchOf(erasure, selections), sparesHeld: true }
  return [...selections].flatMap(([log, selection]) => {
    const replaced = replacedNotesIn(log)
    const { files, held } = findNotes(log, { ...search, skips: replaced })
    archiveText.erased += replaced.length + files.length
    archiveText.held += held
    return [...selection.files, ...replaced, ...files].map((file) => ({ log: log.id, ...file }))
  })
}

async function eraseInArchive(archive: Archive, erasure: Erasure): Promise<void> {
  const { flags, selector, store, inArchive, archiveText } = erasure
  if (!flags.dryRun) await shipStore(archive, store, flags)

  const logIds = await logsToSearch(archive, erasure)
  const targets = await withArchivedLogs(archive, { logIds, flags }, async (logs) =>
    findInArchive(logs, erasure),
  )
  // While a hold keeps some of the person's data, the record of why stays as it is.
  const holdTexts = await findHoldTexts(archive, new Mentions(selector))
  const isHeld = inArchive.held > 0
  archiveText[isHeld ? 'held' : 'erased'] += holdTexts.length
  if (flags.dryRun) return

  await erasure.requireConsent(inArchive, archiveText.erased > 0)
  await permitPurge(archive, targets)
  // The archive gets the signed record before it loses a byte, so that it verifies at every moment.
  const receipt = await erasure.operator.recordPurge(targets)
  if (receipt) erasure.receipts.push(receipt)
  await shipStore(archive, store, flags)
  await blankInArchive(archive, targets)
  if (!isHeld) await redactHoldTexts(archive, holdTexts)
}

/** A purge stays in the archive for good, so its key must be one that verifiers trust. */
async function warnOfUnknownKey(archive: Archive, { store, flags }: Erasure): Promise<void> {
  const signer = logSignerIfReadable(store, flags)
  if (signer === undefined || (await knowsAnyKey(archive, signer.lineage))) return
  say(
    `No log in the archive is signed by ${signer.key.text}. What this key records will fail ` +
      '"verify --archive --key" unless you trust it too.',
  )
}

/** Returns the exit code. Nothing is erased anywhere unless the archive's role may erase. */
export function eraseWithArchive(erasure: Erasure): Promise<number> {
  return withArchive(archiveUrlOf(erasure.flags.archive), async (archive) => {
    if (!erasure.flags.dryRun) {
      await requireEraser(archive)
      await warnOfUnknownKey(archive, erasure)
    }
    const exitCode = await erasure.eraseInStore()
    await eraseInArchive(archive, erasure)
    return exitCode
  })
}
