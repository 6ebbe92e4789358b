// Decides whether a removal that the chain records was allowed, by the promises in
// docs/store.md under "Retention" and docs/custody.md under "Erasure" and "Holds".

import type { EntryOf } from '../../packages/core/src/chain/entry.ts'
import { type Plan, SEVERITIES } from './plan.ts'
import {
  describe,
  type Log,
  type Place,
  type Records,
  type Trace,
  type VaultFile,
} from './records.ts'
import { Violation } from './violation.ts'

/** Gaps may take this little of the vault's cap before they count as pushing evidence out. */
const NEAR_VAULT_CAP = 0.9
/** The chain also has its states and subtree hashes, which at these small caps take a lot. */
const NEAR_CHAIN_CAP = 0.5
/** The manual leaves half of the cap on the whole store to evidence, whatever else is there. */
const NEAR_STORE_CAP = 0.5

export type RemovalEntry = EntryOf<'drop' | 'erase'>

export interface Removal {
  plan: Plan
  records: Records
  log: Log
  entry: RemovalEntry
  time: number
  /** The traces that the erasure under way may remove. */
  erasable: ReadonlySet<Trace>
}

const rankOf = ({ severity }: Trace | VaultFile): number => SEVERITIES.indexOf(severity)

function covers(
  entry: RemovalEntry | EntryOf<'hold' | 'release'>,
  { file, offset }: Place,
): boolean {
  if (entry.file !== file) return false
  if (entry.type === 'drop') return true
  const { ranges } = entry
  return ranges.some(
    (start, at) => at % 2 === 0 && offset >= start && offset < start + ranges[at + 1],
  )
}

/**
 * The bytes that a log's records take. A file that remains for a hold is outside the vault's cap.
 */
export function usageOf(
  log: Log,
  withGaps: boolean,
  fromRank = 0,
): { vault: number; chain: number } {
  const usage = { vault: 0, chain: 0 }
  for (const file of log.files.values()) {
    if (rankOf(file) < fromRank) continue
    if (!file.isEmptied) usage.vault += file.vaultBytes - (withGaps ? 0 : file.gapVaultBytes)
    usage.chain += file.chainBytes - (withGaps ? 0 : file.gapChainBytes)
  }
  return usage
}

/** The ids of the log's vault files that have something held. */
export function filesWithHolds(log: Log): Set<number> {
  const traces = [...log.stored].map(({ context, isHeld }) => ({ place: context, isHeld }))
  const sources = [...log.files.values()].flatMap(({ gapSources }) => gapSources)
  const held = [...traces, ...sources].filter(({ isHeld }) => isHeld)
  return new Set(held.map(({ place }) => place.file))
}

/** The model does not know the sources of gaps, so for those it takes the entry's word. */
export function holdGapSources(log: Log, entry: EntryOf<'hold' | 'release'>): void {
  for (const source of log.files.get(entry.file)?.gapSources ?? []) {
    if (covers(entry, source.place)) source.isHeld = entry.type === 'hold'
  }
}

function isNearLogCap({ plan, log }: Removal, withGaps: boolean): boolean {
  const { vault, chain } = usageOf(log, withGaps)
  return (
    vault >= plan.vault.maxBytes * NEAR_VAULT_CAP || chain >= plan.chain.maxBytes * NEAR_CHAIN_CAP
  )
}

/** The files that a cap has dropped at the latest time at which it dropped any. */
const latestDrops = new WeakMap<Records, { time: number; log: Log; file: VaultFile }[]>()

function noteDrop({ records, time, log }: Removal, file: VaultFile): void {
  const atSameTime = (latestDrops.get(records) ?? []).filter((drop) => drop.time === time)
  latestDrops.set(records, [...atSameTime, { time, log, file }])
}

/**
 * The removals that the store's cap makes at one time are committed log by log, and not in their
 * order. So what another log has just lost, at no lower severity, was still there at this one's turn.
 */
function bytesDroppedOutOfTurn({ records, time, log, entry }: Removal): number {
  const rank = rankOf(log.files.get(entry.file) as VaultFile)
  return (latestDrops.get(records) ?? [])
    .filter((drop) => drop.time === time && drop.log !== log && rankOf(drop.file) >= rank)
    .reduce((total, { file }) => total + file.vaultBytes - file.gapVaultBytes, 0)
}

