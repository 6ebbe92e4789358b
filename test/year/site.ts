// One site for one year: its workers, which are real instances, their store, and the model beside
// it.

import { generateIdentity, identityToRecipient } from 'age-encryption'
import {
  createTracehound,
  type InterceptResult,
  type Tracehound,
  type TracehoundOptions,
} from 'tracehound'
import {
  Signer,
  Store,
  type StoreReader,
  type Verification,
} from '../../packages/core/src/interfaces/store.ts'
import { Admission, type Claim, NO_ROOM, type Waiting } from './admission.ts'
import { type JumpingClock, MINUTE_MS } from './clock.ts'
import { CommitReader } from './commits.ts'
import { compareListing, compareTraces } from './compare.ts'
import { FileSystem, ProcessDisk, VOLUME } from './disk.ts'
import { addCount, checkNotTooMany, settleAccount } from './gap-accounts.ts'
import { takeOverHost } from './host.ts'
import { Model, nameOf } from './model.ts'
import { makePlan, type Plan } from './plan.ts'
import { Random } from './random.ts'
import { describe, type GapAccount, logOf, type Request } from './records.ts'
import { Tally } from './tally.ts'
import { Violation } from './violation.ts'

export const DIR = `${VOLUME}/store`
export const KEY_FILE = '/etc/signing.key'
/** Promised: without a flush, a commit follows within this time. */
export const COMMIT_MS = 100
/** A full disk is tried less often, so a count can be in memory only for this long. */
const FULL_DISK_COUNT_MS = 2000

const IDENTITY = await generateIdentity()
const RECIPIENT = await identityToRecipient(IDENTITY)
const SILENT = { info(): void {}, warn(): void {}, error(): void {} }

export interface Worker {
  th: Tracehound
  process: ProcessDisk
  admission: Admission
  /** The counts that are not yet in the account of a log, with when each came. */
  counts: { kind: string; time: number }[]
  log: string | undefined
  sheds: number
}

export class Site {
  readonly random: Random
  readonly clock: JumpingClock
  readonly plan: Plan
  readonly tally = new Tally()
  readonly files: FileSystem
  readonly store: Store
  readonly commits: CommitReader
  readonly model: Model
  readonly workers: Worker[] = []
  signer: Signer
  isDiskFull = false
  private readonly firstKey: Signer['key']
  private readonly unverifiedLogs = new Set<string>()

  constructor(seed: number) {
    this.random = new Random(seed)
    this.clock = takeOverHost(seed)
    this.plan = makePlan(seed, this.random)
    this.files = new FileSystem()
    this.store = new Store(DIR, this.files)
    this.commits = new CommitReader(this.files, DIR)
    this.model = new Model(this.plan, this.tally, (name) => this.takeWaiting(name))
    this.signer = Signer.generate()
    this.firstKey = this.signer.key
    this.files.put(KEY_FILE, Buffer.from(this.signer.secretText()))
  }

  /** How long a request may be neither stored nor counted on the disk. */
  private get patienceMs(): number {
    return this.isDiskFull ? FULL_DISK_COUNT_MS : COMMIT_MS
  }

  // Workers

  async start(): Promise<Worker> {
    const process = new ProcessDisk(this.files)
    const th = createTracehound(this.optionsFor(process))
    const worker = {
      th,
      process,
      admission: new Admission(this.plan),
      counts: [],
      log: undefined,
      sheds: 0,
    }
    this.workers.push(worker)
    await this.pass(0)
    return worker
  }

  /** Once a flush has resolved, everything before it is stored or counted. */
  async flush(worker: Worker): Promise<void> {
    const flushed = worker.th.flush().then(
      () => undefined,
      (error: Error) => error,
    )
    await this.pass(0)
    const error = await flushed
    if (error && this.isDiskFull) return
    if (error) throw new Violation('operation_failed', `a flush failed: ${error.message}`)

    this.catchUp()
    if (this.isDiskFull) return
    for (const waiting of worker.admission.waiting.values()) throw notStored(waiting)
    settleAccount(worker.log as string, this.accountOf(worker))
  }

  stop(worker: Worker): void {
    worker.th.shutdown()
    this.catchUp()
    this.giveUpWaiting(worker)
    const account = this.accountOf(worker)
    if (!this.isDiskFull) settleAccount(worker.log as string, account)
    this.workers.splice(this.workers.indexOf(worker), 1)
  }

  kill(worker: Worker, diedAt = this.clock.now): void {
    worker.process.kill()
    // This only takes the instance's listeners off the real process. It cannot reach the disk.
    worker.th.shutdown()
    this.catchUp()
    this.writeOff(worker, diedAt)
    this.workers.splice(this.workers.indexOf(worker), 1)
  }

