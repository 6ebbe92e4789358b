// Finds captures across the fleet through the archive's indexes.

import {
  type Analysis,
  type BlockEntry,
  type Context,
  decodeAnalysis,
  decodeContext,
  decodeEntry,
  type EntryOf,
  hasBlock,
  IntegrityError,
  recordOffsets,
} from '@tracehound/core/format'
import { isBlank, keyOpener, openRecord } from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { ENCRYPTED, OTHER_SPELLING, serialTerms, term } from './terms.js'

const PAGE_ENTRIES = 100
/** Of a capture's block only the contexts are fetched, so no evidence bytes leave the archive. */
const COLUMNS =
  'e.log, e.idx, split_part(l.checkpoint, chr(10), 1) AS origin, e.bytes, substring(e.block FOR e.listed_bytes) AS listed'
const SEALED = 'JOIN tracehound.logs l ON l.id = e.log AND e.idx < l.size'
/** Materialised, or the planner would follow the join and read each log whole instead of using the index. */
const BY_TERMS = `WITH e AS MATERIALIZED (SELECT * FROM tracehound.entries WHERE type = ANY($1) AND terms && $2::bigint[]) SELECT ${COLUMNS} FROM e ${SEALED}`

export interface ArchiveQuery {
  traceId?: string | undefined
  /** In its canonical spelling. */
  ip?: string | undefined
  rule?: string | undefined
  category?: string | undefined
  severities?: readonly string[] | undefined
  /** A SHA-256 in hex, or at least its first 12 digits. */
  hash?: string | undefined
  since?: number | undefined
  until?: number | undefined
  identities: readonly string[]
  /** Decides on a capture or sighting that the index offers, from its name and context. */
  accepts(
    entry: EntryOf<'capture' | 'sighting'>,
    row: number,
    context: Context | undefined,
  ): boolean
}

export interface ArchivedCapture {
  origin: string
  entry: EntryOf<'capture'>
  row: number
  state: 'stored' | 'erased' | 'expired'
  context: Context | undefined
  analysis: Analysis | undefined
}

interface Row {
  log: string
  idx: number
  origin: string
  bytes: Buffer
  listed: Buffer | null
  respelt?: boolean
}

type Opened = {
  entry: BlockEntry
  read(position: number): Uint8Array | 'erased' | 'expired' | 'encrypted'
}

async function opener(
  archive: Archive,
  identities: readonly string[],
): Promise<(row: Row) => Promise<Opened>> {
  const unwrap = identities.length > 0 ? await keyOpener(identities) : undefined
  const keys = new Map<string, Uint8Array | undefined>()
  return async ({ log, idx, bytes, listed }) => {
    const entry = decodeEntry(bytes)
    if (!hasBlock(entry))
      throw new IntegrityError('the archive lists an entry under another type', { log, entry: idx })
    const name = `${log} ${entry.block.sealed?.key}`
    if (unwrap && entry.block.sealed && !keys.has(name)) {
      const [found] = await archive.query<Row>(
        'SELECT bytes FROM tracehound.entries WHERE log = $1 AND idx = $2',
        [log, entry.block.sealed.key],
      )
      const holder = found && decodeEntry(found.bytes)
      keys.set(name, holder?.type === 'vault' && holder.key ? await unwrap(holder.key) : undefined)
    }
    const { offset, sizes } = entry.block
    const offsets = recordOffsets(entry.block)
    return {
      entry,
      read(position) {
        const start = (offsets[position] as number) - offset
        const stored = listed?.subarray(start, start + (sizes[position] as number))
        if (stored === undefined) return 'expired'
        const record = isBlank(stored)
          ? 'erased'
          : openRecord(entry, position, stored, keys.get(name))
        if (record === 'damaged')
          throw new IntegrityError('a record in the archive does not match its hash', {
            log,
            entry: idx,
          })
        return record
      },
    }
  }
}

