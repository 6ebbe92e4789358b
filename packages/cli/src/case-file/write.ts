// Gathers the entries and records behind a selection, records the export, and writes the page.

import { nodeSuite } from '@tracehound/core/adapter'
import { type Entry, hasBlock, toBase64 } from '@tracehound/core/format'
import {
  type Catalog,
  evidenceRef,
  type Item,
  LogView,
  noteRef,
  type OpenLog,
  proveEntries,
  type RecordRef,
  VaultReader,
} from '@tracehound/core/store'
import type { ExportFlags } from '../commands/export/command.js'
import { badInput } from '../exit.js'
import { bytesText, count } from '../output/words.js'
import { Filters } from '../query/filters.js'
import { recordAccess, targetsOf } from '../store/access.js'
import { type CaseEntry, digestOf, type Manifest } from './content.js'
import { AFTER_DATA, BEFORE_DATA, PAGE_HASH } from './document.js'

const MAX_ITEMS = 50_000
const MAX_GAP_ENTRIES = 20_000
const MAX_RECORD_BYTES = 200_000_000

/** By log, then by entry, then by position. */
type Gathered = Map<string, Map<number, Map<number, Uint8Array>>>

const tooMuch = (what: string): Error =>
  badInput(`a case file holds at most ${what}; narrow the filters, or use another format`)
const json = (value: unknown): string => JSON.stringify(value).replaceAll('<', '\\u003c')

function recordsOf(gathered: Gathered, log: string, index: number): Map<number, Uint8Array> {
  const entries = gathered.get(log) ?? new Map()
  gathered.set(log, entries)
  return entries.get(index) ?? entries.set(index, new Map()).get(index)
}

function gather(catalog: Catalog, flags: ExportFlags, items: readonly Item[]): Gathered {
  const gathered: Gathered = new Map()
  let bytes = 0
  const add = (log: OpenLog, ref: RecordRef | undefined): void => {
    const record = ref && log.vault.read(ref.entry, ref.position)
    if (!ref || !(record instanceof Uint8Array)) return
    recordsOf(gathered, log.id, ref.entry.index).set(ref.position, record)
    bytes += record.length
    if (bytes > MAX_RECORD_BYTES) throw tooMuch(`${bytesText(MAX_RECORD_BYTES)} of records`)
  }
  const steps = new Set<Entry>()
  for (const item of items) {
    recordsOf(gathered, item.log.id, item.entry.index)
    for (const ref of [
      { entry: item.entry, position: item.row },
      flags.withPayloads ? evidenceRef(item) : undefined,
      item.analysis,
      ...item.sightings,
    ])
      add(item.log, ref)
    for (const event of item.custody.filter(({ entry }) => !steps.has(entry))) {
      steps.add(event.entry)
      recordsOf(gathered, event.log.id, event.entry.index)
      add(event.log, noteRef(event))
    }
  }
  const filters = new Filters(flags)
  // A narrow selection gets the gaps of its own span of time, and not who was in them.
  const isNarrow = filters.needsContext || flags.traceId !== undefined
  const times = items.map(({ context, entry }) => context?.time ?? entry.time)
  const [from, to] = isNarrow
    ? [Math.min(...times), Math.max(...times)]
    : [filters.since ?? 0, filters.until ?? Number.POSITIVE_INFINITY]
  let gaps = 0
  for (const log of catalog.logs) {
    for (const { entry } of log.view.links({ wanted: ({ types }) => types.has('gap') })) {
      if (entry?.type !== 'gap' || entry.to < from || entry.from > to) continue
      if (++gaps > MAX_GAP_ENTRIES) throw tooMuch(`${count(MAX_GAP_ENTRIES)} gap entries`)
      recordsOf(gathered, log.id, entry.index)
      if (hasBlock(entry) && !isNarrow)
        for (const position of entry.block.sizes.keys()) add(log, { entry, position })
    }
  }
  return gathered
}

export async function writeCaseFile(
  catalog: Catalog,
  flags: ExportFlags,
  selection: Iterable<Item>,
  sink: (text: string) => unknown,
): Promise<number> {
  const items: Item[] = []
  for (const item of selection)
    if (items.push(item) > MAX_ITEMS) throw tooMuch(`${count(MAX_ITEMS)} captures`)
  const gathered = gather(catalog, flags, items)
  const manifest: Manifest = [...gathered].flatMap(([log, entries]) =>
    [...entries].map(([index, records]): Manifest[0] => [log, index, [...records.keys()]]),
  )
  const recorded = await recordAccess(catalog.store, flags, {
    type: 'export',
    targets: targetsOf(items),
    format: 'html',
    payloads: flags.withPayloads === true,
    digest: digestOf(nodeSuite, PAGE_HASH, manifest),
  })
  const fresh = recorded && LogView.open(catalog.store, recorded.log)
  try {
    const [sealIndex] = recorded?.entries ?? []
    if (fresh && sealIndex !== undefined) {
      recordsOf(gathered, fresh.committed.log, sealIndex)
      let note: RecordRef | undefined
      for (const { entry } of fresh.links({ wanted: ({ types }) => types.has('note') }))
        if (entry?.type === 'note' && entry.index < sealIndex) note = { entry, position: 0 }
      const vault = new VaultReader(fresh)
      const record = note && vault.read(note.entry, 0)
      vault.close()
      if (note && record instanceof Uint8Array)
        recordsOf(gathered, fresh.committed.log, note.entry.index).set(0, record)
    }
    const seal = recorded ? [[...gathered.keys()].indexOf(recorded.log), sealIndex] : []
    await sink(`${BEFORE_DATA}[1,${json(PAGE_HASH)},${json(seal)},[`)
    for (const [at, [log, entries]] of [...gathered].entries()) {
      const view =
        fresh?.committed.log === log
          ? fresh
          : (catalog.logs.find(({ id }) => id === log) as OpenLog).view
      const proofs = proveEntries(view, new Set(entries.keys()))
      if (proofs.length < entries.size)
        throw badInput('retention pruned the chain during the export; run it again')
      await sink(
        `${at > 0 ? ',' : ''}[${json(view.committed.checkpoint.text)},${json(view.committed.lineage[0])},[`,
      )
      for (const [place, { index, bytes, path }] of proofs.entries()) {
        const entry: CaseEntry = [
          index,
          toBase64(bytes),
          path.map(toBase64),
          [...(entries.get(index) ?? [])].map(([position, record]) => [
            position,
            Buffer.from(record).toString('base64'),
          ]),
        ]
        await sink((place > 0 ? ',' : '') + json(entry))
      }
      await sink(']]')
    }
    await sink(`]]${AFTER_DATA}`)
  } finally {
    fresh?.close()
  }
  return items.length
}
