// Turns a batch into vault records and entries.

import { HASH_BYTES } from '../../chain/bytes.js'
import { MAX_ROWS, NAME_BYTES, type Runs } from '../../chain/entry.js'
import { pack } from '../../chain/messagepack.js'
import { digestText } from '../../chain/node-suite.js'
import { normalizeRuns, shiftRuns } from '../../chain/runs.js'
import { severityAt } from '../../chain/severity.js'
import { type LogWriter, recordsOf, vaultSegmentBytes } from '../log/log-writer.js'
import {
  ANALYSIS,
  type Batch,
  CAPTURE,
  ROW_HASH_OFFSET,
  type Row,
  readRow,
  SIGHTING,
} from './batch.js'

let scratch = new Uint8Array(0)

/** After an erasure, the last records written must not stay in memory either. */
export function wipeScratch(): void {
  scratch.fill(0)
}

function putDigest(digest: string, column: Uint8Array, at: number, width: number): void {
  for (let byte = 0; byte < width; byte++) column[at + byte] = digest.charCodeAt(byte)
}

function writeGroup(writer: LogWriter, batch: Batch, rows: Row[], serialBase: number): void {
  const { kind, rank, category } = rows[0] as Row
  const source = new Uint8Array(batch.rows)
  const total = rows.reduce((bytes, row) => bytes + row.end - row.recordStart, 0)
  if (scratch.length < total) scratch = new Uint8Array(total)
  const sizes: number[] = []
  const hashes = new Uint8Array(rows.length * HASH_BYTES * (kind === CAPTURE ? 2 : 1))
  const names = new Uint8Array(rows.length * NAME_BYTES)
  let length = 0
  const add = (bytes: Uint8Array): void => {
    scratch.set(bytes, length)
    length += bytes.length
    sizes.push(bytes.length)
  }
  for (const row of rows) {
    const record = source.subarray(row.recordStart, row.evidenceStart)
    putDigest(digestText(record), hashes, sizes.length * HASH_BYTES, HASH_BYTES)
    if (kind !== ANALYSIS)
      putDigest(
        digestText(source.subarray(row.idStart, row.recordStart)),
        names,
        sizes.length * NAME_BYTES,
        NAME_BYTES,
      )
    add(record)
  }
  if (kind === CAPTURE) {
    for (const row of rows) {
      const from = row.start + ROW_HASH_OFFSET
      for (let byte = 0, at = sizes.length * HASH_BYTES; byte < HASH_BYTES; byte++)
        hashes[at + byte] = source[from + byte] as number
      add(source.subarray(row.evidenceStart, row.end))
    }
  }
  const severity = severityAt(rank)
  const kept = writer.writeRecords(severity, { bytes: scratch.subarray(0, length), sizes, hashes })
  const serials = rows.map((row) => row.serial + serialBase)
  if (kind === CAPTURE)
    writer.append({
      type: 'capture',
      ...kept,
      category: batch.categories[category] as string,
      severity,
      serials,
      names,
    })
  else if (kind === SIGHTING) writer.append({ type: 'sighting', ...kept, serials, names })
  else writer.append({ type: 'analysis', ...kept, serials })
}

/**
 * The agent counts serials from 0, and `serialBase` moves them past those of earlier runs.
 * `isGone` tells of captures that were removed while a hound had them: their analysis must not be stored.
 */
export function writeBatch(
  writer: LogWriter,
  batch: Batch,
  serialBase: number,
  isGone: (rank: number, serial: number) => boolean,
): void {
  writer.time = batch.time
  const view = new DataView(batch.rows)
  const groups = new Map<number, Row[]>()
  for (let at = 0; at < batch.length; ) {
    const row = readRow(view, at)
    at = row.end
    if (row.kind === ANALYSIS && isGone(row.rank, row.serial)) continue
    // Sorting by this key puts captures before the sightings and analyses that refer to them.
    const key = (row.kind * 4 + row.rank) * 65_536 + row.category
    const group = groups.get(key)
    if (group) group.push(row)
    else groups.set(key, [row])
  }
  const maxBytes = vaultSegmentBytes(writer.state)
  for (const [, group] of [...groups].sort(([a], [b]) => a - b)) {
    let rows: Row[] = []
    let bytes = 0
    for (const row of group) {
      bytes += row.end - row.recordStart
      if (rows.push(row) < MAX_ROWS && bytes < maxBytes && row !== group.at(-1)) continue
      writeGroup(writer, batch, rows, serialBase)
      rows = []
      bytes = 0
    }
  }
  for (const { sources, ...gap } of batch.gaps) {
    writer.append({
      type: 'gap',
      ...gap,
      ...(sources.length > 0
        ? writer.writeRecords(gap.severity, recordsOf(sources.map(pack)))
        : {}),
    })
  }
  const based = (runs: Runs): Runs => shiftRuns(normalizeRuns(runs), serialBase)
  if (batch.evicted.length > 0) writer.append({ type: 'evict', serials: based(batch.evicted) })
  if (batch.expired.length > 0) writer.append({ type: 'expire', serials: based(batch.expired) })
}
