// Joins each capture with its context, sightings, analysis and custody.

import { bytesEqual, cell } from '../../chain/bytes.js'
import {
  type BlockEntry,
  type Entry,
  type EntryOf,
  hasBlock,
  NAME_BYTES,
} from '../../chain/entry.js'
import { signatureOf } from '../../chain/rows.js'
import { eachRun, runsInclude } from '../../chain/runs.js'
import {
  type Analysis,
  type Context,
  decodeAnalysis,
  decodeContext,
  decodeNote,
  type Note,
} from '../../evidence/context.js'
import type { ChainFileIndex } from './chain-index.js'
import type { Catalog, OpenLog } from './stored-log.js'
import type { Removal } from './vault-reader.js'

/** Captures are joined a page at a time, so that memory does not grow with the store. */
const PAGE_ITEMS = 50_000
export const MAX_LISTED_SIGHTINGS = 100

/** A record of a block, and the entry that commits to it. */
export interface RecordRef {
  entry: BlockEntry
  position: number
}

export interface CustodyEvent {
  log: OpenLog
  entry: Entry
}

export interface Item {
  log: OpenLog
  entry: EntryOf<'capture'>
  row: number
  serial: number
  signature: string
  size: number
  state: 'stored' | Removal
  held: boolean
  /** Undefined when removed, or encrypted to an identity that was not given. */
  context: Context | undefined
  analysis: RecordRef | undefined
  sightingCount: number
  /** The first MAX_LISTED_SIGHTINGS that are still stored. */
  sightings: RecordRef[]
  /** Whether `Query.sighted` accepted any of its sightings. */
  sighted: boolean
  /** The sighting that the catalog's trace id names, if it is one. */
  named?: RecordRef
  custody: CustodyEvent[]
}

export interface Query {
  /** Decided from the chain alone, before anything is read from the vault. */
  early?(log: OpenLog, entry: EntryOf<'capture'>, row: number): boolean
  sighted?: ((context: Context) => boolean) | undefined
  /** Only the captures that the catalog's trace id names, itself or as a sighting. */
  onlyNamed?: boolean
  custody?: boolean
}

function decoded<T>(
  log: OpenLog,
  ref: RecordRef | undefined,
  decode: (bytes: Uint8Array) => T,
): T | undefined {
  const record = ref && log.vault.read(ref.entry, ref.position)
  return record instanceof Uint8Array ? decode(record) : undefined
}

export const contextAt = (log: OpenLog, ref: RecordRef): Context | undefined =>
  decoded(log, ref, decodeContext)
export const analysisOf = (item: Item): Analysis | undefined =>
  decoded(item.log, item.analysis, decodeAnalysis)
export const evidenceRef = ({ entry, row }: Item): RecordRef => ({
  entry,
  position: entry.serials.length + row,
})

const notesByLog = new WeakMap<OpenLog, Map<number, BlockEntry>>()

function notesOf(log: OpenLog): Map<number, BlockEntry> {
  let notes = notesByLog.get(log)
  if (notes === undefined) {
    notes = new Map()
    for (const { entry } of log.view.links({ wanted: ({ types }) => types.has('note') }))
      if (entry?.type === 'note') notes.set(entry.index, entry)
    notesByLog.set(log, notes)
  }
  return notes
}

export function noteRef({ log, entry }: CustodyEvent): RecordRef | undefined {
  const note =
    'note' in entry && entry.note !== undefined ? notesOf(log).get(entry.note) : undefined
  return note && { entry: note, position: 0 }
}

export const noteFor = (event: CustodyEvent): Note | undefined =>
  decoded(event.log, noteRef(event), decodeNote)

function addCustody(
  log: OpenLog,
  entry: Entry,
  page: Map<number, Item>,
  byFile: Map<number, Item[]>,
): void {
  if (entry.type === 'evict' || entry.type === 'expire') {
    for (const [start, length] of eachRun(entry.serials))
      for (let serial = start; serial < start + length; serial++)
        page.get(serial)?.custody.push({ log, entry })
  } else if (
    entry.type === 'drop' ||
    entry.type === 'erase' ||
    entry.type === 'hold' ||
    entry.type === 'release'
  ) {
    for (const item of byFile.get(entry.file) ?? []) {
      if (
        entry.type === 'drop' ||
        runsInclude(entry.ranges, log.vault.offsetOf(item.entry, item.row))
      )
        item.custody.push({ log, entry })
    }
  }
}

