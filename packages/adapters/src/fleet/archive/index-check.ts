// Checks the columns by which the archive finds an entry against the entry and its records. Nothing
// signs those columns, and if they are wrong, searches, holds and erasures miss the evidence.

import { type BlockEntry, decodeEntry, hasBlock } from '@tracehound/core/format'
import type { Archive } from './connection.js'
import type { ArchivedLog } from './pull.js'
import { listedBytesOf } from './stage.js'
import { type NeededSearchData, neededSearchData } from './terms.js'

const PAGE_ROWS = 500

/** Of a row's block, only the part that a search may fetch is read. */
const PAGE = `SELECT idx, type, bytes, file, file_offset AS offset, listed_bytes AS "listedBytes",
    substring(block FOR greatest(listed_bytes, 0)) AS listed, coalesce(terms, '{}') AS terms,
    first_time AS "firstTime", last_time AS "lastTime"
  FROM tracehound.entries WHERE log = $1 AND idx >= $2 AND idx < $3 AND type <> 'pruned'
  ORDER BY idx LIMIT ${PAGE_ROWS}`

interface IndexedRow {
  idx: number
  type: string
  bytes: Buffer
  file: number | null
  offset: number | null
  listedBytes: number | null
  /** Null if the row has no records. */
  listed: Buffer | null
  terms: number[]
  firstTime: number | null
  lastTime: number | null
}

function isPlacedRightly(row: IndexedRow, entry: BlockEntry): boolean {
  return (
    row.file === entry.file &&
    row.offset === entry.block.offset &&
    row.listedBytes === listedBytesOf(entry)
  )
}

function isFindable(row: IndexedRow, { terms, times }: NeededSearchData): boolean {
  const present = new Set(row.terms)
  const first = row.firstTime ?? Number.POSITIVE_INFINITY
  const last = row.lastTime ?? Number.NEGATIVE_INFINITY
  return (
    terms.every((term) => present.has(term)) && times.every((time) => first <= time && time <= last)
  )
}

function unlessMalformed<T>(decode: () => T): T | undefined {
  try {
    return decode()
  } catch {
    return undefined
  }
}

function isMisindexed(row: IndexedRow, log: string): boolean {
  const { type, bytes, listed } = row
  const entry = unlessMalformed(() => decodeEntry(bytes))
  // The check of the log itself reports an entry that cannot be decoded.
  if (entry === undefined) return false
  if (type !== entry.type) return true
  if (listed === null || !hasBlock(entry)) return false

  // A record that cannot be decoded keeps a search from the others too.
  const needed = unlessMalformed(() => neededSearchData(log, entry, listed))
  return needed === undefined || !isPlacedRightly(row, entry) || !isFindable(row, needed)
}

/** The indexes of the log's entries whose stored records a search could miss. */
export async function misindexedEntries(
  archive: Archive,
  { id, size }: ArchivedLog,
): Promise<number[]> {
  const misindexed: number[] = []
  let from = 0
  for (;;) {
    const rows = await archive.query<IndexedRow>(PAGE, [id, from, size])
    const last = rows.at(-1)
    if (last === undefined) return misindexed
    misindexed.push(...rows.filter((row) => isMisindexed(row, id)).map(({ idx }) => idx))
    from = last.idx + 1
  }
}
