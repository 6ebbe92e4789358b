// Turns a batch into vault records and chain entries.

import { MAX_ROWS, type Runs } from '../../chain/entry.js'
import { pack } from '../../chain/messagepack.js'
import { asBuffer } from '../../chain/node-suite.js'
import { normalizeRuns, shiftRuns } from '../../chain/runs.js'
import { SEVERITIES, severityAt } from '../../chain/severity.js'
import type { LogState } from '../../chain/state-shape.js'
import { followClock } from '../log/clock-entries.js'
import { vaultFileTargetBytes } from '../log/file-limits.js'
import type { LogWriter, StoredRecords } from '../log/log-writer.js'
import { recordsOf } from '../log/records.js'
import {
  ANALYSIS,
  type Batch,
  CAPTURE,
  type Gap,
  HASH_OFFSET,
  REPEAT,
  type Row,
  readRows,
} from './batch.js'
import type { OpenedLog } from './log-opener.js'
import type { RemovedCaptures } from './removed-captures.js'
import { blockOf, type RowEntryType, storedBytes, traceNamesOf } from './row-columns.js'

/** A row's header has 16 bits for its category. */
const CATEGORY_NUMBERS = 2 ** 16
/** The share of the smaller cap that gaps with sources may take. */
const GAP_SOURCES_SHARE = 1 / 64
/** What each kind of row usually becomes. */
const ENTRY_TYPE_BY_KIND = ['capture', 'sighting', 'analysis'] as const

/** Rows can share an entry if they have the same key. Keys sort by kind, rank and then category. */
function groupKeyOf(row: Row): number {
  return (row.kind * SEVERITIES.length + row.rank) * CATEGORY_NUMBERS + row.category
}

/** Groups the rows, with captures before the repeats and analyses that refer to them. */
function groupRows(rows: readonly Row[], removed: RemovedCaptures): Row[][] {
  const groups = new Map<number, Row[]>()
  for (const row of rows) {
    // An analysis can quote its capture, which may have been removed while a hound worked on it.
    if (row.kind === ANALYSIS && removed.includes(row.rank, row.serial)) continue

    const key = groupKeyOf(row)
    const group = groups.get(key)
    if (group === undefined) groups.set(key, [row])
    else group.push(row)
  }

  return [...groups].sort(([a], [b]) => a - b).map(([, group]) => group)
}

/** The rows from `start` on that go into one entry, which ends once it has `targetBytes`. */
function rowsOfEntry(
  type: RowEntryType,
  group: readonly Row[],
  start: number,
  targetBytes: number,
): Row[] {
  const rows: Row[] = []
  let bytes = 0
  for (const row of group.slice(start, start + MAX_ROWS)) {
    rows.push(row)
    bytes += storedBytes(type, row)
    if (bytes >= targetBytes) break
  }
  return rows
}

/** Writes the rows of one batch. */
class RowWriter {
  private readonly log: OpenedLog
  private readonly categories: readonly string[]
  private readonly source: Uint8Array
  private readonly targetBytes: number

  constructor(log: OpenedLog, batch: Batch) {
    this.log = log
    this.categories = batch.categories
    this.source = new Uint8Array(batch.rows)
    this.targetBytes = vaultFileTargetBytes(log.writer.state.settings)
  }

  writeGroup(group: readonly Row[]): void {
    const { kind } = group[0] as Row
    let start = 0
    while (start < group.length) {
      const rows = rowsOfEntry(ENTRY_TYPE_BY_KIND[kind], group, start, this.targetBytes)
      if (kind === CAPTURE) this.writeCaptures(rows)
      else if (kind === REPEAT) this.writeRepeats(rows)
      else this.writeAnalyses(rows)
      start += rows.length
    }
  }

  private writeCaptures(rows: readonly Row[]): void {
    const { writer, serialBase, openFiles } = this.log
    const { rank, category } = rows[0] as Row
    const { file, block } = this.writeBlock('capture', rows)
    writer.append({
      type: 'capture',
      file,
      block,
      category: this.categories[category] as string,
      severity: severityAt(rank),
      serials: rows.map((row) => row.serial + serialBase),
      names: traceNamesOf(this.source, rows),
    })
    for (const row of rows) openFiles.addCapture(rank, file, row.serial)
  }

  /** A repeat is a sighting if the open file has its bytes, and is otherwise a capture. */
  private writeRepeats(repeats: readonly Row[]): void {
    const { writer, serialBase, openFiles } = this.log
    const { rank } = repeats[0] as Row
    const rows = [...repeats]

    while (rows.length > 0) {
      const openFile = writer.openVaultFile(severityAt(rank))?.id
      const repeated = rows.map((row) => openFiles.find(rank, openFile, row.repeated))
      const withoutBytes = repeated.indexOf(undefined)
      if (withoutBytes < 0) {
        const serials = repeated.map((serial) => (serial as number) + serialBase)
        const { file, block } = this.writeBlock('sighting', rows)
        const names = traceNamesOf(this.source, rows)
        writer.append({ type: 'sighting', file, block, serials, names })
        return
      }
      // This can fill the file or start another, so the rest are looked up again.
      this.captureRepeat(rows.splice(withoutBytes, 1)[0] as Row)
    }
  }

  private captureRepeat(row: Row): void {
    const { openFiles, capturedRepeats } = this.log
    const { rank, serial, repeated, start, idStart, recordStart } = row
    this.writeCaptures([row])
    openFiles.addCopy(rank, repeated, serial)

    const source = asBuffer(this.source)
    const traceId = source.toString('utf8', idStart, recordStart)
    const hash = source.toString('hex', start + HASH_OFFSET, idStart)
    const signature = `${this.categories[row.category]}:${hash}`
    capturedRepeats.push({ traceId, signature, serial, rank })
  }

  private writeAnalyses(rows: readonly Row[]): void {
    const { writer, serialBase } = this.log
    const serials = rows.map((row) => row.serial + serialBase)
    writer.append({ type: 'analysis', ...this.writeBlock('analysis', rows), serials })
  }

  private writeBlock(type: RowEntryType, rows: readonly Row[]): StoredRecords {
    const severity = severityAt((rows[0] as Row).rank)
    return this.log.writer.writeRecords(severity, blockOf(type, this.source, rows))
  }
}

/**
 * A gap's sources count against the vault's cap, and keep its entry from being pruned. A gap without
 * them costs evidence nothing, so gaps go on without them once they have used up their share.
 */
function hasRoomForSources({ vault, settings }: LogState): boolean {
  const usedBytes = vault.reduce((total, file) => total + (file.gapBytes ?? 0), 0)
  return usedBytes < Math.min(settings.vaultMaxBytes, settings.chainMaxBytes) * GAP_SOURCES_SHARE
}

function writeGap(writer: LogWriter, { reason, severity, count, from, to, sources }: Gap): void {
  if (sources.length === 0 || !hasRoomForSources(writer.state)) {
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
  followClock(writer, batch.clock)

  const rows = readRows(batch)
  const firstTrace = rows.find((row) => row.kind !== ANALYSIS)
  if (firstTrace !== undefined) log.openFiles.begin(firstTrace.serial)

  const rowWriter = new RowWriter(log, batch)
  for (const group of groupRows(rows, removed)) rowWriter.writeGroup(group)

  for (const gap of batch.gaps) writeGap(writer, gap)
  writeDepartures(log, 'evict', batch.evicted)
  writeDepartures(log, 'expire', batch.expired)
}
