// Keeps the whole store, with all its logs, within the cap `store.maxBytes`. Every running store
// writer measures the store from time to time, and does its part when the store is near the cap.

import type { IntegrityError } from '../../errors.js'
import { KEPT_FOR_ORDERS_BYTES, lendReserveIfFull } from '../files/reserve.js'
import type { LogWriter } from '../log/log-writer.js'
import { elapsedMs, OtherLogs } from './other-logs.js'
import type { RemovedFile } from './retention.js'
import { type Round, StoreCapPass } from './store-cap-pass.js'
import { bytesOf, type StorePlan, TARGET_SHARE } from './store-plan.js'
import { measureStore, type StoreSize } from './store-size.js'
import { WorkBudget } from './work-budget.js'

/** The store is measured this often, or less often in proportion once it has many files. */
const INTERVAL_MS = 2000
const FILES_PER_INTERVAL = 4000
/**
 * It is also measured once this writer has used up the room that was left, within these shares of
 * the cap. So a writer that is about to crash leaves little that nobody has counted.
 */
const MIN_GROWTH_SHARE = 1 / 1024
const MAX_GROWTH_SHARE = 1 / 32
/**
 * The bytes of chain files that one round may read, which is about one file of the largest size.
 * Above the cap it is more, or a process that lives for moments would never get to remove anything.
 */
const BUDGET_BYTES = 4 * 1024 * 1024
const OVER_CAP_BUDGET_BYTES = 64 * 1024 * 1024
const MAX_PASSES_PER_ROUND = 3
/** The other writers get this long to do their part, before the excess is called a fault. */
const GRACE_MS = 5000
/**
 * A store that a hold keeps near its cap goes over it and back under it with every vault file. The
 * fault stays for this long after the last excess, so that it is not raised and cleared each time.
 */
const LINGER_MS = 60_000

/** The result of a measurement. */
interface StoreSizeReport {
  /** The lengths of all the files in the store's directory. */
  bytes: number
  maxBytes: number
  /** Says why the cap is not kept. It is undefined while the cap is kept. */
  problem: string | undefined
}

/** What the cap is, and who is told of its effects. */
export interface StoreCapParts {
  maxBytes: number
  onMeasured(report: StoreSizeReport): void
  /** Is given each vault file that is removed from any log, before the commit. */
  onRemoved(removed: RemovedFile, log: string): void
  onUnusable(error: IntegrityError): void
}

/** Files that remain only for a hold are included, or emptying one would hide new evidence. */
function logBytes({ state }: LogWriter): number {
  return bytesOf(state.vault) + bytesOf(state.chain)
}

/** A store writer calls `enforce` whenever `isDue` or `hasGrown` says so. */
export class StoreCap {
  private readonly parts: StoreCapParts
  private readonly others = new OtherLogs()
  private measuredAt = 0
  /** How long after `measuredAt` the next measurement is due. */
  private waitMs = 0
  /** The size of the writer's own log at which the next measurement is due. */
  private dueAtLogBytes = 0
  private overCapSince: number | undefined
  /** The last excess that only an operator can end, and when it was seen. */
  private lasting: { problem: string; seenAt: number } | undefined
  /** The latest plan, while the store is near its cap. */
  private plan: StorePlan | undefined

  constructor(parts: StoreCapParts) {
    this.parts = parts
  }

  /** Whether the time for a measurement has come. `now` is never written to a log. */
  isDue(now: number): boolean {
    return elapsedMs(this.measuredAt, now) >= this.waitMs
  }

  /** Whether the writer's own log has grown so much that a measurement cannot wait. */
  hasGrown(writer: LogWriter): boolean {
    return logBytes(writer) >= this.dueAtLogBytes
  }

  /** Measures the store, and commits the removals that are due. An error must end the round. */
  enforce(round: Round): void {
    const { writer, now } = round
    const { maxBytes, onMeasured } = this.parts
    // These are set first, so that a store that cannot be measured does not fail every retry.
    this.measuredAt = now
    this.waitMs = INTERVAL_MS
    this.dueAtLogBytes = logBytes(writer) + maxBytes * MAX_GROWTH_SHARE

    const before = measureStore(writer.store)
    const budget = new WorkBudget(before.bytes > maxBytes ? OVER_CAP_BUDGET_BYTES : BUDGET_BYTES)
    const after = this.shrinkIfNeeded(round, before, budget)

    this.waitMs = INTERVAL_MS * Math.max(1, after.fileCount / FILES_PER_INTERVAL)
    if (budget.hasPutOffWork) this.waitMs = 0
    this.dueAtLogBytes = logBytes(writer) + this.allowedGrowth(after.bytes)
    onMeasured({ bytes: after.bytes, maxBytes, problem: this.problemWith(after.bytes, now) })
  }

  /** Returns the store's size afterwards. */
  private shrinkIfNeeded(round: Round, before: StoreSize, budget: WorkBudget): StoreSize {
    if (before.bytes <= this.parts.maxBytes * TARGET_SHARE) {
      this.plan = undefined
      this.others.awaitOnly([])
      return before
    }

    const takeBack = lendReserveIfFull(round.writer.store, KEPT_FOR_ORDERS_BYTES)
    try {
      return this.shrink(round, before, budget)
    } finally {
      takeBack?.()
    }
  }

  private shrink(round: Round, before: StoreSize, budget: WorkBudget): StoreSize {
    const { parts, others } = this

    // One pass can make work for the next: a dropped file leaves entries, and a tail a fragment.
    let size = before
    for (let pass = 0; pass < MAX_PASSES_PER_ROUND; pass++) {
      const plan = new StoreCapPass({ ...parts, ...round, size, others, budget }).run()
      const bytesBefore = size.bytes
      size = measureStore(round.writer.store)
      this.plan = plan ?? this.plan

      const isSettled = size.bytes <= parts.maxBytes || size.bytes === bytesBefore
      if (budget.hasPutOffWork || (plan !== undefined && isSettled)) break
    }
    return size
  }

  private allowedGrowth(storeBytes: number): number {
    const { maxBytes } = this.parts
    // A store that is over its cap for good, as with a large hold, is not measured at every commit.
    const countedBytes = storeBytes - (this.plan?.uncountedBytes ?? 0)
    const roomBytes = Math.min(maxBytes - countedBytes, maxBytes * MAX_GROWTH_SHARE)
    return Math.max(roomBytes, maxBytes * MIN_GROWTH_SHARE)
  }

  private problemWith(storeBytes: number, now: number): string | undefined {
    const { maxBytes } = this.parts
    const { heldBytes = 0, fixedBytes = 0, uncountedBytes = 0 } = this.plan ?? {}
    const hasLingered =
      this.lasting !== undefined && elapsedMs(this.lasting.seenAt, now) >= LINGER_MS
    if (uncountedBytes === 0 || hasLingered) this.lasting = undefined

    if (storeBytes <= maxBytes) {
      this.overCapSince = undefined
      return this.lasting?.problem
    }

    this.overCapSince ??= now
    const mayPass = uncountedBytes < storeBytes - maxBytes
    if (mayPass && elapsedMs(this.overCapSince, now) < GRACE_MS) return this.lasting?.problem

    const excess = `the store has ${storeBytes} bytes, over its cap of ${maxBytes}`
    if (mayPass) return `${excess}: what must go first is in logs that other processes have locked`

    const problem =
      `${excess}: ${heldBytes} are kept for holds and custody notes, and ${fixedBytes} are ` +
      'in logs or other files that this process cannot change, such as the reserve'
    this.lasting = { problem, seenAt: now }
    return problem
  }
}
