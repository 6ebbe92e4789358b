// One hound, as the pool sees it. Whatever its process does, the pool gets answers or one failure.
// The messages between the two are described in hound.program.ts.

import type { ChildProcess } from 'node:child_process'
import type { Socket } from 'node:net'
import { packBorrowed, unpack } from '../chain/messagepack.js'
import { FrameReader, frameOf, PIPE_DESCRIPTOR } from './frames.js'
import { source } from './hound.embedded.js'
import type { HoundSettings } from './options.js'
import { lowerPriority, residentMb, spawnHound, spawnOrphanKiller } from './processes.js'

/** How often a busy hound's memory and progress are checked. */
const WATCHDOG_INTERVAL_MS = 100
/** Starting Node on a busy machine takes longer than an analysis, so it gets at least this long. */
const MIN_START_TIMEOUT_MS = 20_000
/** How much is passed on of a hound's reason for not starting. */
const MAX_REASON_CHARACTERS = 200

/** Why a hound failed. `nonsense` is an invalid answer. `not_started` is any early failure. */
export type HoundFailure = 'crashed' | 'timeout' | 'memory' | 'nonsense' | 'not_started'

/** One capture, in the form in which it is sent to a hound. */
export type BatchItem = [format: string, bytes: Buffer]

/** What a hound reports to the pool. */
export interface HoundListener {
  /** The hound has loaded its analysers, and can take a batch. */
  ready(): void
  /** Takes the analysis of the next item. If it throws, the hound fails with `nonsense`. */
  answer(record: Buffer): void
  /** Called at most once, when the hound has been stopped. Nothing is reported after it. */
  failed(failure: HoundFailure, detail: string): void
  /** Called instead of `failed` if SIGINT or SIGTERM ended the hound before it could ignore them. */
  interrupted(): void
}

/** Starts a hound's process, sends it work, and kills it if it hangs, grows or answers wrongly. */
export class Hound {
  isReady = false
  private readonly settings: HoundSettings
  private readonly listener: HoundListener
  private readonly child: ChildProcess
  private readonly orphanKiller: ChildProcess | undefined
  private readonly pipe: Socket | undefined
  /** The answers that the hound owes. The first is the one that says whether it is ready. */
  private unanswered = 1
  /**
   * How long the hound has owed an answer. It is counted in the watchdog's ticks and not read from
   * a clock, so that a blocked event loop in the application does not look like a hung hound.
   */
  private silentMs = 0
  private watchdog: NodeJS.Timeout | undefined
  private isStopped = false

  /** Throws if no process can be started at all. */
  constructor(settings: HoundSettings, listener: HoundListener) {
    this.settings = settings
    this.listener = listener
    this.child = spawnHound(settings)
    this.pipe = this.child.stdio?.[PIPE_DESCRIPTOR] as Socket | undefined
    this.watchForExit()

    // Without a process id the start has failed, and the child's `error` event will report that.
    const { pid } = this.child
    if (pid === undefined) return

    this.child.stdin?.end(source)
    this.readAnswers()
    lowerPriority(pid)

    const runsUserCode = settings.analysers.length > 0
    if (runsUserCode && process.platform !== 'win32') this.orphanKiller = spawnOrphanKiller(pid)
    this.send(settings.analysers)
  }

  /** Sends captures to analyse. The listener gets one answer for each, in order. */
  sendBatch(items: readonly BatchItem[]): void {
    this.unanswered += items.length
    this.send(items)
  }

  /** Kills the hound, without telling the listener. */
  stop(): void {
    this.isStopped = true
    clearInterval(this.watchdog)

    // The shell goes first, so that it cannot later kill another process with the hound's id.
    for (const child of [this.orphanKiller, this.child]) {
      if (child?.pid !== undefined) child.kill('SIGKILL')
    }
    this.pipe?.destroy()
  }

  private watchForExit(): void {
    this.child.on('exit', (code, signal) => {
      const isStopSignal = signal === 'SIGINT' || signal === 'SIGTERM'
      if (isStopSignal && !this.isReady && !this.isStopped) {
        this.stop()
        this.listener.interrupted()
        return
      }

      // V8 aborts the process when its heap is full.
      const failure = signal === 'SIGABRT' ? 'memory' : 'crashed'
      // The failure waits a turn, so that answers which are still in the pipe are read first.
      setImmediate(() => this.fail(failure, `it exited with ${signal ?? code}`))
    })
    this.child.on('error', () => this.fail('crashed', 'it could not be started'))
  }

  private readAnswers(): void {
    const frames = new FrameReader()
    this.pipe?.on('data', (chunk: Buffer) => {
      try {
        frames.push(chunk, (message) => this.receive(message))
      } catch {
        this.fail('nonsense', 'its answer was not one')
      }
    })
  }

  private send(message: unknown): void {
    this.silentMs = 0
    this.watchdog ??= setInterval(() => this.checkLimits(), WATCHDOG_INTERVAL_MS).unref()
    this.pipe?.write(frameOf(packBorrowed(message)))
  }

  private receive(message: Buffer): void {
    if (this.isStopped) return
    if (this.unanswered === 0) throw new RangeError('nothing was asked')

    this.unanswered--
    this.silentMs = 0
    if (this.isReady) this.listener.answer(message)
    else this.receiveFirstAnswer(unpack(message))
  }

  private receiveFirstAnswer(answer: unknown): void {
    if (answer !== 'ready') {
      this.fail('not_started', String(answer).slice(0, MAX_REASON_CHARACTERS))
      return
    }
    this.isReady = true
    this.listener.ready()
  }

  private checkLimits(): void {
    const { timeoutMs, maxMemoryMb } = this.settings
    this.silentMs += WATCHDOG_INTERVAL_MS

    if (residentMb(this.child.pid) > maxMemoryMb) {
      this.fail('memory', `it used more than ${maxMemoryMb} MB`)
      return
    }

    // An idle hound needs no watching. The next message starts the watchdog again.
    if (this.unanswered === 0) {
      clearInterval(this.watchdog)
      this.watchdog = undefined
      return
    }

    const allowedMs = this.isReady ? timeoutMs : Math.max(timeoutMs, MIN_START_TIMEOUT_MS)
    if (this.silentMs > allowedMs) this.fail('timeout', `it gave no answer within ${timeoutMs} ms`)
  }

  private fail(failure: HoundFailure, detail: string): void {
    if (this.isStopped) return
    this.stop()
    this.listener.failed(this.isReady ? failure : 'not_started', detail)
  }
}
