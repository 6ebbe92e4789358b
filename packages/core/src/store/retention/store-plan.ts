// Plans what must go, from all the logs of a store, for it to fit its cap. It does no I/O. Every
// store writer comes to the same plan from the same files, so they need not talk to each other.

import type { EvidenceUsage, FragmentUsage, HistoryUsage, LogUsage } from './log-usage.js'
import { worthOf } from './retention.js'

/** The share of the cap above which evidence is removed. The rest leaves time for the removal. */
export const TARGET_SHARE: number = 7 / 8
/**
 * The share for entries that no evidence needs, such as the records of removals. It comes on top of
 * the target, so that the entries which a flood leaves behind cannot push out other evidence.
 */
const HISTORY_SHARE = 1 / 16
/**
 * The most that is counted of the bytes that no writer can remove. Evidence is so left half of the
 * cap, where a large damaged log would otherwise have every new capture removed at once.
 */
const MAX_FIXED_SHARE = 3 / 8
/** So little evidence in one log never goes out of turn. That spares ordinary traffic. */
const SPARED_SHARE = 1 / 256

/** Something to remove from a log, which takes the log's lock. */
export type Removal = EvidenceUsage | HistoryUsage

/** A store's bytes, by their use. */
export interface StoreUsage {
  /** The logs that some writer can change. */
  logs: LogUsage[]
  /** All other logs, and the side files. */
  fixedBytes: number
}

/** What is to go, and what stays in the way. */
export interface StorePlan {
  fragments: FragmentUsage[]
  removals: Removal[]
  /** What else may go while the store is above the cap itself, in the order in which it would. */
  substitutes: Removal[]
  /** The removals that are worth less than the substitutes, so that none goes in their place. */
  irreplaceable: Removal[]
  /** The bytes that count against the cap, before anything is removed. */
  countedBytes: number
  /** The vault files that would go or be gone but for a hold or a note. They do not count. */
  heldBytes: number
  /** What no writer can remove. It counts only in part. */
  fixedBytes: number
  /** The bytes of those two kinds that do not count. The store can stay over its cap by so many. */
  uncountedBytes: number
}

/** The sum of the items' bytes. */
export function bytesOf(items: readonly { bytes: number }[]): number {
  return items.reduce((total, { bytes }) => total + bytes, 0)
}

/** The shortest start of the list that has `wantedBytes`, or else all of it. */
export function firstBytes<Item extends { bytes: number }>(
  items: readonly Item[],
  wantedBytes: number,
): Item[] {
  const taken: Item[] = []
  let bytes = 0
  for (const item of items) {
    if (bytes >= wantedBytes) break
    taken.push(item)
    bytes += item.bytes
  }
  return taken
}

function oldestFirst(a: Removal, b: Removal): number {
  return a.time - b.time || a.id - b.id
}

function worthOfEvidence({ severity, unshipped }: EvidenceUsage): number {
  return worthOf(severity, unshipped)
}

function leastValuableFirst(a: EvidenceUsage, b: EvidenceUsage): number {
  return worthOfEvidence(a) - worthOfEvidence(b) || oldestFirst(a, b)
}

/** The files among `others` that are worth no more than some planned one. */
function substitutesFor(
  planned: readonly EvidenceUsage[],
  others: readonly EvidenceUsage[],
  maxBytes: number,
): EvidenceUsage[] {
  const highestWorth = planned.map(worthOfEvidence).at(-1) ?? -1
  const files = others.filter((file) => !file.held && worthOfEvidence(file) <= highestWorth)

  const bytesByLog = new Map<string, number>()
  for (const { log, bytes } of files) bytesByLog.set(log, (bytesByLog.get(log) ?? 0) + bytes)
  return files.filter(({ log }) => (bytesByLog.get(log) as number) > maxBytes * SPARED_SHARE)
}

/** Plans the removals that bring the store down to its target. */
export function planRemovals(usage: StoreUsage, maxBytes: number): StorePlan {
  // The order of the logs settles ties. Their ids are random, and would make equal runs differ.
  const logs = usage.logs.toSorted((a, b) => a.size - b.size)
  const sumOf = (field: 'historyBytes' | 'emptiedBytes' | 'uncommittedBytes'): number =>
    logs.reduce((total, log) => total + log[field], 0)

  const history = logs.flatMap((log) => log.history).sort(oldestFirst)
  const excessHistoryBytes = sumOf('historyBytes') - maxBytes * HISTORY_SHARE
  const dueHistory = firstBytes(history, excessHistoryBytes)
  const unprunableBytes = Math.max(0, Math.ceil(excessHistoryBytes) - bytesOf(dueHistory))
  const allFixedBytes = usage.fixedBytes + unprunableBytes
  const countedFixedBytes = Math.min(allFixedBytes, maxBytes * MAX_FIXED_SHARE)

  // Uncommitted bytes are left out here. Their severity is not known, and may be the lowest.
  const fragments = logs.flatMap((log) => log.fragments)
  const evidence = logs.flatMap((log) => log.evidence).sort(leastValuableFirst)
  const usedBytes = countedFixedBytes + bytesOf(fragments) + bytesOf(evidence)
  const excessBytes = usedBytes - maxBytes * TARGET_SHARE
  const dueFragments = firstBytes(fragments, excessBytes)
  const dueEvidence = firstBytes(evidence, excessBytes - bytesOf(dueFragments))

  // When its turn comes, a file with a hold stops counting, so no other file goes in its place.
  const passedOverBytes = bytesOf(dueEvidence.filter(({ held }) => held))
  const heldBytes = passedOverBytes + sumOf('emptiedBytes')
  const removable = dueEvidence.filter(({ held }) => !held)

  const substitutes = substitutesFor(removable, evidence.slice(dueEvidence.length), maxBytes)
  const highestWorth = removable.map(worthOfEvidence).at(-1) ?? -1

  const otherBytes = sumOf('historyBytes') - unprunableBytes + sumOf('uncommittedBytes')
  return {
    fragments: dueFragments,
    removals: [...dueHistory, ...removable],
    substitutes: [...history.slice(dueHistory.length), ...substitutes],
    irreplaceable: removable.filter((file) => worthOfEvidence(file) < highestWorth),
    countedBytes: usedBytes - passedOverBytes + otherBytes,
    heldBytes,
    fixedBytes: allFixedBytes,
    uncountedBytes: heldBytes + allFixedBytes - countedFixedBytes,
  }
}
