// What a store writer remembers of the store's other logs: their states, which are slow to load,
// and which of them nobody can be expected to shrink.

import { vaultPath } from '../../chain/state.js'
import type { LogState } from '../../chain/state-shape.js'
import type { StoreDirectory } from '../files/layout.js'
import type { LogWriter } from '../log/log-writer.js'
import { loadCommittedState, readCheckpointText } from '../read/committed-state.js'
import type { Removal } from './store-plan.js'
import type { FileSizes, LogSize } from './store-size.js'
import type { WorkBudget } from './work-budget.js'

/** How long the state of a log that is being written is used, unless the log begins a file. */
const STATE_LIFETIME_MS = 10_000
/** How long a log that could not be read or changed is left alone. */
const RETRY_MS = 30_000
/**
 * How long a locked log may leave its part of the plan undone before it is given up on. It is twice
 * the time for which the lock of a crashed container lasts.
 */
const MAX_WAIT_MS = 30_000
/** How long a locked log that was given up on is left alone. Its lock is then tried again. */
const LOCKED_RETRY_MS = 2000

interface KnownLog {
  /** Undefined if the log has not been loaded, or failed to load. */
  state?: LogState | undefined
  checkpoint?: string
  loadedAt: number
  /** Whether the state is that in which this writer left the log. */
  wasOpened?: boolean
  /** Set while the log counts as one that cannot be changed. */
  leftAlone?: { since: number; forMs: number } | undefined
  /** The first removal that the log's own writer is expected to carry out. */
  awaited?: { removal: string; since: number } | undefined
}

/** The time between two readings of a clock that may have been set back. */
export function elapsedMs(since: number, now: number): number {
  return Math.abs(now - since)
}

function hasUnlistedFile(state: LogState, files: FileSizes): boolean {
  const listed = new Set([
    'checkpoint',
    ...state.vault.map(({ id }) => vaultPath(id)),
    ...state.chain.map(({ name }) => `chain/${name}`),
  ])
  return [...files.keys()].some((file) => !listed.has(file))
}

/** The length of the newest chain file, which is what loading the log's state reads. */
export function loadingBytes({ files }: LogSize): number {
  return [...files].findLast(([file]) => file.startsWith('chain/'))?.[1] ?? 0
}

/** Has one item for each other log that was written in this store. */
export class OtherLogs {
  private readonly known = new Map<string, KnownLog>()
  /** Without this, every plan would count on pruning a damaged file, and read it again to fail. */
  private readonly damage = new Map<string, LogWriter['damage']>()

  /**
   * Brings the states of these logs up to date, as far as the budget goes, and forgets all other
   * logs. Returns false if some log has not been looked at yet.
   */
  refresh(
    store: StoreDirectory,
    sizes: ReadonlyMap<string, LogSize>,
    { budget, now }: { budget: WorkBudget; now: number },
  ): boolean {
    for (const log of this.known.keys()) if (!sizes.has(log)) this.known.delete(log)
    for (const log of this.damage.keys()) if (!sizes.has(log)) this.damage.delete(log)

    // The oldest state comes first, so that one busy log cannot use up every budget.
    const logs = [...sizes].map(([log, size]) => ({ log, size, known: this.entryOf(log) }))
    logs.sort((a, b) => a.known.loadedAt - b.known.loadedAt)

    for (const { log, size, known } of logs) {
      const { leftAlone } = known
      if (leftAlone && elapsedMs(leftAlone.since, now) < leftAlone.forMs) continue
      known.leftAlone = undefined

      try {
        const mustLoad = isOutdated(known, readCheckpointText(store, log), size, now)
        if (mustLoad && budget.allows(loadingBytes(size))) {
          const { state, checkpoint } = loadCommittedState(store, log)
          this.remember(log, { state, checkpoint: checkpoint.text, loadedAt: now })
        }
      } catch {
        // Whatever is wrong with another log, this writer goes on. Health shows the log's bytes.
        this.noteFailure(log, now)
      }
    }
    return [...this.known.values()].every(({ state, leftAlone }) => state ?? leftAlone)
  }

  /** The log's state, unless the log counts as one that cannot be changed. */
  stateOf(log: string): LogState | undefined {
    const known = this.known.get(log)
    return known?.leftAlone === undefined ? known?.state : undefined
  }

  /** The files that were found to be damaged when this writer had the log. */
  damageOf(log: string): LogWriter['damage'] {
    return this.damage.get(log) ?? new Map()
  }

  /** Whether this writer was the last to change the log, so that it has no tail to set aside. */
  wasOpened(log: string): boolean {
    return this.known.get(log)?.wasOpened === true
  }

  /** Keeps the state in which this writer leaves a log, which saves loading it again. */
  noteOpened({ lock, state, checkpoint, damage }: LogWriter, now: number): void {
    this.damage.set(lock.log, damage)
    this.known.set(lock.log, { state, checkpoint, loadedAt: now, wasOpened: true })
  }

  /** Leaves a log alone for a while, because it could not be read or changed. */
  noteFailure(log: string, now: number): void {
    this.known.set(log, { loadedAt: now, leftAlone: { since: now, forMs: RETRY_MS } })
  }

  /**
   * Notes that a removal is left to the writer that has the log's lock. That writer is given up on
   * if it has no such cap, or if it seems to hang.
   */
  noteLocked({ log, kind, id }: Removal, maxBytes: number, now: number): void {
    const known = this.entryOf(log)
    const removal = `${kind} ${id}`
    if (known.awaited?.removal !== removal) known.awaited = { removal, since: now }

    const itsMaxBytes = known.state?.settings.storeMaxBytes ?? Number.POSITIVE_INFINITY
    const isOverdue = elapsedMs(known.awaited.since, now) >= MAX_WAIT_MS
    if (itsMaxBytes > maxBytes || isOverdue) {
      known.leftAlone = { since: now, forMs: LOCKED_RETRY_MS }
    }
  }

  /** Stops waiting for the logs that have no part among the planned removals. */
  awaitOnly(removals: readonly Removal[]): void {
    const planned = new Set(removals.map(({ log }) => log))
    for (const [log, known] of this.known) {
      if (!planned.has(log) && known.leftAlone === undefined) known.awaited = undefined
    }
  }

  private entryOf(log: string): KnownLog {
    const known = this.known.get(log) ?? { loadedAt: Number.MIN_SAFE_INTEGER }
    this.known.set(log, known)
    return known
  }

  private remember(log: string, loaded: KnownLog): void {
    this.known.set(log, { ...loaded, awaited: this.entryOf(log).awaited })
  }
}

function isOutdated(
  known: KnownLog,
  checkpoint: string | undefined,
  { files }: LogSize,
  now: number,
): boolean {
  if (known.state === undefined) return true
  if (checkpoint === known.checkpoint) return false
  return elapsedMs(known.loadedAt, now) >= STATE_LIFETIME_MS || hasUnlistedFile(known.state, files)
}
