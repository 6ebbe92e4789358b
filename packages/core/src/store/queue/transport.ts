// Starts a store writer and carries messages to and from it. The writer runs on a worker thread,
// or on the application's own thread where it cannot have one.

import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads'
import { type Clock, every, systemClock } from '../../clock.js'
import { type Disk, nodeDisk } from '../files/disk.js'
import { INBOX_POLL_MS } from '../orders/inbox.js'
import type { ThreadData, WriterConfig, WriterReport, WriterRequest } from '../thread/messages.js'
import { StoreWriter } from '../thread/store-writer.js'
import { source } from '../thread/thread.embedded.js'

/** The writer's garbage is short-lived, so a small young generation keeps its memory flat. */
const THREAD_YOUNG_GENERATION_MB = 8

/** Carries requests to one store writer, and its reports back. */
export interface Transport {
  /** Passes a request on. It never waits for the disk. */
  send(request: WriterRequest): void
  /** Delivers the reports that have arrived, without waiting for the event loop to do so. */
  collect(): void
  /** Blocks until `done` returns true, or until the writer has been silent for `timeoutMs`. */
  waitFor(done: () => boolean, timeoutMs: number): void
  /** Keeps the process alive while a flush is waiting. Otherwise the writer does not. */
  setAwaited(awaited: boolean): void
}

export interface TransportOptions {
  config: WriterConfig
  /** An injected disk, or undefined for the real one. */
  disk: Disk | undefined
  clock: Clock
  onReport(report: WriterReport): void
  /** Called when the writer's thread has ended, also after a normal close. */
  onExit(cause: unknown): void
}

function startThread(data: ThreadData): Worker {
  return new Worker(source, {
    eval: true,
    // The application's flags and preloaded modules are not meant for this thread.
    execArgv: [],
    env: {},
    workerData: data,
    transferList: [data.port],
    resourceLimits: { maxYoungGenerationSizeMb: THREAD_YOUNG_GENERATION_MB },
  })
}

function threadTransport({ config, onReport, onExit }: TransportOptions): Transport {
  const { port1: port, port2: threadPort } = new MessageChannel()
  const reportCount = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT))
  const worker = startThread({ config, port: threadPort, reportCount })

  function collect(): void {
    while (true) {
      const received = receiveMessageOnPort(port)
      if (received === undefined) return
      onReport(received.message as WriterReport)
    }
  }

  function waitFor(done: () => boolean, timeoutMs: number): void {
    while (true) {
      // The count is read first, so that a report which arrives after `collect` ends the wait.
      const countBefore = Atomics.load(reportCount, 0)
      collect()
      if (done()) return

      const result = Atomics.wait(reportCount, 0, countBefore, timeoutMs)
      if (result === 'timed-out') return
    }
  }

  let exitCause: unknown = 'it exited'
  worker.on('error', (error) => {
    exitCause = error
  })
  worker.on('exit', () => {
    // The thread's last reports may show that some of its batches are durable.
    collect()
    onExit(exitCause)
  })
  port.on('message', onReport)
  port.unref()
  worker.unref()

  return {
    send(request) {
      const transferred = request.kind === 'batch' ? [request.batch.rows] : []
      port.postMessage(request, transferred)
    },
    collect,
    waitFor,
    setAwaited(awaited) {
      if (awaited) worker.ref()
      else worker.unref()
    },
  }
}

function inlineTransport({ config, clock, onReport }: TransportOptions, disk: Disk): Transport {
  const writer = new StoreWriter(config, disk, onReport)
  let isScheduled = false

  function workNow(): void {
    // The system clock can jump, which would hold up retries and heartbeats.
    writer.work(clock === systemClock ? performance.now() : clock.now())
    if (writer.closed) stopPolling()
  }

  /** The work is put off to a microtask at least, so that `send` never waits for the disk. */
  function workSoon(): void {
    if (isScheduled) return

    isScheduled = true
    Promise.resolve(writer.prepare()).then(() => {
      isScheduled = false
      workNow()
    })
  }

  const stopPolling = every(clock, INBOX_POLL_MS, workSoon)
  workSoon()

  return {
    send(request) {
      writer.receive(request)
      workSoon()
    },
    // Reports are delivered as they are made, and a round runs to its end within one call.
    collect() {},
    waitFor: workNow,
    setAwaited() {},
  }
}

/** Starts a store writer, and returns the transport that reaches it. */
export function startWriter(options: TransportOptions): Transport {
  try {
    // An injected disk is made of functions, which cannot be passed to another thread.
    return options.disk ? inlineTransport(options, options.disk) : threadTransport(options)
  } catch {
    // Node's permission model can forbid threads. Writing from this one is slower, and still safe.
    return inlineTransport(options, nodeDisk)
  }
}