  // Requests

  sendClean(worker: Worker, ip: string): void {
    const { status } = worker.th.agent.intercept({ id: 'clean', timestamp: 0, source: { ip } })
    worker.admission.judgeRate(ip, this.clock.now, status === 'rate_limited')
  }

  send(worker: Worker, request: Request): void {
    const { id, time, ip, bytes, category, severity, provider, ruleIds } = request
    const { th, admission } = worker
    const result = th.agent.intercept({
      id,
      timestamp: time,
      source: { ip },
      ingressBytes: Buffer.from(bytes),
      threat: { category, severity, provider, ruleIds },
    })
    if (result.status === 'error') throw new Violation('operation_failed', result.error.message)

    const claim = claimOf(worker, request, result)
    if (claim.endsWith('shed')) worker.sheds++
    this.tally.add(`request: ${claim}`)

    admission.judgeRate(ip, time, result.status === 'rate_limited')
    const kind = admission.judge(request, claim, this.isDiskFull)
    if (kind) worker.counts.push({ kind, time })
    else admission.waiting.set(nameOf(id), { ...request, metFullDisk: this.isDiskFull })
  }

  // Time and space

  async pass(durationMs: number): Promise<void> {
    await this.clock.pass(durationMs)
    this.catchUp()
  }

  /** What waits is given its time first, since a jump would make its timers late. */
  async jump(durationMs: number): Promise<void> {
    await this.pass(this.patienceMs)
    await this.clock.jump(durationMs)
    this.catchUp()
  }

  fillDisk(freeBytes: number): void {
    this.files.fill(freeBytes)
    this.isDiskFull = true
    for (const { admission } of this.workers) {
      for (const waiting of admission.waiting.values()) waiting.metFullDisk = true
    }
  }

  // Checks

  /** Tells the model of the commits that have been made. */
  catchUp(): void {
    for (const commit of this.commits.take()) {
      this.unverifiedLogs.add(commit.log)
      this.model.applyCommit(commit)
    }
    for (const worker of this.workers) worker.log ??= worker.th.auditChain.origin?.split('/').at(-1)
  }

  async read<T>(use: (reader: StoreReader) => T | Promise<T>, logIds?: string[]): Promise<T> {
    const identities = this.model.isEncrypted ? [IDENTITY] : []
    const reader = await this.store.read({ identities, logIds })
    try {
      for (const { message } of reader.damaged) throw new Violation('does_not_verify', message)
      return await use(reader)
    } finally {
      reader.close()
    }
  }

  /**
   * The check after each step. It verifies the logs that have had a commit, and reads the traces
   * that have changed. The others were read before, and `verify` checks their bytes.
   */
  async check(): Promise<void> {
    await this.pass(COMMIT_MS)
    for (const worker of this.workers) this.checkWorker(worker)

    const { changed } = this.model
    const logIds = [...new Set([...changed].map(({ log }) => log))]
    if (changed.size > 0) await this.read((reader) => compareTraces(reader, changed), logIds)
    changed.clear()
    if (this.unverifiedLogs.size > 0) this.verify(this.storeWithOnly([...this.unverifiedLogs]))
    this.unverifiedLogs.clear()
  }

  /** Call it after two minutes without requests, from `since` on. Nothing may be waiting then. */
  checkAtRest(since: number): void {
    this.model.checkAges(since)
    if (this.isDiskFull) return

    this.model.checkCaps(this.files.bytesUnder(DIR))
    // Holds can keep a store over its cap, which has just been judged.
    const justified = ['store_over_cap']
    const hasDroppedNew = [...this.model.records.traces.values()].some(
      ({ time, removal }) => removal?.reason === 'cap' && time > since - MINUTE_MS,
    )
    if (hasDroppedNew) justified.push('dropped_new')

    for (const worker of this.workers) {
      this.accountOf(worker)
      const fault = worker.th.snapshot().reasons.find(({ code }) => !justified.includes(code))
      if (fault) throw new Violation('false_alarm', `${fault.code}: ${fault.message}`)
    }
    for (const [id, log] of this.model.records.logs) settleAccount(id, log.gaps)
  }

  async checkEverything(): Promise<void> {
    const { records } = this.model
    await this.read((reader) => {
      compareTraces(reader, records.traces.values())
      compareListing(reader, records)
    })

    const { unannouncedEnds } = this.verify(this.store)
    const kills = [...records.logs.values()].reduce((sum, { gaps }) => sum + gaps.recordedKills, 0)
    if (unannouncedEnds === kills) return
    throw new Violation(
      'wrong_unannounced_end',
      `verify shows ${unannouncedEnds} of ${kills} kills`,
    )
  }

