// Joins a page of captures with their sightings, analyses and custody, and gives the traces that
// match. Sightings are never gathered: one pass counts them, and another gives them one by one.

import type { Entry, EntryOf } from '../../chain/entry.js'
import type { Trace, TraceEntry, TraceQuery } from '../reading.js'
import type { ChainFileIndex } from './chain-index.js'
import type { CheckedLog } from './checked-log.js'
import type { FileSeverities } from './file-severities.js'
import type { JoinedCapture } from './joined-capture.js'
import { JoinedSighting, type SightingPlace } from './joined-sighting.js'
import { PageCustody, type RecordedAccess, VAULT_CHANGES } from './page-custody.js'

/** What stays the same for every page of one log. */
export interface LogSearch {
  log: CheckedLog
  query: TraceQuery
  /** Those of the whole store. */
  accesses: readonly RecordedAccess[]
  severities: FileSeverities
  /** Applies the query's trace id and its `acceptsRow`. */
  acceptsRow(entry: TraceEntry, row: number): boolean
}

/** Some serials of one log, with all the traces that have them. */
export class TracePage {
  private readonly search: LogSearch
  /** A serial that only sightings name has no capture. */
  private readonly bySerial = new Map<number, JoinedCapture | undefined>()
  /** The serials that have a matching sighting which is to be given on its own. */
  private readonly serialsWithSightings = new Set<number>()
  private readonly custody: PageCustody | undefined
  private lowestSerial = Number.POSITIVE_INFINITY
  private highestSerial = -1

  constructor(search: LogSearch) {
    this.search = search
    if (search.query.withCustody) this.custody = new PageCustody(search.log, search.accesses)
  }

  get size(): number {
    return this.bySerial.size
  }

  add(serial: number, capture: JoinedCapture | undefined): void {
    this.bySerial.set(serial, capture)
    this.lowestSerial = Math.min(this.lowestSerial, serial)
    this.highestSerial = Math.max(this.highestSerial, serial)
  }

  /** Captures come in the order captured, and sightings between them as the chain has them. */
  *traces(): Generator<Trace> {
    if (this.size === 0) return
    const captures = this.join()
    let next = 0
    for (const sighting of this.sightingsToGive()) {
      for (; next < captures.length; next++) {
        const capture = captures[next] as JoinedCapture
        if (capture.entry.index > sighting.entry.index) break
        yield capture
      }
      yield sighting
    }
    yield* captures.slice(next)
  }

  /** Returns the captures to give, complete and in the order captured. */
  private join(): JoinedCapture[] {
    const { log, query, acceptsRow } = this.search
    const captures = [...this.bySerial.values()].filter((capture) => capture !== undefined)
    captures.sort((a, b) => a.serial - b.serial)
    for (const capture of captures) {
      capture.load()
      capture.matches = acceptsRow(capture.entry, capture.row) && this.accepts(capture)
    }

    for (const { entry } of log.view.links({ wantsFile: (file) => this.hasMoreIn(file) })) {
      if (entry) this.joinEntry(entry)
    }

    for (const capture of captures) {
      if (this.custody) capture.custody = this.custody.of(capture)
      if (!this.serialsWithSightings.has(capture.serial)) continue
      const givesSightings = query.givesSightingsOf?.(capture) ?? true
      if (!givesSightings) this.serialsWithSightings.delete(capture.serial)
    }
    return captures.filter((capture) => capture.matches || capture.matching.count > 0)
  }

  private mayNamePage(file: ChainFileIndex): boolean {
    return file.mayNameSerials(this.lowestSerial, this.highestSerial)
  }

  private hasMoreIn(file: ChainFileIndex): boolean {
    if (this.custody) return this.mayNamePage(file) || file.hasAnyOf(VAULT_CHANGES)
    return this.mayNamePage(file) && file.hasAnyOf(['sighting', 'analysis'])
  }

  private joinEntry(entry: Entry): void {
    switch (entry.type) {
      case 'analysis':
        this.addAnalyses(entry)
        break
      case 'sighting':
        for (const row of entry.serials.keys()) this.countSighting(entry, row)
        break
      case 'evict':
      case 'expire':
        this.custody?.addQuarantineExit(entry, this.bySerial)
        break
      case 'drop':
      case 'erase':
      case 'hold':
      case 'release':
        this.custody?.addVaultChange(entry)
        break
    }
  }

  private addAnalyses(entry: EntryOf<'analysis'>): void {
    for (const [position, serial] of entry.serials.entries()) {
      const capture = this.bySerial.get(serial)
      if (capture) capture.analysisRecord = { entry, position }
    }
  }

  private countSighting(entry: EntryOf<'sighting'>, row: number): void {
    const serial = entry.serials[row] as number
    if (!this.bySerial.has(serial)) return
    const capture = this.bySerial.get(serial)
    if (capture === undefined) {
      this.serialsWithSightings.add(serial)
      return
    }

    capture.sightingCount++
    const isStored = !this.search.log.removalOf({ entry, position: row })
    const isAccepted = this.search.acceptsRow(entry, row)
    if (!isStored && !isAccepted) return
    const place = this.placeOf(entry, row) as SightingPlace
    if (isStored) capture.stored.add(place)
    if (!isAccepted || !this.accepts(this.sightingAt(place))) return
    if (isStored) capture.matching.add(place)
    this.serialsWithSightings.add(serial)
  }

  private *sightingsToGive(): Generator<JoinedSighting> {
    if (this.serialsWithSightings.size === 0) return
    const wantsFile = (file: ChainFileIndex): boolean =>
      this.mayNamePage(file) && file.hasAnyOf(['sighting'])

    for (const { entry } of this.search.log.view.links({ wantsFile })) {
      if (entry?.type === 'sighting') yield* this.sightingsToGiveIn(entry)
    }
  }

  private *sightingsToGiveIn(entry: EntryOf<'sighting'>): Generator<JoinedSighting> {
    for (const [row, serial] of entry.serials.entries()) {
      if (!this.serialsWithSightings.has(serial) || !this.search.acceptsRow(entry, row)) continue
      const place = this.placeOf(entry, row)
      const sighting = place && this.sightingAt(place)
      if (sighting === undefined || !this.accepts(sighting)) continue
      sighting.load()
      if (this.custody) sighting.custody = this.custody.of(sighting)
      yield sighting
    }
  }

  /** Undefined if both the sighting's file and its capture are pruned, so that nothing is known. */
  private placeOf(entry: EntryOf<'sighting'>, row: number): SightingPlace | undefined {
    const capture = this.bySerial.get(entry.serials[row] as number)
    const severity = this.search.severities.of(entry.file) ?? capture?.severity
    return severity && { entry, row, severity }
  }

  private sightingAt(place: SightingPlace): JoinedSighting {
    const capture = this.bySerial.get(place.entry.serials[place.row] as number)
    return new JoinedSighting(this.search.log, place, capture)
  }

  private accepts(trace: Trace): boolean {
    return this.search.query.accepts?.(trace) ?? true
  }
}
