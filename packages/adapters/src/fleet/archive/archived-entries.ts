// Fetches and opens the entries that a search needs: it checks their records, and decrypts them if it can.

import { type BlockEntry, decodeEntry, hasBlock, IntegrityError } from '@tracehound/core/format'
import { isBlank, keyOpener, openRecord, recordsIn } from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { OTHER_SPELLING } from './terms.js'

/** How many entries are fetched at once. */
export const PAGE_ENTRIES = 100
/**
 * Of a capture's block only the contexts are fetched, so no evidence bytes leave the archive. The
 * join with `logs` leaves out the staged entries, which no accepted checkpoint covers yet.
 */
const ENTRIES_BY_INDEX = `SELECT e.log, e.idx, split_part(l.checkpoint, chr(10), 1) AS origin, e.bytes,
    substring(e.block FOR e.listed_bytes) AS listed,
    ${OTHER_SPELLING} = ANY(e.terms) AS "hasOtherSpelling"
  FROM tracehound.entries e JOIN tracehound.logs l ON l.id = e.log AND e.idx < l.size
  WHERE e.log = $1 AND e.idx = ANY($2::bigint[]) ORDER BY e.idx`
/** The database answers, so that the bytes stay in it. */
const IS_BLANK = `SELECT length(btrim(substring(block FROM $3::integer FOR $4::integer), decode('00', 'hex'))) = 0
  AS "isBlank" FROM tracehound.entries WHERE log = $1 AND idx = $2`

/** An entry as a search fetches it. */
interface EntryRow {
  log: string
  idx: number
  origin: string
  bytes: Buffer
  /** Its block without a capture's evidence. Null if retention removed it before it was shipped. */
  listed: Buffer | null
  hasOtherSpelling: boolean
}

/** An entry whose records can be asked for. */
export interface OpenedEntry extends Pick<EntryRow, 'origin' | 'listed' | 'hasOtherSpelling'> {
  entry: BlockEntry
  /** A record's plain bytes, or why they cannot be had. Throws if they do not match the entry. */
  read(position: number): Uint8Array | 'erased' | 'expired' | 'encrypted'
}

type KeyOpener = Awaited<ReturnType<typeof keyOpener>>

/** Remembers the data keys that it has opened. */
export class EntryOpener {
  private readonly archive: Archive
  private readonly openKey: KeyOpener | undefined
  private readonly dataKeys = new Map<string, Uint8Array | undefined>()

  private constructor(archive: Archive, openKey: KeyOpener | undefined) {
    this.archive = archive
    this.openKey = openKey
  }

  static async create(archive: Archive, identities: readonly string[]): Promise<EntryOpener> {
    const openKey = identities.length > 0 ? await keyOpener(identities) : undefined
    return new EntryOpener(archive, openKey)
  }

  /** The entries of a log that have these indexes, which must be in order. */
  async *fetch(log: string, indexes: readonly number[]): AsyncGenerator<OpenedEntry> {
    for (let start = 0; start < indexes.length; start += PAGE_ENTRIES) {
      const page = indexes.slice(start, start + PAGE_ENTRIES)
      for (const row of await this.archive.query<EntryRow>(ENTRIES_BY_INDEX, [log, page])) {
        yield await this.open(row)
      }
    }
  }

  /** Whether a record that `fetch` leaves in the archive has been erased there. */
  async isErased(log: string, { index, block }: BlockEntry, position: number): Promise<boolean> {
    const size = block.sizes[position] as number
    const start = block.sizes.slice(0, position).reduce((sum, each) => sum + each, 0)
    // SQL counts bytes from 1.
    const values = [log, index, start + 1, size]
    const [row] = await this.archive.query<{ isBlank: boolean }>(IS_BLANK, values)
    return row?.isBlank !== false
  }

  private async open(row: EntryRow): Promise<OpenedEntry> {
    const { log, idx, origin, bytes, listed, hasOtherSpelling } = row
    const place = { log, entry: idx }
    const entry = decodeEntry(bytes)
    if (!hasBlock(entry)) {
      throw new IntegrityError('the archive lists an entry under another type', place)
    }
    const { block } = entry
    const dataKey = block.sealed && (await this.dataKeyAt(log, block.sealed.key))
    const records = listed && recordsIn(entry, listed)

    const read: OpenedEntry['read'] = (position) => {
      if (records === null) return 'expired'
      const stored = records[position] as Uint8Array
      if (isBlank(stored)) return 'erased'
      const record = openRecord(entry, position, stored, dataKey)
      if (record !== 'damaged') return record
      throw new IntegrityError('a record in the archive does not match its hash', place)
    }
    return { origin, listed, hasOtherSpelling, entry, read }
  }

  /** The key in a log's `vault` entry, or undefined if no identity opens it. */
  private async dataKeyAt(log: string, index: number): Promise<Uint8Array | undefined> {
    if (this.openKey === undefined) return undefined
    const name = `${log} ${index}`
    if (this.dataKeys.has(name)) return this.dataKeys.get(name)

    const [row] = await this.archive.query<{ bytes: Buffer }>(
      'SELECT bytes FROM tracehound.entries WHERE log = $1 AND idx = $2',
      [log, index],
    )
    const entry = row && decodeEntry(row.bytes)
    const wrappedKey = entry?.type === 'vault' ? entry.key : undefined
    const dataKey = wrappedKey && (await this.openKey(wrappedKey))
    this.dataKeys.set(name, dataKey)
    return dataKey
  }
}
