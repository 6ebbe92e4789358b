// Finds every record that belongs to a trace, an address or a span of time, for erasure and holds.

import { type BlockEntry, type EntryOf, hasBlock } from '../../chain/entry.js'
import { RangesByFile } from '../../chain/ranges-by-file.js'
import { evidencePosition } from '../../chain/rows.js'
import { normalizeRuns } from '../../chain/runs.js'
import { decodeContext } from '../../evidence/context.js'
import type { ErasedTrace, HoldSelection, Selection, Selector, TraceEntry } from '../reading.js'
import type { LogView } from './log-view.js'
import { type HoldSelector, type Matcher, matcherOf, type SourceEntry } from './matchers.js'
import { SerialSet } from './serial-set.js'
import type { VaultReader } from './vault-reader.js'

interface LogParts {
  view: LogView
  vault: VaultReader
}

/** What a pass is for. */
interface Purpose {
  kind: 'erasure' | 'hold'
  /** The captures that count as chosen already. The pass adds to them. */
  serials: Set<number>
  onTrace?: ((trace: ErasedTrace) => void) | undefined
}

/** Where a record lies in the vault. It outlasts the entry, whose buffer the pass uses again. */
interface RecordPlace {
  file: number
  offset: number
  size: number
}

/**
 * One pass over a log. A chosen capture brings its sightings, except in an erasure by time, where
 * each trace has its own. Evidence and analysis go with the last trace that needs them.
 */
class SelectionPass {
  private readonly view: LogView
  private readonly vault: VaultReader
  private readonly matches: Matcher
  private readonly purpose: Purpose['kind']
  private readonly onTrace: Purpose['onTrace']
  /** The time of an erasure by time. */
  private readonly erasesBefore: number | undefined
  private readonly chosenSerials: Set<number>
  /** Captures that match and are held. An erasure spares their sightings too. */
  private readonly sparedSerials = new Set<number>()
  /** Captures of which a hold keeps a trace that matches. */
  private readonly heldSerials = new Set<number>()
  /** What `Selection.captures` counts. */
  private readonly countedSerials = new Set<number>()
  /** Captures whose context is stored, and is not chosen. */
  private readonly stayingSerials = new SerialSet()
  /** Captures whose bytes a sighting that stays still needs. */
  private readonly neededSerials = new SerialSet()
  /** Captures that are not chosen, and whose bytes go all the same if no trace needs them. */
  private readonly abandonedSerials = new SerialSet()
  /**
   * By serial, the evidence and analysis of captures that have no context left. Only the end of the
   * pass shows whether a sighting needs them.
   */
  private readonly shared = new Map<number, RecordPlace[]>()
  private readonly selected = new RangesByFile()
  private readonly matched = new RangesByFile()
  private readonly others = new RangesByFile()
  private matchedCaptures = 0
  private readonly found = new Set<Selector>()
  private readonly counts = { sightings: 0, sightingsOfOthers: 0, keptForSightings: 0, records: 0 }

  constructor({ view, vault }: LogParts, selector: HoldSelector, purpose: Purpose) {
    this.view = view
    this.vault = vault
    this.matches = matcherOf(vault, selector, this.found)
    this.purpose = purpose.kind
    this.onTrace = purpose.onTrace
    const isByTime = purpose.kind === 'erasure' && 'before' in selector
    this.erasesBefore = isByTime ? selector.before : undefined
    this.chosenSerials = purpose.serials
  }

  run(): HoldSelection {
    for (const { entry } of this.view.links({ reuseBuffer: true })) {
      if (entry && hasBlock(entry)) this.considerEntry(entry)
    }
    for (const [serial, places] of this.shared) this.considerShared(serial, places)
    return {
      files: this.selected.list(),
      serials: normalizeRuns([...this.chosenSerials].flatMap((serial) => [serial, 1])),
      captures: this.countedSerials.size,
      held: this.heldSerials.size,
      ...this.counts,
      found: [...this.found],
      matched: this.matched.list(),
      matchedCaptures: this.matchedCaptures,
      others: this.others.list(),
    }
  }

  private considerEntry(entry: BlockEntry): void {
    switch (entry.type) {
      case 'capture':
        for (const row of entry.serials.keys()) this.considerCapture(entry, row)
        break
      case 'sighting':
        for (const row of entry.serials.keys()) this.considerSighting(entry, row)
        break
      case 'analysis':
        for (const row of entry.serials.keys()) this.considerAnalysis(entry, row)
        break
      case 'gap':
        for (const position of entry.block.sizes.keys()) this.considerGapSource(entry, position)
        break
    }
  }

  private considerCapture(entry: EntryOf<'capture'>, row: number): void {
    const serial = entry.serials[row] as number
    const evidence = evidencePosition(entry, row)
    const matches = this.matches(entry, row)
    if (!matches && !this.chosenSerials.has(serial)) {
      this.considerOtherCapture(entry, row)
      return
    }
    if (this.isProtected(entry, row) || this.isProtected(entry, evidence)) {
      this.sparedSerials.add(serial)
      this.heldSerials.add(serial)
      return
    }

    this.chosenSerials.add(serial)
    if (this.addTrace(entry, row, matches)) this.countedSerials.add(serial)
    this.addShared(serial, entry, evidence)
  }

