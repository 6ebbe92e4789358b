// Collects what an instance's limiters allow, tells Redis of it on a timer, and corrects the
// limiters with what the other processes have allowed. No request ever waits for this.

import {
  type Counter,
  kindOf,
  type Limiter,
  type Services,
  type SourceKey,
} from '@tracehound/core/adapter'
import {
  type Batch,
  batchesOf,
  type RedisClient,
  readAnswer,
  sendBatch,
  type Use,
} from './redis-batch.js'

const FAULT_CODE = 'redis_unavailable'
/** Redis begins an error with a word such as `OOM` or `READONLY`. The rest may quote a key. */
const REDIS_ERROR_WORD = /^[A-Z]{3,20}\b/

/** The checked options of `shareLimits`. */
export interface ReconcilerSettings {
  client: RedisClient
  prefix: string
  intervalMs: number
  timeoutMs: number
  maxPendingSources: number
}

/** Shares the limiters of one instance, from when it is made until `stop`. */
export class Reconciler {
  private readonly services: Services
  private readonly settings: ReconcilerSettings
  private readonly answeredBatches: Counter
  private readonly unsharedUses: Counter
  /** For each limiter, the uses that Redis has not been told of yet. */
  private readonly pending = new Map<Limiter, Map<SourceKey, Use>>()
  private readonly timer: NodeJS.Timeout
  private readonly withdrawShutdownTask: () => void
  /** A round sends all pending uses. This is when the last one began, by `performance.now()`. */
  private roundStartedAtMs = performance.now()
  private isAwaitingAnswers = false
  /** Whether Redis refused a batch in the last round that had any. */
  private isRefusing = false

  constructor(services: Services, settings: ReconcilerSettings) {
    this.services = services
    this.settings = settings

    const { metrics } = services
    this.answeredBatches = metrics.counter('redis_batches', 'Batches reconciled with Redis.')
    this.unsharedUses = metrics.counter(
      'redis_unshared',
      'Uses of a limit that Redis was not told of.',
    )

    for (const limiter of services.limiters) this.watch(limiter)
    services.onLimiter = (limiter) => this.watch(limiter)
    this.timer = setInterval(() => this.tick(), settings.intervalMs).unref()
    this.withdrawShutdownTask = services.onShutdown(() => this.stop())
  }

  stop(): void {
    clearInterval(this.timer)
    this.withdrawShutdownTask()
    this.services.onLimiter = undefined
    for (const limiter of this.pending.keys()) limiter.onUse = undefined
    this.services.faults.clear(FAULT_CODE)
  }

  private watch(limiter: Limiter): void {
    const uses = new Map<SourceKey, Use>()
    this.pending.set(limiter, uses)

    // This runs on the request path, for each cost that the limiter charges, and for each
    // refusal that starts a block.
    limiter.onUse = (source, cost, blockMs) => {
      const use = uses.get(source)
      if (use) {
        use.cost += cost
        use.blockMs = Math.max(use.blockMs, blockMs)
      } else if (uses.size < this.settings.maxPendingSources) {
        uses.set(source, { source, cost, blockMs })
      } else {
        this.unsharedUses.value++
      }
    }
  }

  private async tick(): Promise<void> {
    const { client, timeoutMs } = this.settings
    const isOverdue = performance.now() - this.roundStartedAtMs > timeoutMs

    // A failure to connect shows in the client's status, so the error itself is not needed.
    if (client.status === 'wait') client.connect().catch(() => {})

    // Nothing is sent while answers are awaited or the client is not connected. Otherwise commands
    // would pile up without limit in the client's offline queue.
    const canSend = !this.isAwaitingAnswers && client.status === 'ready'
    if (canSend) await this.runRound()
    else if (isOverdue) this.reportUnavailable()
  }

  private async runRound(): Promise<void> {
    const sending = this.takeBatches().map((batch) => this.reconcile(batch))
    this.isAwaitingAnswers = true
    this.roundStartedAtMs = performance.now()
    const results = await Promise.allSettled(sending)
    this.isAwaitingAnswers = false

    // A round with nothing to send does not show whether Redis takes batches again.
    const refusal = results.find((result) => result.status === 'rejected')
    if (results.length > 0) this.isRefusing = refusal !== undefined

    if (refusal) this.raiseFault(`refused a batch (${nameOfRefusal(refusal.reason)})`)
    else if (!this.isRefusing) this.services.faults.clear(FAULT_CODE)
  }

  /** Empties the pending uses into batches. */
  private takeBatches(): Batch[] {
    const batches: Batch[] = []
    for (const [limiter, uses] of this.pending) {
      if (uses.size === 0) continue
      batches.push(...batchesOf(limiter, uses.values()))
      uses.clear()
    }
    return batches
  }

  private async reconcile(batch: Batch): Promise<void> {
    const { limiter } = batch
    const answers = await sendBatch(this.settings.client, this.settings.prefix, batch)
    this.answeredBatches.value++

    for (const [at, { source }] of batch.uses.entries()) {
      const { usageAt, blockedMs } = readAnswer(limiter, answers[at])
      // The answer does not include what this process allowed while the batch was on its way.
      const costSince = this.pending.get(limiter)?.get(source)?.cost ?? 0
      limiter.adopt(source, usageAt, blockedMs, costSince)
    }
  }

  /** Pending uses are dropped, because Redis would later count them as if they were new. */
  private reportUnavailable(): void {
    this.raiseFault(this.isAwaitingAnswers ? 'does not answer' : 'is not connected')
    for (const uses of this.pending.values()) {
      this.unsharedUses.value += uses.size
      uses.clear()
    }
  }

  private raiseFault(problem: string): void {
    this.services.faults.raise(FAULT_CODE, `Redis ${problem}; rate limits are per process`)
  }
}

function nameOfRefusal(error: Error | undefined): string {
  return REDIS_ERROR_WORD.exec(error?.message ?? '')?.[0] ?? kindOf(error)
}
