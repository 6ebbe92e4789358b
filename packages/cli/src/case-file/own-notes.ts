// Decides which operators' notes may go into the case file of one address.
//
// A note is free text, so it can describe anyone whose traces its command concerned. The chain
// names shared bytes, and not the sender whom the operator had in mind. A note is therefore given
// only if its command concerned this address alone, and its text names no other.

import { canonicalAddress } from '@tracehound/core/adapter'
import {
  decodeGapSource,
  type Entry,
  hasBlock,
  type Note,
  normalizeRuns,
  type Runs,
  recordOffsets,
  subtractRuns,
  toBase64,
} from '@tracehound/core/format'
import type { RecordRef, StoredLog, Trace } from '@tracehound/core/store'

/** An entry that says what was done with a trace, and the log that has it. */
export type CustodyEvent = Trace['custody'][number]

const IPV4_TEXT = /\d{1,3}(?:\.\d{1,3}){3}/g
/** Hex digits and colons, with perhaps a dotted end. A time of day matches too. */
const COLON_GROUPS = /[0-9a-f]*:[0-9a-f:]*(?:\.\d+)*/gi
/** What an IPv6 address has and a time of day does not: `::`, or six colons. */
const IPV6_MARK = /[0-9a-f]::|::[0-9a-f]|(?::[^:]*){6}/i
/** A colon that is punctuation, as in `ip:2001:db8::1` or `2001:db8::1: blocked`. */
const OUTER_COLON = /^:(?!:)|(?<!:):$/g

/** Text that only looks like an address counts as one. `address` is in its canonical spelling. */
export function namesAnotherAddress(note: Note, address: string): boolean {
  const text = [note.actor, note.case, note.reason].join(' ')
  const ipv4 = text.match(IPV4_TEXT) ?? []
  const ipv6 = (text.match(COLON_GROUPS) ?? []).filter((groups) => IPV6_MARK.test(groups))
  return [...ipv4, ...ipv6].some(
    (spelling) => canonicalAddress(spelling.replace(OUTER_COLON, '')) !== address,
  )
}

/** Sets of integers, by name. */
class RunSets {
  private readonly pairs = new Map<string, number[]>()
  private readonly normalized = new Map<string, Runs>()

  add(name: string, start: number, length: number): void {
    const pairs = this.pairs.get(name) ?? []
    this.pairs.set(name, pairs)
    pairs.push(start, length)
    this.normalized.delete(name)
  }

  covers(name: string, runs: Runs): boolean {
    const set = this.normalized.get(name) ?? normalizeRuns(this.pairs.get(name) ?? [])
    this.normalized.set(name, set)
    return subtractRuns(runs, set).length === 0
  }
}

/** A command writes the same note in each log that it changes, so that hash names the command. */
function commandOf({ log, entry }: CustodyEvent): string | undefined {
  const record = log.noteRecordOf(entry)
  return record && toBase64(record.entry.block.hashes)
}

/** Show it every trace of the export first, and then ask it which notes to keep. */
export class OwnNotes {
  private readonly address: string
  private readonly logs: readonly StoredLog[]
  /** By log id, the captures whose bytes nobody else sent. An access names these. */
  private readonly serials = new RunSets()
  /** By log id and vault file, where the address's records lie. A hold names these. */
  private readonly ranges = new RunSets()

  constructor(address: string, logs: readonly StoredLog[]) {
    this.address = address
    this.logs = logs
  }

  addTrace(trace: Trace): void {
    const { log } = trace
    this.addRecord(log, trace.contextRecord)
    if (trace.kind !== 'capture') return

    this.addRecord(log, trace.evidenceRecord)
    if (trace.analysisRecord) this.addRecord(log, trace.analysisRecord)
    const isShared = trace.sightingCount > trace.matchingSightings().count
    if (!isShared) this.serials.add(log.id, trace.serial, 1)
  }

  /** The events whose notes may be given. */
  keep(events: readonly CustodyEvent[]): CustodyEvent[] {
    if (events.length === 0) return []
    const hasHolds = events.some(({ entry }) => entry.type === 'hold' || entry.type === 'release')
    if (hasHolds) for (const log of this.logs) this.addGapSources(log)

    const aboutOthers = this.commandsAboutOthers()
    return events.filter((event) => {
      if (aboutOthers.has(commandOf(event))) return false
      const note = event.log.readNote(event.entry)
      return note !== undefined && !namesAnotherAddress(note, this.address)
    })
  }

  private addRecord(log: StoredLog, { entry, position }: RecordRef): void {
    const offset = recordOffsets(entry.block)[position] as number
    this.ranges.add(`${log.id} ${entry.file}`, offset, entry.block.sizes[position] as number)
  }

  /** A hold on an address also covers that address where a gap lists it. */
  private addGapSources(log: StoredLog): void {
    for (const entry of log.entries({ types: ['gap'] })) {
      if (!hasBlock(entry)) continue
      for (const position of entry.block.sizes.keys()) {
        const bytes = log.readRecord({ entry, position })
        if (!(bytes instanceof Uint8Array)) continue
        const isOwn = canonicalAddress(decodeGapSource(bytes).ip) === this.address
        if (isOwn) this.addRecord(log, { entry, position })
      }
    }
  }

  /** A command can write several entries, of which only some are in the custody of these traces. */
  private commandsAboutOthers(): Set<string | undefined> {
    const commands = new Set<string | undefined>()
    for (const log of this.logs) {
      for (const entry of log.entries({ types: ['reveal', 'export', 'hold', 'release'] })) {
        if (!this.concernsNobodyElse(log, entry)) commands.add(commandOf({ log, entry }))
      }
    }
    return commands
  }

  private concernsNobodyElse(log: StoredLog, entry: Entry): boolean {
    switch (entry.type) {
      case 'reveal':
      case 'export':
        return entry.targets.every((target) => this.serials.covers(target.log, target.serials))
      case 'hold':
      case 'release':
        return this.ranges.covers(`${log.id} ${entry.file}`, entry.ranges)
      default:
        return false
    }
  }
}
