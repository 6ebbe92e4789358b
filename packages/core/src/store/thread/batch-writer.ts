// Turns a batch into vault records and chain entries.

import { MAX_ROWS, type Runs } from '../../chain/entry.js'
import { pack } from '../../chain/messagepack.js'
import { normalizeRuns, shiftRuns } from '../../chain/runs.js'
import { SEVERITIES, severityAt } from '../../chain/severity.js'
import { vaultFileTargetBytes } from '../log/file-limits.js'
import type { LogWriter } from '../log/log-writer.js'
import { recordsOf } from '../log/records.js'
import { ANALYSIS, type Batch, CAPTURE, type Gap, type Row, readRows } from './batch.js'
import type { OpenedLog } from './log-opener.js'
import type { RemovedCaptures } from './removed-captures.js'
import { blockOf, storedBytes, traceNamesOf } from './row-columns.js'

/** A row's header has 16 bits for its category. */
const CATEGORY_NUMBERS = 2 ** 16

/** Rows can share an entry if they have the same key. Keys sort by kind, rank and then category. */
function groupKeyOf(row: Row): number {
  return (row.kind * SEVERITIES.length + row.rank) * CATEGORY_NUMBERS + row.category
}

/** Groups the rows, with captures before the sightings and analyses that refer to them. */
function groupRows(batch: Batch, removed: RemovedCaptures): Row[][] {
  const groups = new Map<number, Row[]>()
  for (const row of readRows(batch)) {
    // An analysis can quote its capture, which may have been removed while a hound worked on it.
    if (row.kind === ANALYSIS && removed.includes(row.rank, row.serial)) continue

    const key = groupKeyOf(row)
    const group = groups.get(key)
    if (group === undefined) groups.set(key, [row])
    else group.push(row)
  }

  return [...groups].sort(([a], [b]) => a - b).map(([, group]) => group)
}

/** Splits a group into the rows of each entry. An entry ends once it has `targetBytes`. */
function splitIntoEntries(group: readonly Row[], targetBytes: number): Row[][] {
  const entries: Row[][] = []
  let rows: Row[] = []
  let bytes = 0
  for (const row of group) {
    rows.push(row)
    bytes += storedBytes(row)

    const isFull = rows.length >= MAX_ROWS || bytes >= targetBytes
    if (isFull) {
      entries.push(rows)
      rows = []
      bytes = 0
    }
  }

  if (rows.length > 0) entries.push(rows)
  return entries
}

/** Writes rows of one group as one block and one entry. */
function writeRows({ writer, serialBase }: OpenedLog, batch: Batch, rows: readonly Row[]): void {
  const first = rows[0] as Row
  const severity = severityAt(first.rank)
  const source = new Uint8Array(batch.rows)
  const serials = rows.map((row) => row.serial + serialBase)
  const { file, block } = writer.writeRecords(severity, blockOf(source, rows))

  if (first.kind === ANALYSIS) {
    writer.append({ type: 'analysis', file, block, serials })
    return
  }

  const names = traceNamesOf(source, rows)
  if (first.kind === CAPTURE) {
    const category = batch.categories[first.category] as string
    writer.append({ type: 'capture', file, block, category, severity, serials, names })
  } else {
    writer.append({ type: 'sighting', file, block, serials, names })
  }
}

function writeGap(writer: LogWriter, { reason, severity, count, from, to, sources }: Gap): void {
  if (sources.length === 0) {
    writer.append({ type: 'gap', reason, severity, count, from, to })
    return
  }

  // Addresses are personal data, so they go to the vault, where they can be erased.
  const { file, block } = writer.writeRecords(severity, recordsOf(sources.map(pack)))
  writer.append({ type: 'gap', reason, severity, count, from, to, file, block })
}

/** Records that captures left the quarantine. */
function writeDepartures(log: OpenedLog, type: 'evict' | 'expire', agentSerials: Runs): void {
  if (agentSerials.length === 0) return

  const serials = shiftRuns(normalizeRuns(agentSerials), log.serialBase)
  log.writer.append({ type, serials })
}

/** Appends all that the batch has to the log. The caller commits it. */
export function writeBatch(log: OpenedLog, batch: Batch, removed: RemovedCaptures): void {
  const { writer } = log
  writer.time = batch.time

  const targetBytes = vaultFileTargetBytes(writer.state.settings)
  for (const group of groupRows(batch, removed)) {
    for (const rows of splitIntoEntries(group, targetBytes)) writeRows(log, batch, rows)
  }

  for (const gap of batch.gaps) writeGap(writer, gap)
  writeDepartures(log, 'evict', batch.evicted)
  writeDepartures(log, 'expire', batch.expired)
}
