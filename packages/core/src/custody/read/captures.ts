// Lists a log's captures. They are gathered a page at a time, and a second pass over the chain then
// joins each page with its sightings, analyses and custody.

import { bytesEqual } from '../../chain/bytes.js'
import type { Entry, EntryOf } from '../../chain/entry.js'
import { traceNameAt } from '../../chain/rows.js'
import { eachRun, runsInclude } from '../../chain/runs.js'
import { decodeContext } from '../../evidence/context.js'
import type { Capture, CaptureQuery, StoredLog } from '../reading.js'
import type { ChainFileIndex } from './chain-index.js'
import type { CheckedLog } from './checked-log.js'
import { JoinedCapture } from './joined-capture.js'
import type { TraceSearch } from './trace-search.js'

/** Bounds the memory of a listing, whatever the size of the store. */
const PAGE_CAPTURES = 50_000
const MAX_LISTED_SIGHTINGS = 100

/** These name bytes of a vault file and no serial, so they can be about any page. */
const VAULT_CHANGES = ['drop', 'erase', 'hold', 'release'] as const

/** A reveal or an export, and the log that records it. */
export interface RecordedAccess {
  log: StoredLog
  entry: EntryOf<'reveal' | 'export'>
}

/** What stays the same for every page of one log. */
interface Listing {
  log: CheckedLog
  query: CaptureQuery
  accesses: readonly RecordedAccess[]
  /** Set if the query asks for one trace. */
  wanted: TraceSearch | undefined
}

/** Up to about PAGE_CAPTURES captures of one log. */
class Page {
  private readonly listing: Listing
  private readonly bySerial = new Map<number, JoinedCapture>()
  private byVaultFile = new Map<number, JoinedCapture[]>()

  constructor(listing: Listing) {
    this.listing = listing
  }

  get size(): number {
    return this.bySerial.size
  }

  /** Adds the rows of a capture entry that the query wants. */
  addRows(entry: EntryOf<'capture'>): void {
    const { log, query, wanted } = this.listing
    for (const [row, serial] of entry.serials.entries()) {
      if (wanted && !wanted.serials.has(serial)) continue
      if (query.acceptsEntry && !query.acceptsEntry(log, entry, row)) continue
      this.bySerial.set(serial, new JoinedCapture(log, entry, row))
    }
  }

  /** Returns the captures, complete and in the order captured. */
  join(): Capture[] {
    const { log, query } = this.listing
    const captures = [...this.bySerial.values()].sort((a, b) => a.serial - b.serial)
    if (query.withCustody) this.byVaultFile = groupByVaultFile(captures)

    for (const { entry } of log.view.links({ wantsFile: this.filesAbout(captures) })) {
      if (entry) this.joinEntry(entry)
    }
    for (const capture of captures) {
      capture.loadContext()
      if (query.withCustody) this.addAccesses(capture)
    }
    return captures
  }

  private filesAbout(captures: readonly Capture[]): (file: ChainFileIndex) => boolean {
    const lowest = captures[0]?.serial as number
    const highest = captures.at(-1)?.serial as number
    if (this.listing.query.withCustody) {
      return (file) => file.mayNameSerials(lowest, highest) || file.hasAnyOf(VAULT_CHANGES)
    }
    return (file) => file.mayNameSerials(lowest, highest) && file.hasAnyOf(['sighting', 'analysis'])
  }

  private joinEntry(entry: Entry): void {
    const { withCustody } = this.listing.query
    switch (entry.type) {
      case 'analysis':
        this.addAnalyses(entry)
        break
      case 'sighting':
        for (const row of entry.serials.keys()) this.addSighting(entry, row)
        break
      case 'evict':
      case 'expire':
        if (withCustody) this.addQuarantineExit(entry)
        break
      case 'drop':
      case 'erase':
      case 'hold':
      case 'release':
        if (withCustody) this.addVaultChange(entry)
        break
    }
  }

  private addAnalyses(entry: EntryOf<'analysis'>): void {
    for (const [position, serial] of entry.serials.entries()) {
      const capture = this.bySerial.get(serial)
      if (capture) capture.analysisRecord = { entry, position }
    }
  }

  private addSighting(entry: EntryOf<'sighting'>, row: number): void {
    const capture = this.bySerial.get(entry.serials[row] as number)
    if (capture === undefined) return
    const { log, query, wanted } = this.listing
    const record = { entry, position: row }

    capture.sightingCount++
    if (wanted && bytesEqual(traceNameAt(entry, row), wanted.name)) {
      capture.wantedSightingRemoval = log.removalOf(record)
    }
    if (capture.sightingRecords.length < MAX_LISTED_SIGHTINGS && !log.removalOf(record)) {
      capture.sightingRecords.push(record)
    }
    if (query.matchesSighting && !capture.hasMatchingSighting) {
      const context = log.decodeRecord(record, decodeContext)
      capture.hasMatchingSighting = context !== undefined && query.matchesSighting(context)
    }
  }

  private addQuarantineExit(entry: EntryOf<'evict' | 'expire'>): void {
    const { log } = this.listing
    for (const [start, length] of eachRun(entry.serials)) {
      for (let serial = start; serial < start + length; serial++) {
        this.bySerial.get(serial)?.custody.push({ log, entry })
      }
    }
  }

  private addVaultChange(entry: EntryOf<(typeof VAULT_CHANGES)[number]>): void {
    const { log } = this.listing
    for (const capture of this.byVaultFile.get(entry.file) ?? []) {
      const offset = log.vault.offsetOf(capture.entry, capture.row)
      const isCovered = entry.type === 'drop' || runsInclude(entry.ranges, offset)
      if (isCovered) capture.custody.push({ log, entry })
    }
  }

  private addAccesses({ log, serial, custody }: JoinedCapture): void {
    for (const access of this.listing.accesses) {
      const isTarget = access.entry.targets.some(
        (target) => target.log === log.id && runsInclude(target.serials, serial),
      )
      if (isTarget) custody.push(access)
    }
    custody.sort((a, b) => a.entry.time - b.entry.time)
  }
}

function groupByVaultFile(captures: readonly JoinedCapture[]): Map<number, JoinedCapture[]> {
  const groups = new Map<number, JoinedCapture[]>()
  for (const capture of captures) {
    const group = groups.get(capture.entry.file) ?? []
    groups.set(capture.entry.file, group)
    group.push(capture)
  }
  return groups
}

/** In the order captured. `accesses` are those of the whole store. */
export function* listCaptures(
  log: CheckedLog,
  query: CaptureQuery,
  accesses: readonly RecordedAccess[],
): Generator<Capture> {
  const wanted = query.traceId === undefined ? undefined : log.searchFor(query.traceId)
  const wantedSerials = wanted && [...wanted.serials]
  const wantsFile = (file: ChainFileIndex): boolean =>
    wantedSerials?.some((serial) => file.mayNameSerials(serial, serial)) ?? true

  const listing = { log, query, accesses, wanted }
  let page = new Page(listing)
  for (const { entry } of log.view.links({ wantsFile })) {
    if (entry?.type !== 'capture') continue
    page.addRows(entry)
    if (page.size < PAGE_CAPTURES) continue
    yield* page.join()
    page = new Page(listing)
  }
  if (page.size > 0) yield* page.join()
}
