// Finds every record that belongs to a trace, an address or a span of time, for erasure and holds.

import { bytesEqual } from '../../chain/bytes.js'
import { type BlockEntry, type EntryOf, hasBlock, type Runs } from '../../chain/entry.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { evidencePosition, traceNameAt, traceNameOf } from '../../chain/rows.js'
import { extendRuns, normalizeRuns } from '../../chain/runs.js'
import { TracehoundError } from '../../errors.js'
import { decodeContext, decodeGapSource } from '../../evidence/context.js'
import { canonicalAddress } from '../../net/address.js'
import type { Selection, Selector } from '../reading.js'
import type { LogView } from './log-view.js'
import { SerialSet } from './serial-set.js'
import type { VaultReader } from './vault-reader.js'

/** The entries whose records say who sent something. */
type SourceEntry = BlockEntry & EntryOf<'capture' | 'sighting' | 'gap'>

/** Whether a selector chooses the context or the gap source at a position of an entry. */
type Matcher = (entry: SourceEntry, position: number) => boolean

interface LogParts {
  view: LogView
  vault: VaultReader
}

/** Undefined if the record has been removed. Passing over an encrypted one could miss a person. */
function readPlain(
  vault: VaultReader,
  entry: BlockEntry,
  position: number,
): Uint8Array | undefined {
  const record = vault.read(entry, position)
  if (record === 'encrypted') {
    throw new TracehoundError(
      'invalid_input',
      'the vault is encrypted; give --identity FILE, with an identity for every key in it',
    )
  }
  return record instanceof Uint8Array ? record : undefined
}

function traceMatcher(traceId: string): Matcher {
  const name = traceNameOf(nodeSuite, traceId)
  return (entry, row) => entry.type !== 'gap' && bytesEqual(traceNameAt(entry, row), name)
}

function addressMatcher(vault: VaultReader, ip: string): Matcher {
  const address = canonicalAddress(ip)
  return (entry, position) => {
    const record = readPlain(vault, entry, position)
    if (record === undefined) return false
    const source = entry.type === 'gap' ? decodeGapSource(record) : decodeContext(record)
    return canonicalAddress(source.ip) === address
  }
}

function timeMatcher(vault: VaultReader, before: number): Matcher {
  return (entry, position) => {
    if (entry.type === 'gap') return entry.to < before
    const record = readPlain(vault, entry, position)
    return record !== undefined && decodeContext(record).time < before
  }
}

function matcherOf(vault: VaultReader, selector: Selector): Matcher {
  if ('traceId' in selector) return traceMatcher(selector.traceId)
  if ('ip' in selector) return addressMatcher(vault, selector.ip)
  return timeMatcher(vault, selector.before)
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
  private readonly purpose: 'erasure' | 'hold'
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
  private readonly rangesByFile = new Map<number, Runs>()
  private readonly counts = { sightings: 0, sightingsOfOthers: 0, keptForSightings: 0, records: 0 }

  /** The captures in `chosenSerials` count as chosen already, and the pass adds to them. */
  constructor(
    { view, vault }: LogParts,
    selector: Selector,
    purpose: 'erasure' | 'hold',
    chosenSerials: Set<number>,
  ) {
    this.view = view
    this.vault = vault
    this.matches = matcherOf(vault, selector)
    this.purpose = purpose
    this.erasesBefore = purpose === 'erasure' && 'before' in selector ? selector.before : undefined
    this.chosenSerials = chosenSerials
  }

  run(): Selection {
    for (const { entry } of this.view.links({ reuseBuffer: true })) {
      if (entry && hasBlock(entry)) this.considerEntry(entry)
    }
    for (const [serial, places] of this.shared) this.considerShared(serial, places)
    return {
      files: [...this.rangesByFile].map(([file, runs]) => ({ file, ranges: normalizeRuns(runs) })),
      serials: normalizeRuns([...this.chosenSerials].flatMap((serial) => [serial, 1])),
      captures: this.countedSerials.size,
      held: this.heldSerials.size,
      ...this.counts,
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
    if (!this.chosenSerials.has(serial) && !this.matches(entry, row)) {
      this.considerOtherCapture(entry, row)
      return
    }
    if (this.isProtected(entry, row) || this.isProtected(entry, evidence)) {
      this.sparedSerials.add(serial)
      this.heldSerials.add(serial)
      return
    }

    this.chosenSerials.add(serial)
    if (this.addRecord(entry, row)) this.countedSerials.add(serial)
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
    const isChosen = goesWithCapture || this.matches(entry, row)

    if (isChosen && this.addRecord(entry, row)) {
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
    if (this.matches(entry, position)) this.addRecord(entry, position)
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

  /** Returns whether there was a record to add. */
  private addRecord(entry: BlockEntry, position: number): boolean {
    const place = this.placeOf(entry, position)
    if (place) this.addPlace(place)
    return place !== undefined
  }

  private addPlace({ file, offset, size }: RecordPlace): void {
    const ranges = this.rangesByFile.get(file) ?? []
    this.rangesByFile.set(file, ranges)
    extendRuns(ranges, offset, size)
    this.counts.records++
  }
}

/** See `StoredLog.selectForErasure`. */
export function selectForErasure(
  log: LogParts,
  selector: Selector,
  serials: Set<number>,
): Selection {
  return new SelectionPass(log, selector, 'erasure', serials).run()
}

/** See `StoredLog.selectForHold`. */
export function selectForHold(log: LogParts, selector: Selector): Selection {
  const serials = new Set<number>()
  const first = new SelectionPass(log, selector, 'hold', serials).run()
  if (first.sightings === 0) return first
  // A capture comes before its sightings, so those that a sighting chose need a second pass.
  return new SelectionPass(log, selector, 'hold', serials).run()
}
