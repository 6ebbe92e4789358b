// Decides whether a removal that the chain records was allowed, by the promises in
// docs/operations.md under "Retention" and docs/custody.md under "Erasure" and "Holds".

import type { EntryOf } from '../../packages/core/src/chain/entry.ts'
import { type Plan, SEVERITIES } from './plan.ts'
import { describe, type Log, type Place, type Records, type Trace } from './records.ts'
import { Violation } from './violation.ts'

/** Gaps may take this little of the vault's cap before they count as pushing evidence out. */
const NEAR_VAULT_CAP = 0.9
/** The chain also has its states and subtree hashes, which at these small caps take a lot. */
const NEAR_CHAIN_CAP = 0.5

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

function covers(entry: RemovalEntry, { file, offset }: Place): boolean {
  if (entry.file !== file) return false
  if (entry.type === 'drop') return true
  const { ranges } = entry
  return ranges.some(
    (start, at) => at % 2 === 0 && offset >= start && offset < start + ranges[at + 1],
  )
}

/** The share of each cap that a log's records take. */
function fullness({ plan, log }: Removal, withGaps: boolean): { vault: number; chain: number } {
  let vaultBytes = 0
  let chainBytes = 0
  for (const file of log.files.values()) {
    if (!file.isEmptied) vaultBytes += file.vaultBytes - (withGaps ? 0 : file.gapVaultBytes)
    chainBytes += file.chainBytes - (withGaps ? 0 : file.gapChainBytes)
  }
  return { vault: vaultBytes / plan.vault.maxBytes, chain: chainBytes / plan.chain.maxBytes }
}

function isNearCap(removal: Removal, withGaps: boolean): boolean {
  const { vault, chain } = fullness(removal, withGaps)
  return vault >= NEAR_VAULT_CAP || chain >= NEAR_CHAIN_CAP
}

function judgeNeed(removal: Removal, victim: Trace): void {
  if (isNearCap(removal, false)) return
  const { vault, chain } = fullness(removal, false)
  throw new Violation(
    isNearCap(removal, true) ? 'pushed_out_by_gaps' : 'removed_below_cap',
    `a cap took ${describe(victim)}, while evidence filled ${Math.round(100 * vault)}% of the ` +
      `vault and ${Math.round(100 * chain)}% of the chain`,
  )
}

function judgeOrder({ log, entry }: Removal, victim: Trace): void {
  const rank = SEVERITIES.indexOf(victim.severity)
  for (const other of log.stored) {
    if (other.isHeld || other.context.file === entry.file) continue
    const otherRank = SEVERITIES.indexOf(other.severity)
    const goesFirst = otherRank < rank || (otherRank === rank && other.storedAt < victim.storedAt)
    if (!goesFirst) continue
    throw new Violation(
      'removed_out_of_order',
      `a cap took ${describe(victim)}, and left ${describe(other)}`,
    )
  }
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
    judgeNeed(removal, unjudged[0])
    judgeOrder(removal, unjudged[0])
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
  if (entry.type === 'drop') log.files.delete(entry.file)
  else if (file && entry.reason !== 'request') {
    file.isEmptied = true
    for (const trace of log.stored) trace.isOverdue ||= trace.context.file === entry.file
  }
  return victims
}