function isNearStoreCap(removal: Removal, withGaps: boolean, fromRank = 0): boolean {
  const { plan, records } = removal
  const usages = [...records.logs.values()].map((log) => usageOf(log, withGaps, fromRank))
  const storedBytes = usages.reduce((total, { vault, chain }) => total + vault + chain, 0)
  const bytes = storedBytes + bytesDroppedOutOfTurn(removal)
  return plan.maxBytes !== undefined && bytes >= plan.maxBytes * NEAR_STORE_CAP
}

/** The traces of a log that a cap could take. That on the whole store spares files with holds. */
function removableTraces(log: Log, isStoreCap: boolean): Trace[] {
  const spared = isStoreCap ? filesWithHolds(log) : new Set()
  return [...log.stored].filter((trace) => !trace.isHeld && !spared.has(trace.context.file))
}

function judgeCap(removal: Removal, victim: Trace): void {
  const { records, log, entry } = removal
  const isStoreCap = isNearStoreCap(removal, false)
  if (!isStoreCap && !isNearLogCap(removal, false)) {
    const isForGaps = isNearLogCap(removal, true) || isNearStoreCap(removal, true)
    const { vault, chain } = usageOf(log, false)
    throw new Violation(
      isForGaps ? 'pushed_out_by_gaps' : 'removed_below_cap',
      `a cap took ${describe(victim)}, while evidence had ${vault} bytes of its log's vault ` +
        `and ${chain} of its chain`,
    )
  }

  for (const other of removableTraces(log, isStoreCap)) {
    const isOlder = rankOf(other) === rankOf(victim) && other.storedAt < victim.storedAt
    const goesFirst = rankOf(other) < rankOf(victim) || isOlder
    if (goesFirst && other.context.file !== entry.file) throw outOfOrder(victim, other)
  }
  if (isNearLogCap(removal, false)) return

  // A worker cannot remove from another's log. So a lower severity may remain there, but only if
  // the victim would have had to go without it too.
  if (isNearStoreCap(removal, false, rankOf(victim))) return
  for (const other of [...records.logs.values()].flatMap((each) => removableTraces(each, true))) {
    if (rankOf(other) < rankOf(victim)) throw outOfOrder(victim, other)
  }
}

function outOfOrder(victim: Trace, other: Trace): Violation {
  const message = `a cap took ${describe(victim)}, and left ${describe(other)}`
  return new Violation('removed_out_of_order', message)
}

function judgeAge({ plan, time }: Removal, victim: Trace): void {
  const { maxAgeMs } = plan.vault
  if (maxAgeMs > 0 && time - victim.time >= maxAgeMs) return
  throw new Violation('removed_too_young', `${describe(victim)} was removed for its age`)
}

function judge(removal: Removal, victims: readonly Trace[]): void {
  const { entry, erasable } = removal
  for (const victim of victims) {
    if (victim.isHeld) throw new Violation('removed_while_held', `${describe(victim)} is held`)
  }

  // Retention has been judged already for what only a hold has kept since.
  const unjudged = victims.filter((victim) => !victim.isOverdue)
  if (unjudged.length === 0) return
  if (entry.reason === 'age') {
    for (const victim of unjudged) judgeAge(removal, victim)
  } else if (entry.reason === 'cap') {
    judgeCap(removal, unjudged[0])
  } else {
    const unasked = unjudged.find((victim) => !erasable.has(victim))
    if (unasked) throw new Violation('erased_unasked', `nobody asked to erase ${describe(unasked)}`)
  }
}

/** Takes a removal into the model if it was allowed, and returns the traces that it removed. */
export function applyRemoval(removal: Removal): Trace[] {
  const { log, entry } = removal
  const victims = [...log.stored].filter((trace) => covers(entry, trace.context))
  judge(removal, victims)

  for (const victim of victims) {
    victim.removal = { index: entry.index, reason: entry.reason }
    log.stored.delete(victim)
  }
  for (const [serial, evidence] of log.bySerial) {
    if (!covers(entry, evidence.place)) continue
    evidence.isRemoved = true
    log.bySerial.delete(serial)
  }

  const file = log.files.get(entry.file)
  if (file && entry.type === 'drop' && entry.reason === 'cap') noteDrop(removal, file)
  if (entry.type === 'drop') log.files.delete(entry.file)
  else if (file && entry.reason !== 'request') {
    file.isEmptied = true
    for (const trace of log.stored) trace.isOverdue ||= trace.context.file === entry.file
  }
  return victims
}
