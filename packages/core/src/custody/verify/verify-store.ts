// Verifies a whole store: which logs it has, their chains, their keys and then their files.

import { join } from 'node:path'
import { type Checkpoint, LOG_ID } from '../../chain/checkpoint.js'
import type { Totals } from '../../chain/state-shape.js'
import type { VerifierKey } from '../../chain/verifier-key.js'
import { IntegrityError, type Place, TracehoundError } from '../../errors.js'
import { listIfThere } from '../../store/files/files.js'
import { unlessInaccessible } from '../../store/files/inaccessible.js'
import { listLogs, type StoreDirectory } from '../../store/files/layout.js'
import { countInSpares } from '../../store/files/spare-runs.js'
import { countWaiting } from '../../store/log/last-run.js'
import type { Tail } from '../../store/read/file-inventory.js'
import { LogView } from '../read/log-view.js'
import { SubtreePicker } from '../read/subtrees.js'
import { failingIfUnopened } from '../read/unopened-log.js'
import { VaultReader } from '../read/vault-reader.js'
import { compareWithOutside } from './outside-checkpoint.js'
import { Replay } from './replay.js'
import { noTraces, type TraceCounts, TraceTally } from './trace-tally.js'
import { type Damage, VaultDamage, verifyLogFiles } from './verify-log.js'

/** What to hold a store against. */
export interface VerifyOptions {
  /** Trusted keys from outside the store. */
  keys?: readonly VerifierKey[]
  /** Checkpoints from outside the store. */
  since?: readonly Checkpoint[]
  /** The store's own keys. They catch a stray log, and prove nothing to an outsider. */
  ownKeys?: readonly string[] | undefined
  /** Is given the size of each block of records that has been checked. */
  onProgress?(bytes: number): void
}

/** What `verify` found. It is printed as it is by `verify --json`. */
export interface Verification extends Totals, TraceCounts {
  /** Whether there is no problem, and every outside checkpoint could be compared. */
  ok: boolean
  /** Whether a key or a checkpoint from outside the store was given. A key shows no rollback. */
  anchored: boolean
  /** Whether every log was held against an outside checkpoint, and extends it. */
  rollbackChecked: boolean
  entries: number
  logs: {
    origin: string
    key: string
    entries: number
    prunedEntries: number
    /** Whether an outside checkpoint was given for this log. */
    coveredSince: boolean
    /** The size of the latest outside checkpoint that the log extends, or null. */
    comparedSize: number | null
    /** The index from which its state was replayed. Before it, pruning has removed entries. */
    replayedFrom: number
  }[]
  /**
   * The outside checkpoints that end in a pruned range. They show no fault, but passing them would
   * let the key's holder hide a rewrite by pruning it.
   */
  uncompared: { log: string; size: number }[]
  /** Damage gives one problem for its log, which is the first that was found. */
  problems: (Place & { cause: string })[]
  /** How far the damage goes, in each log of which a part is intact. */
  damage: Damage[]
  /** Bytes past a checkpoint, from a commit under way or a crash. Nothing vouches for them. */
  unsealed: (Tail & { log: string })[]
  /** Records and files whose removal is recorded and not yet done. */
  pendingRemovals: number
  /** Runs that were killed. Each may have lost the requests of its last moments uncounted. */
  unannouncedEnds: number
  /** Jumps of the system clock, counted once in each log that records them. */
  clockJumps: number
  /** Orders that no key with authority signed. */
  unsignedOrders: number
  /** Flagged requests that were not kept, and whose gap is not in a chain yet. Nothing signs this. */
  waitingGaps: number
}

/** One run. Damage in one log is noted as a problem, and the other logs are still checked. */
class StoreVerifier {
  private readonly store: StoreDirectory
  private readonly options: VerifyOptions
  private readonly since: readonly Checkpoint[]
  private readonly result: Verification
  private readonly views: LogView[] = []
  /** The keys of the logs that extend an outside checkpoint. */
  private readonly vouchedKeys = new Set<string>()
  /** By log, the size of the latest outside checkpoint that it extends, if it contradicts none. */
  private readonly comparedSizes = new Map<string, number>()

  constructor(store: StoreDirectory, options: VerifyOptions) {
    const { keys = [], since = [] } = options
    this.store = store
    this.options = options
    this.since = since
    this.result = {
      ok: false,
      anchored: keys.length + since.length > 0,
      rollbackChecked: false,
      entries: 0,
      captured: 0,
      sightings: 0,
      gaps: 0,
      ...noTraces(),
      logs: [],
      uncompared: [],
      problems: [],
      damage: [],
      unsealed: [],
      pendingRemovals: 0,
      unannouncedEnds: 0,
      clockJumps: 0,
      unsignedOrders: 0,
      waitingGaps: 0,
    }
  }

  run(): Verification {
    const logs = listLogs(this.store)
    this.checkLogNames(logs)
    if (logs.length === 0 && this.result.problems.length === 0) {
      throw new TracehoundError('not_found', `there is no store in ${this.store.dir}`)
    }

    try {
      for (const log of logs) {
        this.attempt(() => failingIfUnopened(this.store, log, () => this.checkChain(log)))
      }
      const trusted = this.viewsWithTrustedKeys()
      // Only a trusted log's purge may excuse blank records in another log.
      const purges = trusted.flatMap((view) => view.purges)
      for (const view of trusted) {
        const replay = new Replay(view.committed)
        this.checkFiles(view, purges, replay)
        this.addTotals(view, replay)
      }
    } finally {
      for (const view of this.views) view.close()
    }
    this.result.waitingGaps += unlessInaccessible(this.store, () => countInSpares(this.store)) ?? 0
    const { result } = this
    result.ok = result.problems.length === 0 && result.uncompared.length === 0
    const expectedLogs = [...logs, ...this.since.map(({ log }) => log)]
    result.rollbackChecked =
      result.uncompared.length === 0 && expectedLogs.every((log) => this.comparedSizes.has(log))
    return result
  }

