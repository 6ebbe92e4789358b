// Opens a store for reading.

import { runsInclude } from '../../chain/runs.js'
import { decodeNote } from '../../evidence/context.js'
import type { StoreDirectory } from '../../store/files/layout.js'
import { storeSettings } from '../../store/log/open-log.js'
import type { Capture, ReadOptions, StoredLog, StoreReader } from '../reading.js'
import { isBlank } from '../records.js'
import { analysisOf, contextAt, evidenceRef, type Item, listItems, noteRef } from './captures.js'
import { proveConsistency, proveEntries } from './prove.js'
import { selectRecords } from './selection.js'
import { Catalog, type OpenLog } from './stored-log.js'

function storedLogOf(log: OpenLog): StoredLog {
  const { view, vault } = log
  return {
    id: log.id,
    committed: view.committed,
    *entries({ types, from = 0 } = {}) {
      for (const { entry } of view.links({
        wanted: (file) => types?.some((type) => file.types.has(type)) ?? true,
      })) {
        if (entry && entry.index >= from && (types?.includes(entry.type) ?? true)) yield entry
      }
    },
    readRecord: ({ entry, position }) => vault.read(entry, position),
    removalOf: ({ entry, position }) => vault.removalOf(entry, position),
    noteRecordOf: (entry) => noteRef({ log, entry }),
    readNote(entry) {
      const note = noteRef({ log, entry })
      const record = note && vault.read(note.entry, note.position)
      return record instanceof Uint8Array ? decodeNote(record) : undefined
    },
    proveEntries: (indexes) => proveEntries(view, indexes),
    proveConsistency: (oldSize) => proveConsistency(view, oldSize),
    selectForErasure: (selector, serials) => selectRecords(log, selector, true, serials),
    selectForHold(selector) {
      const serials = new Set<number>()
      const first = selectRecords(log, selector, false, serials)
      return first.sightingsOfOthers > 0 ? selectRecords(log, selector, false, serials) : first
    },
    listsVaultFile: (file) => vault.isLive(file),
    purgedRanges: () => [...vault.purged].map(([file, ranges]) => ({ file, ranges })),
  }
}

/** See `Store.read`. */
export async function openStoreReader(
  store: StoreDirectory,
  options: ReadOptions,
): Promise<StoreReader> {
  const catalog = await Catalog.open(store, options)
  const logs = new Map(catalog.logs.map((log) => [log, storedLogOf(log)]))
  const stored = (log: OpenLog): StoredLog => logs.get(log) as StoredLog
  for (const { id, vault } of catalog.logs) {
    const holds = await options.archiveHolds?.(id)
    if (holds === undefined) continue
    const isHeld = vault.isHeld.bind(vault)
    vault.isHeld = (entry, position) =>
      isHeld(entry, position) ||
      holds.some(
        ({ file, ranges }) =>
          file === entry.file && runsInclude(ranges, vault.offsetOf(entry, position)),
      )
    vault.removalOf = (entry, position) => {
      const into = Buffer.allocUnsafe(entry.block.sizes[position] as number)
      return isBlank(vault.readRange(entry.file, vault.offsetOf(entry, position), into))
        ? 'erased'
        : undefined
    }
  }
  const captureOf = (item: Item): Capture => ({
    ...item,
    log: stored(item.log),
    contextRecord: { entry: item.entry, position: item.row },
    evidenceRecord: evidenceRef(item),
    analysisRecord: item.analysis,
    sightingRecords: item.sightings,
    hasMatchingSighting: item.sighted,
    wantedSightingRemoval: item.named && stored(item.log).removalOf(item.named),
    custody: item.custody.map(({ log, entry }) => ({ log: stored(log), entry })),
    readEvidence: () => stored(item.log).readRecord(evidenceRef(item)),
    readAnalysis: () => analysisOf(item),
    readSightings: () => item.sightings.flatMap((ref) => contextAt(item.log, ref) ?? []),
  })
  return {
    logs: [...logs.values()],
    damaged: catalog.damaged,
    *captures({ traceId, acceptsEntry, matchesSighting, withCustody } = {}) {
      const items = listItems(catalog, {
        onlyNamed: traceId !== undefined,
        early: (log, entry, row) => acceptsEntry?.(stored(log), entry, row) ?? true,
        sighted: matchesSighting,
        custody: withCustody,
      })
      for (const item of items) yield captureOf(item)
    },
    findTrace() {
      const log = catalog.logs.find(({ namedIn }) => namedIn !== undefined)
      return log && { log: stored(log), entryIndex: log.namedIn as number }
    },
    settings: () => storeSettings(store),
    close: () => catalog.close(),
  }
}
