// The program of the store writer's thread. The build embeds it as a string, so that an
// application's bundler has no file to leave behind.

import { receiveMessageOnPort, workerData } from 'node:worker_threads'
import { nodeDisk } from '../files/disk.js'
import { INBOX_POLL_MS } from '../orders/inbox.js'
import type { ThreadData, WriterReport, WriterRequest } from './messages.js'
import { StoreWriter } from './store-writer.js'

const { config, port, reportCount } = workerData as ThreadData
const writer = new StoreWriter(config, nodeDisk, sendReport)
let isInRound = false

function sendReport(report: WriterReport): void {
  const transferred = report.kind === 'committed' ? report.freeBuffers : []
  port.postMessage(report, transferred)

  // This wakes the application's thread if it is blocked in start-up or shutdown.
  Atomics.add(reportCount, 0, 1)
  Atomics.notify(reportCount, 0)
}

/** Takes everything that arrived during the last commit, so that it all goes into the next one. */
function receiveWaitingRequests(): void {
  while (true) {
    const received = receiveMessageOnPort(port)
    if (received === undefined) return
    writer.receive(received.message as WriterRequest)
  }
}

async function runRound(): Promise<void> {
  if (isInRound) return

  isInRound = true
  await writer.prepare()
  receiveWaitingRequests()
  writer.work(performance.now())
  isInRound = false

  // With no timer and no open port left, the thread ends.
  if (writer.closed) {
    clearInterval(pollTimer)
    port.close()
  }
}

// Nothing awaits a round. If one rejects, the thread dies, and the write queue starts another.
const pollTimer = setInterval(runRound, INBOX_POLL_MS)
port.on('message', (request: WriterRequest) => {
  writer.receive(request)
  runRound()
})
runRound()