  /** Notes an IntegrityError as a problem. Any other error ends the run. */
  private attempt(check: () => void): void {
    try {
      check()
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      this.result.problems.push({ ...error.place, cause: error.message })
    }
  }

  private checkLogNames(logs: readonly string[]): void {
    const { disk, dir } = this.store
    const { problems } = this.result
    for (const name of listIfThere(disk, join(dir, 'logs'))) {
      if (LOG_ID.test(name) || disk.stat(join(dir, 'logs', name))?.kind !== 'directory') continue
      problems.push({ log: name, cause: 'the directory is not named as a log' })
    }
    for (const log of new Set(this.since.map((checkpoint) => checkpoint.log))) {
      if (logs.includes(log)) continue
      const cause =
        'the log is gone: an outside checkpoint names it, and the store does not have it'
      problems.push({ log, cause })
    }
  }

  private checkChain(log: string): void {
    const outside = this.since.filter((checkpoint) => checkpoint.log === log)
    if (outside.length === 0) {
      this.views.push(LogView.openIntactPart(this.store, log))
      return
    }

    const picker = new SubtreePicker()
    // Wanting the spans again forgets the hashes that a failed check offered.
    const want = (): void => picker.want(outside.map(({ size }) => [0, size]))
    want()
    const view = LogView.openIntactPart(this.store, log, {
      onSubtree: picker.offer,
      onDamage: want,
    })
    this.views.push(view)

    // The damage is the log's problem already, and must not be reported as a pruned range too.
    const needsLostHash = outside.some(
      ({ size }) => size <= view.committed.checkpoint.size && !picker.hashOf([0, size]),
    )
    if (view.failure && needsLostHash) return

    let comparedSize = 0
    for (const checkpoint of outside) {
      const { size } = checkpoint
      const isCompared = compareWithOutside(view.committed, picker, checkpoint)
      if (isCompared) comparedSize = Math.max(comparedSize, size)
      else this.result.uncompared.push({ log, size })
    }
    if (comparedSize > 0) this.comparedSizes.set(log, comparedSize)
    for (const key of view.committed.lineage) this.vouchedKeys.add(key)
  }

  /** The best that is to hand. Undefined if there is nothing to compare a log's key with. */
  private trustedKeys(): readonly string[] | undefined {
    const { keys = [], ownKeys } = this.options
    if (keys.length > 0) return keys.map((key) => key.text)
    if (this.vouchedKeys.size > 0) return [...this.vouchedKeys]
    return ownKeys
  }

  /** Notes a problem for each of the other logs. */
  private viewsWithTrustedKeys(): LogView[] {
    const trustedKeys = this.trustedKeys()
    const expected = this.result.anchored ? 'a trusted key' : "the store's key"
    const trusted: LogView[] = []
    for (const view of this.views) {
      const { log, lineage, state } = view.committed
      if (trustedKeys === undefined || lineage.some((key) => trustedKeys.includes(key))) {
        trusted.push(view)
        continue
      }
      const cause = `the log is signed by ${state.key}, which is not ${expected}; if that key was yours, give each of your keys with --key`
      this.result.problems.push({ log, file: 'checkpoint', cause })
    }
    return trusted
  }

  private checkFiles(view: LogView, purges: LogView['purges'], replay: Replay): void {
    const { log } = view.committed
    const vault = new VaultReader(view)
    vault.status.addPurges(purges)
    const inVault = new VaultDamage()
    const tally = new TraceTally(this.result, vault)
    const parts = { vault, damage: inVault, tally, replay, onProgress: this.options.onProgress }
    try {
      this.attempt(() => {
        const { tails, pendingRemovals } = verifyLogFiles(view, parts)
        this.result.unsealed.push(...tails.map((tail) => ({ log, ...tail })))
        this.result.pendingRemovals += pendingRemovals
      })
    } finally {
      vault.close()
    }

    for (const { file, start, end } of view.lost) {
      this.result.damage.push({ log, file, firstEntry: start, lastEntry: end - 1 })
    }
    this.result.damage.push(...inVault.files.values())
  }

  private addTotals({ committed, prunedEntries }: LogView, replay: Replay): void {
    const { log, state, checkpoint } = committed
    const { result } = this
    result.entries += checkpoint.size
    result.captured += state.totals.captured
    result.sightings += state.totals.sightings
    result.gaps += state.totals.gaps
    result.unannouncedEnds += state.unannouncedEnds?.count ?? 0
    result.clockJumps += state.clockJumps?.count ?? 0
    result.unsignedOrders += state.unsignedOrders?.count ?? 0
    result.waitingGaps += countWaiting(this.store, log, state)
    result.logs.push({
      origin: checkpoint.origin,
      key: state.key,
      entries: checkpoint.size,
      prunedEntries,
      coveredSince: this.since.some((outside) => outside.log === log),
      comparedSize: this.comparedSizes.get(log) ?? null,
      replayedFrom: replay.from,
    })
  }
}

/** See `Store.verify`. */
export function verifyStore(store: StoreDirectory, options: VerifyOptions = {}): Verification {
  return new StoreVerifier(store, options).run()
}
