// The model knows, for every trace id, whether it must be stored or which entry removed it. It
// learns from each commit where a trace lies and what was removed, and refuses what the promises do
// not allow. It shares no code with the store.

import { createHash } from 'node:crypto'
import type { BlockEntry, EntryOf } from '../../packages/core/src/chain/entry.ts'
import type { Selector } from '../../packages/core/src/interfaces/store.ts'
import type { Waiting } from './admission.ts'
import type { Commit } from './commits.ts'
import { recordGap } from './gap-accounts.ts'
import { KIB, type Plan } from './plan.ts'
import {
  describe,
  type Evidence,
  type Log,
  logOf,
  type Place,
  type Records,
  storedTraces,
  type Trace,
} from './records.ts'
import {
  applyRemoval,
  filesWithHolds,
  holdGapSources,
  type RemovalEntry,
  usageOf,
} from './removals.ts'
import type { Tally } from './tally.ts'
import { Violation } from './violation.ts'

const NAME_BYTES = 8
/** A command adds its note to the vault, and leaves retention to the application. */
const NOTES_BYTES = 2 * KIB
/** One commit can begin several files, each of which takes a whole block. */
const ROUNDING_BYTES = 48 * KIB

/** The name under which the chain lists a trace. */
export function nameOf(traceId: string): string {
  return createHash('sha256').update(traceId).digest().toString('hex', 0, NAME_BYTES)
}

function placeOf(entry: BlockEntry, position: number): Place {
  const { offset, sizes } = entry.block
  const before = sizes.slice(0, position).reduce((total, size) => total + size, 0)
  return { entry, position, file: entry.file, offset: offset + before }
}

function matches(selector: Selector, trace: Trace): boolean {
  if ('traceId' in selector) return trace.id === selector.traceId
  if ('ip' in selector) return trace.ip === selector.ip
  return trace.time < selector.before
}

function accountForSpace(log: Log, entry: BlockEntry, chainBytes: number): void {
  if (entry.type === 'vault' && !log.files.has(entry.file)) {
    const empty = { vaultBytes: 0, chainBytes: 0, gapVaultBytes: 0, gapChainBytes: 0 }
    log.files.set(entry.file, {
      ...empty,
      gapSources: [],
      severity: entry.severity,
      isEmptied: false,
      hasNote: false,
    })
  }
  const file = log.files.get(entry.file)
  if (file === undefined) return

  const vaultBytes = entry.block?.sizes.reduce((total, size) => total + size, 0) ?? 0
  file.vaultBytes += vaultBytes
  file.chainBytes += chainBytes
  if (entry.type === 'note') file.hasNote = true
  if (entry.type !== 'gap') return
  file.gapVaultBytes += vaultBytes
  file.gapChainBytes += chainBytes
  for (const position of entry.block.sizes.keys()) {
    file.gapSources.push({ place: placeOf(entry, position), isHeld: false })
  }
}

export class Model {
  records: Records = { logs: new Map(), traces: new Map() }
  /** The traces that were stored or removed since the store was last read. */
  changed = new Set<Trace>()
  /** Whether every writer has been given recipients. */
  isEncrypted = false
  private readonly plan: Plan
  private readonly tally: Tally
  private readonly takeWaiting: (name: string) => Waiting | undefined
  private erasable = new Set<Trace>()

  constructor(plan: Plan, tally: Tally, takeWaiting: (name: string) => Waiting | undefined) {
    this.plan = plan
    this.tally = tally
    this.takeWaiting = takeWaiting
  }

  applyCommit(commit: Commit): void {
    const { plan, records, erasable } = this
    const log = logOf(records, commit.log)
    let hasRemovals = false
    for (const { entry, bytes } of commit.entries) {
      this.tally.add(`entry: ${entry.type}`)
      if ('file' in entry) accountForSpace(log, entry as BlockEntry, bytes)

      if (entry.type === 'capture' || entry.type === 'sighting') this.addTraces(commit, entry)
      if (entry.type === 'gap') {
        this.tally.add(`gap: ${entry.reason}`)
        recordGap(log.gaps, entry)
      }
      if (entry.type === 'hold' || entry.type === 'release') holdGapSources(log, entry)
      if (entry.type === 'drop' || entry.type === 'erase') {
        hasRemovals = true
        const victims = applyRemoval({ plan, records, log, entry, time: commit.time, erasable })
        this.noteRemoved(entry, victims)
      }
    }
    if (hasRemovals) for (const trace of log.stored) this.requireBytes(trace)
  }

  /** A capture and its sightings are held and released together, since they share their bytes. */
  setHold(selector: Selector, isHeld: boolean): void {
    // The id of a capture still leads to its bytes when only its context has been erased.
    const named = 'traceId' in selector && this.records.traces.get(selector.traceId)
    const isCapture = named && named === named.evidence.traces[0]
    for (const trace of isCapture ? [named] : this.matching(selector)) {
      for (const relative of trace.evidence.traces) relative.isHeld = isHeld
    }
  }

