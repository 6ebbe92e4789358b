// Opens the entries that a search fetched: it checks their records, and decrypts them if it can.

import { type BlockEntry, decodeEntry, hasBlock, IntegrityError } from '@tracehound/core/format'
import { isBlank, keyOpener, openRecord, recordsIn } from '@tracehound/core/store'
import type { Archive } from './connection.js'

/** An entry as a search fetches it. */
export interface EntryRow {
  log: string
  idx: number
  origin: string
  bytes: Buffer
  /** Its block without a capture's evidence. Null if retention removed it before it was shipped. */
  listed: Buffer | null
}

/** An entry whose records can be asked for. */
export interface OpenedEntry {
  origin: string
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

  async open({ log, idx, origin, bytes, listed }: EntryRow): Promise<OpenedEntry> {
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
    return { origin, entry, read }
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
