// One pass of a store writer over a store that is near its cap. It makes the plan, and carries out
// the part that lies in its own log and in the logs that it can lock.

import { IntegrityError } from '../../errors.js'
import { assumedArchivePosition } from '../files/archive-position.js'
import { unlessDenied, unlessInaccessible } from '../files/inaccessible.js'
import { ownLogs, sidePath } from '../files/layout.js'
import { Lock } from '../files/lock.js'
import { isOutOfSpace } from '../files/reserve.js'
import type { LogWriter } from '../log/log-writer.js'
import type { LogOpening } from '../log/open-log.js'
import { changeIdleLog } from './idle-logs.js'
import { type FragmentUsage, type LogUsage, usageOf } from './log-usage.js'
import { loadingBytes, type OtherLogs } from './other-logs.js'
import {
  bytesOf,
  firstBytes,
  planRemovals,
  type Removal,
  type StorePlan,
  type StoreUsage,
} from './store-plan.js'
import { carryOutRemovals, type RemovalContext } from './store-removals.js'
import { type LogSize, type StoreSize, totalBytes } from './store-size.js'

/** The store writer's round in which the cap is enforced. */
export interface Round {
  /** The store writer's own log, with nothing uncommitted. */
  writer: LogWriter
  /** How other logs are opened. */
  opening: LogOpening
  /** A steady time, which paces the work and is never written to a log. */
  now: number
}

/** What a pass works with. */
export interface PassParts extends Round, RemovalContext {
  maxBytes: number
  size: StoreSize
  others: OtherLogs
  onUnusable(error: IntegrityError): void
}

/** Is used once, by calling `run`. */
export class StoreCapPass {
  private readonly parts: PassParts
  /** The logs that were written in this store. */
  private readonly sizes: Map<string, LogSize>
  /** The logs that turned out to be locked, or that could not be changed. */
  private readonly unreachable = new Set<string>()

  constructor(parts: PassParts) {
    const { store, lock } = parts.writer
    const own = new Set(unlessDenied(store, () => ownLogs(store))).add(lock.log)
    this.parts = parts
    this.sizes = new Map([...parts.size.logs].filter(([log]) => own.has(log)))
  }

  /** Returns the plan, or undefined if the pass must be repeated to get one that holds. */
  run(): StorePlan | undefined {
    const { writer, others, maxBytes } = this.parts
    const otherSizes = new Map([...this.sizes].filter(([log]) => log !== writer.lock.log))
    const isAllKnown = others.refresh(writer.store, otherSizes, this.parts)
    if (!isAllKnown) return undefined

    const usage = this.storeUsage()
    // A tail would count as evidence, and other evidence would go for bytes that nobody keeps.
    if (this.setTailsAside(usage.logs)) return undefined

    const plan = planRemovals(usage, maxBytes)
    others.awaitOnly(plan.removals)

    this.removeFragments(plan.fragments)
    this.removeFromOtherLogs(plan.removals)
    this.awaitLockedLogs(plan.removals)

    // A log that cannot be changed after all counts differently, so less may have to go.
    const isPlanVoid = [...this.unreachable].some((log) => others.stateOf(log) === undefined)
    if (isPlanVoid) return undefined

    this.removeFromOwnLog(plan.removals)
    this.removeSubstitutes(plan)
    return plan
  }

  private storeUsage(): StoreUsage {
    const { writer, others, size } = this.parts
    const usage: StoreUsage = { logs: [], fixedBytes: size.bytes }
    const shipped = this.shippedEntriesByLog()

    for (const [log, logSize] of this.sizes) {
      const state = log === writer.lock.log ? writer.state : others.stateOf(log)
      if (state === undefined) continue

      // Once a store has an archive, a log that no shipper has seen yet is wholly unshipped.
      const shippedEntries = shipped.size === 0 ? undefined : (shipped.get(log) ?? 0)
      const damage = log === writer.lock.log ? writer.damage : others.damageOf(log)
      usage.logs.push(usageOf({ log, state, size: logSize, damage, shippedEntries }))
      usage.fixedBytes -= totalBytes(logSize.files) + totalBytes(logSize.fragments)
      usage.fixedBytes += logSize.files.get('checkpoint') ?? 0
    }
    return usage
  }