  /** Runs an erasure, which must remove all that matches and is not held, and nothing else. */
  async erase(selector: Selector, run: () => Promise<void>): Promise<Trace[]> {
    const matching = this.matching(selector)
    const asked = matching.filter((trace) => !trace.isHeld)
    if (asked.length < matching.length) this.tally.add('an erasure met a hold')

    this.erasable = new Set(asked)
    // To erase a person's capture is to erase its sightings too. A time speaks for each on its own.
    for (const trace of 'before' in selector ? [] : asked) {
      const { traces } = trace.evidence
      if (trace === traces[0]) for (const sighting of traces) this.erasable.add(sighting)
    }
    await run()
    this.erasable = new Set()

    for (const trace of asked) {
      if (!trace.removal) throw new Violation('not_erased', `${describe(trace)} is still stored`)
      const { isRemoved, traces } = trace.evidence
      if (isRemoved || traces.some((other) => !other.removal)) continue
      throw new Violation(
        'not_erased',
        `the bytes of ${describe(trace)} stay, and no trace has them`,
      )
    }
    return asked
  }

  /** Call it when a running worker has had the time to apply retention, as of `time`. */
  checkAges(time: number): void {
    const { maxAgeMs } = this.plan.vault
    if (maxAgeMs === 0) return
    for (const trace of storedTraces(this.records)) {
      if (time - trace.storedAt <= (maxAgeMs * 9) / 8) continue
      if (!trace.isHeld) throw new Violation('outlived_age_limit', `${describe(trace)} is too old`)
      this.tally.add('a hold outlasted the age limit')
    }
  }

  /**
   * The caps hold, but for what holds and notes keep. `storeBytes` is the length of all the store's files.
   */
  checkCaps(storeBytes: number): void {
    const { plan, records } = this
    let heldBytes = 0
    for (const [id, log] of records.logs) {
      const { vault } = usageOf(log, true)
      if (vault > plan.vault.maxBytes + NOTES_BYTES) {
        throw new Violation('over_cap', `the vault of log ${id} has ${vault} bytes`)
      }
      const held = filesWithHolds(log)
      for (const [file, { vaultBytes, chainBytes, isEmptied, hasNote }] of log.files) {
        if (held.has(file) || (isEmptied && hasNote)) heldBytes += vaultBytes + chainBytes
      }
    }
    if (plan.maxBytes === undefined || storeBytes - heldBytes <= plan.maxBytes) return
    throw new Violation('over_cap', `the store has ${storeBytes} bytes, ${heldBytes} for holds`)
  }

  private matching(selector: Selector): Trace[] {
    return storedTraces(this.records).filter((trace) => matches(selector, trace))
  }

  private noteRemoved({ reason }: RemovalEntry, victims: readonly Trace[]): void {
    for (const victim of victims) {
      this.changed.add(victim)
      const isCapped = reason === 'cap' && this.plan.maxBytes !== undefined
      this.tally.add(isCapped ? 'removed: cap, in a store with maxBytes' : `removed: ${reason}`)
    }
  }

  private requireBytes(trace: Trace): void {
    if (!trace.evidence.isRemoved) return
    throw new Violation(
      'repeat_lost_its_bytes',
      `the bytes of ${describe(trace)} went with ${describe(trace.evidence.traces[0])}`,
    )
  }

  private addTraces(commit: Commit, entry: EntryOf<'capture' | 'sighting'>): void {
    const log = logOf(this.records, commit.log)
    if (this.isEncrypted && !entry.block.sealed) {
      throw new Violation('not_encrypted', `entry ${entry.index} has plain records`)
    }
    if (commit.freeBytes < this.plan.minFreeBytes - ROUNDING_BYTES) {
      throw new Violation(
        'took_last_space',
        `evidence was stored with ${commit.freeBytes} bytes free`,
      )
    }
    if (entry.block.sealed) this.tally.add('encrypted records')

    for (const [row, serial] of entry.serials.entries()) {
      const name = Buffer.from(entry.names.subarray(row * NAME_BYTES, (row + 1) * NAME_BYTES))
      const request = this.takeWaiting(name.toString('hex'))
      if (request === undefined) {
        throw new Violation('not_stored_once', `entry ${entry.index} has a trace that was not due`)
      }

      const evidence = entry.type === 'capture' ? newEvidence(entry, row) : log.bySerial.get(serial)
      if (evidence === undefined) {
        throw new Violation(
          'repeat_lost_its_bytes',
          `${describe(request)} repeats bytes that are gone`,
        )
      }
      const trace: Trace = {
        ...request,
        log: commit.log,
        storedAt: commit.time,
        storedSeverity: log.files.get(entry.file)?.severity,
        context: placeOf(entry, row),
        evidence,
        isHeld: false,
        isOverdue: false,
        removal: undefined,
      }
      evidence.traces.push(trace)
      log.bySerial.set(serial, evidence)
      log.stored.add(trace)
      this.records.traces.set(trace.id, trace)
      this.changed.add(trace)
    }
  }
}

function newEvidence(entry: EntryOf<'capture'>, row: number): Evidence {
  const { category, serials } = entry
  const place = placeOf(entry, serials.length + row)
  return { place, category, traces: [], isRemoved: false }
}
