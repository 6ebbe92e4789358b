// Fetches all that the archive has about some serials of one log, and gives the traces that match.
// Sightings are never gathered: one pass counts them, and another gives them one by one.

import type { Severity } from '@tracehound/core'
import { decodeAnalysis, type EntryOf, evidencePosition } from '@tracehound/core/format'
import type { FoundSighting, FoundTrace } from '@tracehound/core/store'
import type { EntryOpener, OpenedEntry } from './archived-entries.js'
import {
  ArchivedCapture,
  type ArchiveQuery,
  readRow,
  type SightingPlace,
  sightingAt,
} from './archived-traces.js'
import type { Archive } from './connection.js'
import type { FileSeverities } from './file-severities.js'
import { serialTerms } from './terms.js'

/** Without an order or a log, so that the planner has only the index of terms to go by. */
const PLACES_BY_TERMS = 'SELECT log, idx FROM tracehound.entries WHERE terms && $1::bigint[]'

/** What stays the same for every page of one search. */
export interface ArchiveSearch {
  archive: Archive
  query: ArchiveQuery
  opener: EntryOpener
  severities: FileSeverities
}

/** Some serials of one log, with all the traces that have them. */
export class TracePage {
  private readonly search: ArchiveSearch
  private readonly log: string
  private readonly serials: ReadonlySet<number>
  private readonly captures = new Map<number, ArchivedCapture>()
  /** The indexes of the entries with a matching sighting that is to be given on its own. */
  private readonly entriesToGive = new Set<number>()

  constructor(search: ArchiveSearch, log: string, serials: ReadonlySet<number>) {
    this.search = search
    this.log = log
    this.serials = serials
  }

  /** In the order of their entries. */
  async *traces(): AsyncGenerator<FoundTrace> {
    const captures = await this.join()
    let next = 0
    for await (const sighting of this.sightingsToGive()) {
      for (; next < captures.length; next++) {
        const capture = captures[next] as ArchivedCapture
        if (capture.entry.index > sighting.entry.index) break
        yield capture
      }
      yield sighting
    }
    yield* captures.slice(next)
  }

  /** Returns the captures to give. A capture's entry comes before all the others about it. */
  private async join(): Promise<ArchivedCapture[]> {
    const { archive, opener } = this.search
    const terms = serialTerms(this.log, [...this.serials])
    const places = await archive.query<{ log: string; idx: number }>(PLACES_BY_TERMS, [terms])
    const indexes = places.filter(({ log }) => log === this.log).map(({ idx }) => idx)
    indexes.sort((a, b) => a - b)

    for await (const opened of opener.fetch(this.log, indexes)) {
      const { type } = opened.entry
      if (type === 'capture') this.addCaptures(opened)
      if (type === 'analysis') this.addAnalyses(opened)
      if (type === 'sighting') await this.countSightings(opened)
    }

    const captures = [...this.captures.values()]
    for (const capture of captures) await this.checkForKeptEvidence(capture)
    return captures.filter((capture) => capture.matches || capture.matching.count > 0)
  }

  /** The rows of an entry that belong to this page, each with its serial. */
  private rowsOf({ entry }: OpenedEntry): [row: number, serial: number][] {
    const { serials } = entry as EntryOf<'capture' | 'sighting' | 'analysis'>
    return [...serials.entries()].filter(([, serial]) => this.serials.has(serial))
  }

  private addCaptures(opened: OpenedEntry): void {
    const { query } = this.search
    for (const [row, serial] of this.rowsOf(opened)) {
      if (query.acceptsEvidence?.(opened.entry as EntryOf<'capture'>, row) === false) continue
      const capture = new ArchivedCapture(readRow(opened, row))
      capture.matches = this.hasSeverity(capture.severity) && query.acceptsRow(capture)
      this.captures.set(serial, capture)
    }
  }

  private addAnalyses(opened: OpenedEntry): void {
    for (const [row, serial] of this.rowsOf(opened)) {
      const capture = this.captures.get(serial)
      const record = capture && opened.read(row)
      if (capture && record instanceof Uint8Array) capture.analysis = decodeAnalysis(record)
    }
  }

  private async countSightings(opened: OpenedEntry): Promise<void> {
    for (const [place, capture] of await this.sightingsIn(opened)) {
      const sighting = sightingAt(place, capture)
      const isStored = sighting.state === 'stored'
      if (isStored) capture?.stored.add(place)
      if (!this.matches(sighting)) continue
      if (isStored) capture?.matching.add(place)
      if (this.isGiven(sighting)) this.entriesToGive.add(opened.entry.index)
    }
  }

  private async *sightingsToGive(): AsyncGenerator<FoundSighting> {
    for await (const opened of this.search.opener.fetch(this.log, [...this.entriesToGive])) {
      for (const [place, capture] of await this.sightingsIn(opened)) {
        const sighting = sightingAt(place, capture)
        if (this.matches(sighting) && this.isGiven(sighting)) yield sighting
      }
    }
  }

  /** Leaves out a sighting if both its file and its capture are pruned, so that nothing is known. */
  private async sightingsIn(
    opened: OpenedEntry,
  ): Promise<[SightingPlace, ArchivedCapture | undefined][]> {
    const { query, severities } = this.search
    const { index, file } = opened.entry
    const sightings: [SightingPlace, ArchivedCapture | undefined][] = []
    for (const [row, serial] of this.rowsOf(opened)) {
      const capture = this.captures.get(serial)
      if (capture === undefined && query.acceptsEvidence) continue
      const severity =
        (await severities.of({ log: this.log, idx: index, file })) ?? capture?.severity
      if (severity) sightings.push([{ opened, row, severity }, capture])
    }
    return sightings
  }

  /** An erasure by time leaves the bytes of a capture for as long as a sighting needs them. */
  private async checkForKeptEvidence(capture: ArchivedCapture): Promise<void> {
    if (capture.state !== 'erased' || capture.stored.count === 0) return
    const { entry, row } = capture
    const isErased = await this.search.opener.isErased(
      this.log,
      entry,
      evidencePosition(entry, row),
    )
    if (!isErased) capture.evidenceState = 'stored'
  }

  private hasSeverity(severity: Severity): boolean {
    return this.search.query.severities?.includes(severity) ?? true
  }

  private matches(sighting: FoundSighting): boolean {
    return this.hasSeverity(sighting.severity) && this.search.query.acceptsRow(sighting)
  }

  private isGiven({ capture }: FoundSighting): boolean {
    return capture === undefined || this.search.query.givesSightingsOf(capture)
  }
}