function join(catalog: Catalog, log: OpenLog, page: Map<number, Item>, query: Query): Item[] {
  const items = [...page.values()].sort((a, b) => a.serial - b.serial)
  const byFile = new Map<number, Item[]>()
  for (const item of query.custody ? items : []) {
    if (!byFile.has(item.entry.file)) byFile.set(item.entry.file, [])
    byFile.get(item.entry.file)?.push(item)
  }
  const wanted = (file: ChainFileIndex): boolean => {
    const has = (types: readonly Entry['type'][]): boolean =>
      types.some((type) => file.types.has(type))
    const isNear = file.touches(items[0]?.serial as number, items.at(-1)?.serial as number)
    return query.custody
      ? isNear || has(['drop', 'erase', 'hold', 'release'])
      : isNear && has(['sighting', 'analysis'])
  }
  for (const { entry } of log.view.links({ wanted })) {
    if (entry === undefined) continue
    if (query.custody) addCustody(log, entry, page, byFile)
    if (!hasBlock(entry) || (entry.type !== 'sighting' && entry.type !== 'analysis')) continue
    for (const [position, serial] of entry.serials.entries()) {
      const item = page.get(serial)
      if (item === undefined) continue
      if (entry.type === 'analysis') {
        item.analysis = { entry, position }
        continue
      }
      item.sightingCount++
      if (catalog.name && bytesEqual(cell(entry.names, position, NAME_BYTES), catalog.name))
        item.named = { entry, position }
      if (item.sightings.length < MAX_LISTED_SIGHTINGS && !log.vault.removalOf(entry, position))
        item.sightings.push({ entry, position })
      const context =
        query.sighted && !item.sighted ? contextAt(log, { entry, position }) : undefined
      if (context && query.sighted?.(context)) item.sighted = true
    }
  }
  for (const item of items) {
    const record = log.vault.read(item.entry, item.row)
    if (record instanceof Uint8Array) item.context = decodeContext(record)
    else if (record !== 'encrypted') item.state = record
    item.held = log.vault.isHeld(item.entry, item.row)
    if (!query.custody) continue
    item.custody.push(
      ...catalog.accesses.filter(({ entry }) =>
        entry.targets.some(
          (target) => target.log === log.id && runsInclude(target.serials, item.serial),
        ),
      ),
    )
    item.custody.sort((a, b) => a.entry.time - b.entry.time)
  }
  return items
}

/** Log by log, in the order captured. */
export function* listItems(
  catalog: Catalog,
  query: Query = {},
  logs: readonly OpenLog[] = catalog.logs,
): Generator<Item> {
  for (const log of logs) {
    let page = new Map<number, Item>()
    const named = query.onlyNamed ? [...log.named] : undefined
    for (const { entry } of log.view.links({
      wanted: (file) => named?.some((serial) => file.touches(serial, serial)) ?? true,
    })) {
      if (entry?.type !== 'capture') continue
      for (const [row, serial] of entry.serials.entries()) {
        if (named && !log.named.has(serial)) continue
        if (query.early && !query.early(log, entry, row)) continue
        const size = entry.block.sizes[entry.serials.length + row] as number
        page.set(serial, {
          log,
          entry,
          row,
          serial,
          signature: signatureOf(entry, row),
          size,
          state: 'stored',
          held: false,
          context: undefined,
          analysis: undefined,
          sightingCount: 0,
          sightings: [],
          sighted: false,
          custody: [],
        })
      }
      if (page.size < PAGE_ITEMS) continue
      yield* join(catalog, log, page, query)
      page = new Map()
    }
    if (page.size > 0) yield* join(catalog, log, page, query)
  }
}