  /** Whoever has only the first key can verify, however often it has been rotated. */
  verify(store: Store): Verification {
    const verification = store.verify({ keys: [this.firstKey] })
    if (verification.ok) return verification
    throw new Violation('does_not_verify', JSON.stringify(verification.problems))
  }

  /** The account of the worker's log, with the counts up to `time` in it. */
  accountOf(worker: Worker, time = this.clock.now): GapAccount {
    if (worker.log === undefined) throw new Violation('operation_failed', 'a worker has no log')
    const account = logOf(this.model.records, worker.log).gaps
    for (const count of worker.counts) if (count.time <= time) addCount(account.owed, count.kind)
    worker.counts = worker.counts.filter((count) => count.time > time)
    return account
  }

  private storeWithOnly(logs: string[]): Store {
    const { disk } = new ProcessDisk(this.files)
    const list = (path: string): string[] => (path === `${DIR}/logs` ? logs : disk.list(path))
    return new Store(DIR, { ...disk, list })
  }

  private checkWorker(worker: Worker): void {
    for (const waiting of worker.admission.waiting.values()) requireExcuse(waiting)
    if (worker.log === undefined && this.isDiskFull) return

    const account = structuredClone(this.accountOf(worker, this.clock.now - FULL_DISK_COUNT_MS))
    for (const { kind } of worker.counts) addCount(account.owed, kind)
    checkNotTooMany(worker.log as string, account, worker.admission.waiting.size)
  }

  /** What has not been stored by now never will be, so a gap must count it. */
  private giveUpWaiting({ admission, counts }: Worker): void {
    for (const waiting of admission.waiting.values()) {
      requireExcuse(waiting)
      counts.push({ kind: NO_ROOM, time: waiting.time })
    }
    admission.waiting.clear()
  }

  /** A kill may take what came in its last moments. What waited for a full disk must be counted. */
  private writeOff(worker: Worker, diedAt: number): void {
    const safeUntil = diedAt - this.patienceMs
    const account = this.accountOf(worker, safeUntil)
    const doubtful = worker.counts.map(({ kind }) => kind)
    for (const waiting of worker.admission.waiting.values()) {
      if (waiting.time <= safeUntil) {
        requireExcuse(waiting)
        addCount(account.owed, NO_ROOM)
      } else {
        doubtful.push(NO_ROOM)
        this.tally.add('lost in a kill')
      }
    }
    for (const kind of doubtful) {
      addCount(account.owed, kind)
      addCount(account.doubtful, kind)
    }
    account.kills++
    account.possibleKills++
  }

  private takeWaiting(name: string): Waiting | undefined {
    for (const { admission } of this.workers) {
      const waiting = admission.waiting.get(name)
      if (admission.waiting.delete(name)) return waiting
    }
    return undefined
  }

  private optionsFor(process: ProcessDisk): TracehoundOptions {
    const { maxRequests, quarantine, maxBacklogBytes, minFreeBytes, vault, chain, maxBytes } =
      this.plan
    const encryption = this.model.isEncrypted && { recipients: [RECIPIENT] }
    return {
      clock: this.clock.view(() => process.isAlive),
      disk: process.disk,
      logger: SILENT,
      houndPool: false,
      rateLimit: { maxRequests },
      quarantine,
      store: {
        dir: DIR,
        keyFile: KEY_FILE,
        ...encryption,
        maxBacklogBytes,
        minFreeBytes,
        ...(maxBytes && { maxBytes }),
        vault,
        chain,
      },
    }
  }
}

function claimOf({ th, sheds }: Worker, { severity }: Request, result: InterceptResult): Claim {
  if (result.status === 'ignored' && result.reason === 'pressure') return 'shed'
  if (result.status !== 'rate_limited') return 'kept'
  if (result.traceId !== undefined) return 'refused and kept'
  // The result does not say whether it was the allowance or the backlog that had no room.
  const wasShed = severity === 'critical' && th.snapshot().counters['faults.shedding'] > sheds
  return wasShed ? 'refused and shed' : 'refused'
}

function notStored(waiting: Waiting): Violation {
  return new Violation('not_stored_once', `${describe(waiting)} was accepted, and is not stored`)
}

function requireExcuse(waiting: Waiting): void {
  if (!waiting.metFullDisk) throw notStored(waiting)
}
