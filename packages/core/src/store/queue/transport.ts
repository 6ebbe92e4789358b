// The two ways to reach a scribe: on a worker thread, or on this one when the disk is injected.

import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads'
import { type Clock, every } from '../../clock.js'
import type { Disk } from '../files/disk.js'
import { INBOX_POLL_MS } from '../orders/inbox.js'
import type { WriterConfig, WriterReport, WriterRequest } from '../thread/messages.js'
import { StoreWriter } from '../thread/store-writer.js'
import { source } from '../thread/thread.embedded.js'

export interface Transport {
  /** Never waits for the disk. */
  send(request: WriterRequest): void
  /** Delivers the reports that have arrived. */
  collect(): void
  /** Blocks until `done`, or until the scribe has been silent for `timeoutMs`. */
  waitFor(done: () => boolean, timeoutMs: number): void
  /** While a flush waits, the process stays alive. */
  setAwaited(awaited: boolean): void
}

export function threadTransport(
  config: WriterConfig,
  onReport: (report: WriterReport) => void,
  onDeath: (cause: unknown) => void,
): Transport {
  const { port1: port, port2 } = new MessageChannel()
  const reports = new Int32Array(new SharedArrayBuffer(4))
  // The application's flags and preloads are not the scribe's. A small young generation keeps memory flat.
  const worker = new Worker(source, {
    eval: true,
    execArgv: [],
    env: {},
    workerData: { config, port: port2, reports },
    transferList: [port2],
    resourceLimits: { maxYoungGenerationSizeMb: 8 },
  })
  let cause: unknown = 'it exited'
  const collect = (): void => {
    for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port))
      onReport(next.message as WriterReport)
  }
  worker.on('error', (error) => {
    cause = error
  })
  worker.on('exit', () => {
    collect()
    onDeath(cause)
  })
  port.on('message', onReport)
  port.unref()
  worker.unref()
  return {
    send: (request) =>
      port.postMessage(request, request.kind === 'batch' ? [request.batch.rows] : []),
    collect,
    waitFor(done, timeoutMs) {
      for (;;) {
        const seen = Atomics.load(reports, 0)
        collect()
        if (done() || Atomics.wait(reports, 0, seen, timeoutMs) === 'timed-out') return
      }
    },
    setAwaited: (awaited) => (awaited ? worker.ref() : worker.unref()),
  }
}

export function inlineTransport(
  config: WriterConfig,
  disk: Disk,
  clock: Clock,
  onReport: (report: WriterReport) => void,
): Transport {
  const writer = new StoreWriter(config, disk, onReport)
  let queued = false
  const work = (): void => {
    writer.work(clock.now())
    if (writer.closed) stopPolling()
  }
  const workSoon = (): void => {
    if (queued) return
    queued = true
    void Promise.resolve(writer.prepare()).then(() => {
      queued = false
      work()
    })
  }
  const stopPolling = every(clock, INBOX_POLL_MS, workSoon)
  workSoon()
  return {
    send(request) {
      writer.receive(request)
      workSoon()
    },
    collect() {},
    waitFor: work,
    setAwaited() {},
  }
}
