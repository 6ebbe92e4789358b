// Gathers the entries that say what was done with the traces of one page.

import type { EntryOf } from '../../chain/entry.js'
import { eachRun, runsInclude } from '../../chain/runs.js'
import type { CustodyEvent, RecordRef, StoredLog, Trace } from '../reading.js'
import type { CheckedLog } from './checked-log.js'

/** These name bytes of a vault file and no serial, so they can be about any page. */
export const VAULT_CHANGES = ['drop', 'erase', 'hold', 'release'] as const

type VaultChange = EntryOf<(typeof VAULT_CHANGES)[number]>

/** A reveal or an export, and the log that records it. */
export interface RecordedAccess {
  log: StoredLog
  entry: EntryOf<'reveal' | 'export'>
}

function addTo<Value>(groups: Map<number, Value[]>, key: number, value: Value): void {
  const group = groups.get(key) ?? []
  groups.set(key, group)
  group.push(value)
}

/** Show it the entries first, and then ask it about each trace. */
export class PageCustody {
  private readonly log: CheckedLog
  private readonly accesses: readonly RecordedAccess[]
  private readonly exitsBySerial = new Map<number, CustodyEvent[]>()
  private readonly changesByFile = new Map<number, VaultChange[]>()

  /** `accesses` are those of the whole store. */
  constructor(log: CheckedLog, accesses: readonly RecordedAccess[]) {
    this.log = log
    this.accesses = accesses
  }

  addQuarantineExit(entry: EntryOf<'evict' | 'expire'>, page: ReadonlyMap<number, unknown>): void {
    for (const [start, length] of eachRun(entry.serials)) {
      for (let serial = start; serial < start + length; serial++) {
        if (page.has(serial)) addTo(this.exitsBySerial, serial, { log: this.log, entry })
      }
    }
  }

  addVaultChange(entry: VaultChange): void {
    addTo(this.changesByFile, entry.file, entry)
  }

  /** What was done with the trace's own context and with its bytes, oldest first. */
  of(trace: Trace): CustodyEvent[] {
    const { log } = this
    const capture = trace.kind === 'capture' ? trace : trace.capture
    const changes = new Set(this.changesOf(trace.contextRecord))
    for (const change of capture ? this.changesOf(capture.evidenceRecord) : []) changes.add(change)

    const exits = this.exitsBySerial.get(trace.serial) ?? []
    const inOwnLog = [...exits, ...Array.from(changes, (entry) => ({ log, entry }))]
    inOwnLog.sort((a, b) => a.entry.index - b.entry.index)
    const events = [...inOwnLog, ...this.accessesOf(trace.serial)]
    events.sort((a, b) => a.entry.time - b.entry.time)
    if (trace.kind === 'capture') return events

    // What was done with the bytes before a sighting came is not part of its custody.
    return events.filter(({ log: recordedIn, entry }) =>
      recordedIn === log ? entry.index > trace.entry.index : entry.time >= trace.entry.time,
    )
  }

  private changesOf({ entry, position }: RecordRef): VaultChange[] {
    const changes = this.changesByFile.get(entry.file) ?? []
    const offset = this.log.vault.offsetOf(entry, position)
    return changes.filter((change) => change.type === 'drop' || runsInclude(change.ranges, offset))
  }

  private accessesOf(serial: number): RecordedAccess[] {
    return this.accesses.filter(({ entry }) =>
      entry.targets.some(({ log, serials }) => log === this.log.id && runsInclude(serials, serial)),
    )
  }
}