function conditionsOf({
  traceId,
  ip,
  rule,
  category,
  severities,
  hash,
  since,
  until,
  identities,
}: ArchiveQuery): {
  where: string
  values: unknown[]
} {
  const values: unknown[] = []
  const bind = (value: unknown): string => `$${values.push(value)}`
  const anyOf = (...terms: number[]): string => `terms && ${bind(terms)}::bigint[]`
  const encrypted = identities.length > 0 ? [ENCRYPTED] : []
  // These two also match sightings, whose entries have no category, severity or hash.
  if (traceId !== undefined || ip !== undefined)
    return {
      where: `type IN ('capture', 'sighting') AND ${traceId === undefined ? anyOf(term.ip(ip as string), ...encrypted) : anyOf(term.traceId(traceId))}`,
      values,
    }
  const orEncrypted = (condition: string): string =>
    encrypted.length > 0 ? `(${condition} OR ${anyOf(ENCRYPTED)})` : condition
  const conditions = [
    "type = 'capture'",
    rule !== undefined && anyOf(term.rule(rule), ...encrypted),
    category !== undefined && anyOf(term.category(category)),
    severities && anyOf(...severities.map(term.severity)),
    hash !== undefined && hash.length >= 12 && anyOf(term.hash(hash)),
    since !== undefined && orEncrypted(`last_time >= ${bind(since)}`),
    until !== undefined && orEncrypted(`first_time < ${bind(until)}`),
  ]
  return { where: conditions.filter(Boolean).join(' AND '), values }
}

export async function* searchArchive(
  archive: Archive,
  query: ArchiveQuery,
): AsyncGenerator<ArchivedCapture> {
  const open = await opener(archive, query.identities)
  // The planner cannot see that terms are rare, and would read the whole table for a long list of them.
  await archive.query('SET enable_seqscan = off; SET jit = off')
  const { where, values } = conditionsOf(query)
  // Sorted here: with ORDER BY, the planner may walk the primary key instead of the index.
  const keys = (
    await archive.query<Row>(`SELECT log, idx FROM tracehound.entries WHERE ${where}`, values)
  ).sort((a, b) => (a.log === b.log ? a.idx - b.idx : a.log < b.log ? -1 : 1))
  // Decoding a context costs far more than looking for the address in its bytes.
  const address = query.ip === undefined ? undefined : Buffer.from(query.ip)
  const given =
    query.ip === undefined && query.traceId === undefined ? undefined : new Set<string>()
  for (let at = 0; at < keys.length; at += PAGE_ENTRIES) {
    const page = keys.slice(at, at + PAGE_ENTRIES)
    const wanted = new Map<string, Partial<ArchivedCapture>>()
    const related = new Set<number>()
    const fill = (
      found: Partial<ArchivedCapture>,
      { origin }: Row,
      { entry, read }: Opened,
      row: number,
    ): void => {
      const record = read(row)
      if (entry.type === 'analysis' && typeof record !== 'string')
        found.analysis = decodeAnalysis(record)
      if (entry.type === 'capture')
        Object.assign(found, {
          origin,
          entry,
          row,
          state: record === 'erased' || record === 'expired' ? record : 'stored',
          context: typeof record === 'string' ? undefined : decodeContext(record),
        })
    }
    const types = ['analysis']
    for (const row of await archive.query<Row>(
      `SELECT ${OTHER_SPELLING} = ANY(e.terms) AS respelt, ${COLUMNS} FROM tracehound.entries e ${SEALED} JOIN unnest($1::text[], $2::bigint[]) AS page(log, idx) ON page.log = e.log AND page.idx = e.idx ORDER BY e.log, e.idx`,
      [page.map(({ log }) => log), page.map(({ idx }) => idx)],
    )) {
      const opened = await open(row)
      const entry = opened.entry as EntryOf<'capture' | 'sighting'>
      // Where the address next occurs, and where the record in hand ends.
      let next = (address && row.listed?.indexOf(address)) ?? -1
      let end = 0
      for (const [position, serial] of entry.serials.entries()) {
        end += entry.block.sizes[position] as number
        if (address && !row.respelt && !entry.block.sealed) {
          if (next < 0) break
          if (next >= end) continue
          next = row.listed?.indexOf(address, end) ?? -1
        }
        const record = opened.read(position)
        const name = `${row.log} ${serial}`
        if (
          given?.has(name) ||
          !query.accepts(
            entry,
            position,
            typeof record === 'string' ? undefined : decodeContext(record),
          )
        )
          continue
        const found = {}
        given?.add(name)
        wanted.set(name, found)
        fill(found, row, opened, position)
        related.add(serialTerms(row.log, [serial])[0] as number)
        if (entry.type === 'sighting') types[1] = 'capture'
      }
    }
    for (const row of await archive.query<Row>(BY_TERMS, [types, [...related]])) {
      const opened = await open(row)
      for (const [position, serial] of (opened.entry as EntryOf<'analysis'>).serials.entries()) {
        const found = wanted.get(`${row.log} ${serial}`)
        if (found) fill(found, row, opened, position)
      }
    }
    for (const found of wanted.values()) if (found.entry) yield found as ArchivedCapture
  }
}