  private shippedEntriesByLog(): Map<string, number> {
    const { writer, others } = this.parts
    const shipped = new Map<string, number>()
    for (const log of this.sizes.keys()) {
      if (log !== writer.lock.log && others.stateOf(log) === undefined) continue

      const position = assumedArchivePosition(writer.store, log)
      if (position !== undefined) shipped.set(log, position.accepted)
    }
    return shipped
  }

  /** This takes no lock, because nothing is ever written to a fragment that an entry records. */
  private removeFragments(fragments: readonly FragmentUsage[]): void {
    const { store } = this.parts.writer
    for (const { log, name } of fragments) {
      unlessInaccessible(store, () => store.disk.remove(sidePath(store, 'aside', log, name)))
    }
  }

  private removeFromOwnLog(removals: readonly Removal[]): void {
    const { writer } = this.parts
    const own = removals.filter(({ log }) => log === writer.lock.log)
    carryOutRemovals(writer, own, this.parts)
  }

  private removeFromOtherLogs(removals: readonly Removal[]): void {
    for (const log of new Set(removals.map((removal) => removal.log))) {
      const itsRemovals = removals.filter((removal) => removal.log === log)
      this.changeOtherLog(log, itsRemovals)
    }
  }

  /**
   * Opening a log that a crash cut off turns its tail into a fragment, which can then go. Returns
   * whether any log was opened, and so has to be measured again.
   */
  private setTailsAside(logs: readonly LogUsage[]): boolean {
    const { others } = this.parts
    const cutOff = logs.filter(({ log, hasTail }) => hasTail && !others.wasOpened(log))
    for (const { log } of cutOff) this.changeOtherLog(log, [])
    return cutOff.some(({ log }) => others.wasOpened(log))
  }

  private awaitLockedLogs(removals: readonly Removal[]): void {
    const { others, maxBytes, now } = this.parts
    for (const log of this.unreachable) {
      const first = removals.find((removal) => removal.log === log)
      const isLocked = others.stateOf(log) !== undefined
      if (first !== undefined && isLocked) others.noteLocked(first, maxBytes, now)
    }
  }

  /**
   * The writer of a locked log is slow to do its part, or has crashed. While the store is above
   * the cap itself, what is worth no more than that part goes in its place.
   */
  private removeSubstitutes(plan: StorePlan): void {
    const { maxBytes, budget } = this.parts
    // What is worth less counts as gone even where it is out of reach, since its writer removes it.
    const removed = new Set([...this.reachable(plan.removals), ...plan.irreplaceable])

    // Each turn either reaches the cap or finds another log that is out of reach.
    while (!budget.hasPutOffWork) {
      const freedBytes = bytesOf(plan.fragments) + bytesOf([...removed])
      const candidates = this.reachable(plan.substitutes).filter((each) => !removed.has(each))
      const chosen = firstBytes(candidates, plan.countedBytes - freedBytes - maxBytes)
      if (chosen.length === 0) return

      this.removeFromOtherLogs(chosen)
      this.removeFromOwnLog(chosen)
      for (const removal of this.reachable(chosen)) removed.add(removal)
    }
  }

  private reachable(removals: readonly Removal[]): Removal[] {
    return removals.filter(({ log }) => !this.unreachable.has(log))
  }

  /** Never throws, because trouble with another log must not stop this writer's own. */
  private changeOtherLog(log: string, removals: readonly Removal[]): void {
    const { writer, others, now, onUnusable } = this.parts
    if (log === writer.lock.log || this.unreachable.has(log)) return

    try {
      const lock = Lock.take(writer.store, log)
      if (lock === undefined) this.unreachable.add(log)
      else this.changeLockedLog(lock, removals)
    } catch (error) {
      this.unreachable.add(log)
      // A full disk says nothing about this log, so its evidence keeps its place in the plan.
      if (!isOutOfSpace(error)) others.noteFailure(log, now)
      if (error instanceof IntegrityError) onUnusable(error)
    }
  }

  private changeLockedLog(lock: Lock, removals: readonly Removal[]): void {
    const { opening, others, budget, now } = this.parts
    try {
      if (!budget.allows(loadingBytes(this.sizes.get(lock.log) as LogSize))) return

      const remove = (writer: LogWriter): void => {
        for (const [file, error] of others.damageOf(lock.log)) writer.damage.set(file, error)
        carryOutRemovals(writer, removals, this.parts)
      }
      others.noteOpened(changeIdleLog(opening, lock, remove), now)
    } finally {
      lock.release()
    }
  }
}