  /** An earlier erasure by time may have left the bytes of a capture for its sightings. */
  private considerOtherCapture(entry: EntryOf<'capture'>, row: number): void {
    const serial = entry.serials[row] as number
    if (!this.vault.removalOf(entry, row)) {
      this.stayingSerials.add(serial)
      return
    }
    this.addShared(serial, entry, evidencePosition(entry, row))
    // Retention can take the last sighting from another file, and no selector would then name one.
    const isOld = this.erasesBefore !== undefined && entry.time < this.erasesBefore
    if (isOld) this.abandonedSerials.add(serial)
  }

  private considerSighting(entry: EntryOf<'sighting'>, row: number): void {
    const serial = entry.serials[row] as number
    if (this.sparedSerials.has(serial)) return
    const goesWithCapture = this.erasesBefore === undefined && this.chosenSerials.has(serial)
    const matches = this.matches(entry, row)
    const isChosen = goesWithCapture || matches

    if (isChosen && this.addTrace(entry, row, matches)) {
      this.counts.sightings++
      this.abandonedSerials.add(serial)
      if (this.stayingSerials.has(serial)) this.counts.sightingsOfOthers++
      if (this.purpose === 'erasure') return
      // To hold a sighting is to hold the bytes that it repeats, so its capture is chosen as well.
      this.chosenSerials.add(serial)
      this.countedSerials.add(serial)
      return
    }

    if (isChosen && this.isProtected(entry, row)) this.heldSerials.add(serial)
    const decidesOnBytes = !this.stayingSerials.has(serial) && !this.neededSerials.has(serial)
    if (decidesOnBytes && !this.vault.removalOf(entry, row)) this.neededSerials.add(serial)
  }

  private considerAnalysis(entry: EntryOf<'analysis'>, row: number): void {
    const serial = entry.serials[row] as number
    const keepsContext = this.stayingSerials.has(serial) || this.sparedSerials.has(serial)
    if (!keepsContext) this.addShared(serial, entry, row)
  }

  private considerGapSource(entry: SourceEntry, position: number): void {
    const place = this.matches(entry, position) ? this.placeOf(entry, position) : undefined
    if (place === undefined) return
    this.addPlace(place)
    if (this.purpose === 'hold') this.matched.add(place.file, [place.offset, place.size])
  }

  private considerShared(serial: number, places: readonly RecordPlace[]): void {
    if (this.neededSerials.has(serial)) {
      if (this.countedSerials.has(serial)) this.counts.keptForSightings++
      return
    }
    if (!this.chosenSerials.has(serial) && !this.abandonedSerials.has(serial)) return
    for (const place of places) this.addPlace(place)
  }

  /**
   * Whether a hold keeps the record from this erasure. Retention can remove a record while a hold's
   * order is waiting, so a held range may include records that are gone. Those do not count.
   */
  private isProtected(entry: BlockEntry, position: number): boolean {
    if (this.purpose !== 'erasure' || !this.vault.isHeld(entry, position)) return false
    return this.vault.removalOf(entry, position) === undefined
  }

  /** Undefined for a record that is gone already, or that a hold protects. */
  private placeOf(entry: BlockEntry, position: number): RecordPlace | undefined {
    if (this.vault.removalOf(entry, position) || this.isProtected(entry, position)) return undefined
    const offset = this.vault.offsetOf(entry, position)
    return { file: entry.file, offset, size: entry.block.sizes[position] as number }
  }

  private addShared(serial: number, entry: BlockEntry, position: number): void {
    const place = this.placeOf(entry, position)
    if (place) this.shared.set(serial, [...(this.shared.get(serial) ?? []), place])
  }

  /** Adds a trace's context, and returns whether there was one to add. */
  private addTrace(entry: TraceEntry, row: number, matches: boolean): boolean {
    const place = this.placeOf(entry, row)
    if (place === undefined) return false

    this.addPlace(place)
    if (this.purpose === 'hold') {
      const part = matches ? this.matched : this.others
      part.add(place.file, [place.offset, place.size])
      if (matches && entry.type === 'capture') this.matchedCaptures++
    }
    if (this.onTrace) {
      const record = this.vault.read(entry, row)
      const context = record instanceof Uint8Array ? decodeContext(record) : undefined
      this.onTrace({ kind: entry.type, serial: entry.serials[row] as number, context, matches })
    }
    return true
  }

  private addPlace(place: RecordPlace): void {
    this.selected.add(place.file, [place.offset, place.size])
    this.counts.records++
  }
}

/** See `StoredLog.selectForErasure`. */
export function selectForErasure(
  log: LogParts,
  selector: Selector,
  serials: Set<number>,
  onTrace: Purpose['onTrace'],
): Selection {
  const pass = new SelectionPass(log, selector, { kind: 'erasure', serials, onTrace })
  const {
    matched: _matched,
    matchedCaptures: _captures,
    others: _others,
    ...selection
  } = pass.run()
  return selection
}

/** See `StoredLog.selectForHold`. */
export function selectForHold(log: LogParts, selector: HoldSelector): HoldSelection {
  const purpose: Purpose = { kind: 'hold', serials: new Set() }
  const first = new SelectionPass(log, selector, purpose).run()
  if (first.sightings === 0) return first
  // A capture comes before its sightings, so those that a sighting chose need a second pass.
  return new SelectionPass(log, selector, purpose).run()
}
