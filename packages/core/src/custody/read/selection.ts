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

/** One pass over a log. A chosen capture brings its evidence, its sightings and its analysis. */
class SelectionPass {
  private readonly view: LogView
  private readonly vault: VaultReader
  private readonly matches: Matcher
  private readonly purpose: 'erasure' | 'hold'
  private readonly chosenSerials: Set<number>
  /** Captures that match and are held. An erasure spares their sightings too. */
  private readonly sparedSerials = new Set<number>()
  private readonly rangesByFile = new Map<number, Runs>()
  private readonly counts = { captures: 0, held: 0, sightings: 0, sightingsOfOthers: 0, records: 0 }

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
    this.chosenSerials = chosenSerials
  }

  run(): Selection {
    for (const { entry } of this.view.links({ reuseBuffer: true })) {
      if (entry && hasBlock(entry)) this.considerEntry(entry)
    }
    return {
      files: [...this.rangesByFile].map(([file, runs]) => ({ file, ranges: normalizeRuns(runs) })),
      serials: normalizeRuns([...this.chosenSerials].flatMap((serial) => [serial, 1])),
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
    if (!this.chosenSerials.has(serial) && !this.matches(entry, row)) return
    if (this.isProtected(entry, row)) {
      this.sparedSerials.add(serial)
      this.counts.held++
      return
    }
    this.chosenSerials.add(serial)
    const addedContext = this.addRecord(entry, row)
    if (addedContext) this.counts.captures++
    this.addRecord(entry, evidencePosition(entry, row))
  }

  private considerSighting(entry: EntryOf<'sighting'>, row: number): void {
    const serial = entry.serials[row] as number
    if (this.sparedSerials.has(serial)) return
    const isOfChosenCapture = this.chosenSerials.has(serial)
    if (!isOfChosenCapture && !this.matches(entry, row)) return

    const added = this.addRecord(entry, row)
    if (!added) return
    this.counts.sightings++
    if (!isOfChosenCapture) this.counts.sightingsOfOthers++
    // To hold a sighting is to hold the bytes that it repeats, so its capture is chosen as well.
    if (this.purpose === 'hold') this.chosenSerials.add(serial)
  }

  private considerAnalysis(entry: EntryOf<'analysis'>, row: number): void {
    if (this.chosenSerials.has(entry.serials[row] as number)) this.addRecord(entry, row)
  }

  private considerGapSource(entry: SourceEntry, position: number): void {
    if (this.matches(entry, position)) this.addRecord(entry, position)
  }

  private isProtected(entry: BlockEntry, position: number): boolean {
    return this.purpose === 'erasure' && this.vault.isHeld(entry, position)
  }

  /** Returns false for a record that is gone already, or that a hold protects. */
  private addRecord(entry: BlockEntry, position: number): boolean {
    if (this.vault.removalOf(entry, position) || this.isProtected(entry, position)) return false
    const ranges = this.rangesByFile.get(entry.file) ?? []
    this.rangesByFile.set(entry.file, ranges)
    extendRuns(ranges, this.vault.offsetOf(entry, position), entry.block.sizes[position] as number)
    this.counts.records++
    return true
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
  if (first.sightingsOfOthers === 0) return first
  // A capture comes before its sightings, so those that a sighting chose need a second pass.
  return new SelectionPass(log, selector, 'hold', serials).run()
}
