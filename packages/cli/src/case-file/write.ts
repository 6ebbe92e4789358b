// Writes a case file: it records the export in the chain, and then puts the gathered entries, each
// with its proof, into the page. content.ts describes the data, which is written piece by piece.

import { asBuffer, nodeSuite } from '@tracehound/core/adapter'
import { decodeNote, toBase64 } from '@tracehound/core/format'
import {
  accessTargetsOf,
  type RecordRef,
  type StoredLog,
  type StoreReader,
} from '@tracehound/core/store'
import { badInput } from '../exit.js'
import { say } from '../output/streams.js'
import type { ExportCounts, ExportJob, Sink } from '../query/export-job.js'
import { type AccessReceipt, recordAccess } from '../store/access.js'
import { keepProvable } from '../store/sent.js'
import {
  type CaseEntry,
  type CaseRecord,
  canonicalJson,
  DATA_VERSION,
  digestOf,
  type Seal,
} from './content.js'
import { AFTER_DATA, BEFORE_DATA, PAGE_HASH } from './document.js'
import { type Contents, type Entries, gather } from './gather.js'
import { namesAnotherAddress } from './own-notes.js'

/** The note that says who made the export is the last one before the export's entry. */
function noteBefore(log: StoredLog, index: number): RecordRef | undefined {
  let note: RecordRef | undefined
  for (const entry of log.entries({ types: ['note'] })) {
    if (entry.type === 'note' && entry.index < index) note = { entry, position: 0 }
  }
  return note
}

/**
 * Adds the export's own entry and its note, which the digest in that entry cannot cover. `address`
 * is that of `--ip`.
 */
function addExportEntry(
  contents: Contents,
  log: StoredLog,
  receipt: AccessReceipt,
  address: string | undefined,
): Seal {
  const index = receipt.entries[0] as number
  contents.addEntry(log.id, index)

  // The note bypasses `addRecord`, so that its cap cannot fail an export that is recorded already.
  const note = noteBefore(log, index)
  const bytes = note && log.readRecord(note)
  if (note && bytes instanceof Uint8Array) {
    if (address !== undefined && namesAnotherAddress(decodeNote(bytes), address)) {
      say('The --reason names another address, so it is in the chain and not in the case file.')
    } else {
      contents.addEntry(log.id, note.entry.index).set(note.position, bytes)
    }
  }
  return [[...contents.logs.keys()].indexOf(log.id), index]
}

function caseRecordOf([position, bytes]: [number, Uint8Array]): CaseRecord {
  return [position, asBuffer(bytes).toString('base64')]
}

/** Writes one `CaseLog`, after `separator`. */
async function writeLog(
  sink: Sink,
  log: StoredLog,
  entries: Entries,
  separator: string,
): Promise<void> {
  const proofs = log.proveEntries(new Set(entries.keys()))
  if (proofs.length < entries.size) {
    throw badInput('retention pruned the chain during the export; run it again')
  }

  const { checkpoint, lineage } = log.committed
  await sink(`${separator}[${canonicalJson(checkpoint.text)},${canonicalJson(lineage[0])},[`)
  for (const [written, { index, bytes, path }] of proofs.entries()) {
    const records = Array.from(entries.get(index) ?? [], caseRecordOf)
    const entry: CaseEntry = [index, toBase64(bytes), path.map(toBase64), records]
    await sink(written > 0 ? `,${canonicalJson(entry)}` : canonicalJson(entry))
  }
  await sink(']]')
}

/** Writes the page around its `CaseData`. If `logs` has a log twice, the first is used. */
async function writePage(
  { store, sink }: ExportJob,
  contents: Contents,
  logs: readonly StoredLog[],
  seal: Seal,
): Promise<void> {
  const leadingFields = [DATA_VERSION, PAGE_HASH, seal].map(canonicalJson).join(',')
  await sink(`${BEFORE_DATA}[${leadingFields},[`)
  let separator = ''
  for (const [logId, entries] of contents.logs) {
    const log = logs.find(({ id }) => id === logId) as StoredLog
    if (store.logIds().includes(logId)) keepProvable(store, log.committed.checkpoint.text)
    await writeLog(sink, log, entries, separator)
    separator = ','
  }
  await sink(`]]${AFTER_DATA}`)
}

function onlyLogOf({ logs, damaged }: StoreReader): StoredLog {
  const [log] = logs
  // Only one log was asked for, so if it is missing, it failed its check.
  if (log === undefined) throw damaged[0]
  return log
}

/** Returns how many rows of each kind the filters chose. */
export async function writeCaseFile(job: ExportJob): Promise<ExportCounts> {
  const { store, reader, flags } = job
  const { contents, named, counts } = gather(job)
  const receipt = await recordAccess(store, flags, {
    type: 'export',
    targets: accessTargetsOf(named),
    format: 'html',
    payloads: flags.withPayloads === true,
    digest: digestOf(nodeSuite, PAGE_HASH, contents.manifest()),
  })
  if (receipt === undefined) {
    await writePage(job, contents, reader.logs, [])
    return counts
  }

  // The export's entry is newer than the job's reader, so its log is read again. All entries of
  // that log are then proved under the newer checkpoint.
  const newerReader = await receipt.store.read({ logIds: [receipt.log] })
  try {
    const log = onlyLogOf(newerReader)
    const seal = addExportEntry(contents, log, receipt, job.filters.ip)
    await writePage(job, contents, [log, ...reader.logs], seal)
  } finally {
    newerReader.close()
  }
  return counts
}
