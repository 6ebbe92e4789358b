// The application's side of the snapshot in the store. It takes snapshots, and leaves the signing
// and the disk to a thread. That is not the store's thread, because a snapshot matters most when
// that one is stuck or has died. rfcs/0008-snapshots.md gives the reasons.

import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads'
import { every, systemClock } from '../clock.js'
import { kindOf, messageOf } from '../errors.js'
import type { WriteQueue } from '../store/queue/write-queue.js'
import type { Faults } from './faults.js'
import type { BufferedLogger } from './logger.js'
import type { Snapshot } from './snapshot.js'
import type { SnapshotAnswer, SnapshotRequest, SnapshotThreadData } from './snapshot-messages.js'
import { source } from './snapshot-thread.embedded.js'

const INTERVAL_MS = 1000
/** How long the application's thread blocks on a silent thread, at start-up and at shutdown. */
const WAIT_MS = 1000
/** The thread makes a few kilobytes of garbage a second, so it needs no more than this. */
const THREAD_YOUNG_GENERATION_MB = 1
const FAULT = 'store_snapshot_failed'

/** What the snapshot in the store is kept with. */
export interface StoreSnapshotParts {
  writeQueue: Pick<WriteQueue, 'options' | 'latest' | 'failure'>
  faults: Faults
  logger: BufferedLogger
  takeSnapshot(): Snapshot
}

class SnapshotThread {
  private readonly parts: StoreSnapshotParts
  private readonly port: MessagePort
  private readonly answerCount = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT))
  private requestCount = 0
  private isRunning = true

  /** Throws if no thread can be started. */
  constructor(parts: StoreSnapshotParts) {
    const { port1: port, port2: threadPort } = new MessageChannel()
    const { dir, keySource } = parts.writeQueue.options
    const { instance } = parts.takeSnapshot()
    const { answerCount } = this
    const data: SnapshotThreadData = { dir, keySource, instance, port: threadPort, answerCount }
    const worker = new Worker(source, {
      eval: true,
      // The application's flags and preloaded modules are not meant for this thread.
      execArgv: [],
      env: {},
      workerData: data,
      transferList: [threadPort],
      resourceLimits: { maxYoungGenerationSizeMb: THREAD_YOUNG_GENERATION_MB },
    })
    this.parts = parts
    this.port = port

    let exitCause: unknown = 'it exited'
    worker.on('error', (error) => {
      exitCause = error
    })
    worker.on('exit', () => {
      if (this.isRunning) this.raise(`its thread stopped: ${messageOf(exitCause)}`)
      this.isRunning = false
    })
    port.on('message', (answer: SnapshotAnswer) => this.handleAnswer(answer))
    port.unref()
    worker.unref()
  }

  /** Sends a new snapshot, unless the last one is still being written. */
  refresh(): void {
    const isBusy = Atomics.load(this.answerCount, 0) < this.requestCount
    if (isBusy || !this.isRunning) return

    // Commands tell a snapshot's age by the system's clock, whichever clock the instance has.
    const snapshot = { ...this.parts.takeSnapshot(), generatedAt: systemClock.now() }
    this.send({ kind: 'write', snapshot })
  }

  /** Withdraws the snapshot. After this, the thread no longer touches the store. */
  stop(): void {
    if (!this.isRunning) return

    this.isRunning = false
    this.send({ kind: 'close' })
    this.waitForAnswers()
  }

  /** Blocks until every request has been answered, or the thread has been silent for too long. */
  waitForAnswers(): void {
    while (true) {
      const answers = Atomics.load(this.answerCount, 0)
      if (answers >= this.requestCount) return
      if (Atomics.wait(this.answerCount, 0, answers, WAIT_MS) === 'timed-out') return
    }
  }

  private send(request: SnapshotRequest): void {
    this.requestCount++
    this.port.postMessage(request)
  }

  private handleAnswer({ failure }: SnapshotAnswer): void {
    if (!this.isRunning) return

    // A store that cannot be written has a fault of its own, which names the same cause.
    const { latest, failure: storeFailure } = this.parts.writeQueue
    const isStoreWorking = latest !== undefined && storeFailure === undefined
    if (failure === undefined) this.parts.faults.clear(FAULT)
    else if (isStoreWorking) this.raise(failure)
  }

  private raise(cause: string): void {
    this.parts.faults.raise(FAULT, `the snapshot cannot be kept in the store: ${cause}`)
  }
}

/**
 * Keeps a snapshot in the store, which the write queue has tried to open by now. A failure shows in
 * health and is never thrown. Returns a function that stops the writing and withdraws the snapshot.
 */
export function startStoreSnapshots(parts: StoreSnapshotParts): () => void {
  let thread: SnapshotThread
  try {
    thread = new SnapshotThread(parts)
  } catch (error) {
    // Node's permission model can forbid threads. Writing from this one could block it.
    parts.logger.warnOnce(
      'no_store_snapshot',
      `no thread can be started (${kindOf(error)}), so the store has no snapshot for "status"`,
    )
    return () => {}
  }

  // Waiting lets `status` work as soon as the instance exists. A disk that has not answered the
  // store has held up the start for long enough.
  thread.refresh()
  const { latest, failure } = parts.writeQueue
  if (latest !== undefined || failure !== undefined) thread.waitForAnswers()

  const stopRefreshing = every(systemClock, INTERVAL_MS, () => thread.refresh())
  return () => {
    stopRefreshing()
    thread.stop()
  }
}
