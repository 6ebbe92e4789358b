// The scribe's worker thread. The build embeds it as a string, so that it survives a bundler.

import { type MessagePort, receiveMessageOnPort, workerData } from 'node:worker_threads'
import { nodeDisk } from '../files/disk.js'
import { INBOX_POLL_MS } from '../orders/inbox.js'
import type { WriterConfig, WriterRequest } from './messages.js'
import { StoreWriter } from './store-writer.js'

const { config, port, reports } = workerData as {
  config: WriterConfig
  port: MessagePort
  reports: Int32Array
}

const writer = new StoreWriter(config, nodeDisk, (report) => {
  port.postMessage(report, report.kind === 'committed' ? report.spent : [])
  // Wakes the application's thread if it is blocked in start-up or shutdown.
  Atomics.add(reports, 0, 1)
  Atomics.notify(reports, 0)
})

let running = false

async function run(): Promise<void> {
  if (running) return
  running = true
  await writer.prepare()
  // Everything that arrived during the last commit goes into this one.
  for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port))
    writer.receive(next.message as WriterRequest)
  writer.work(performance.now())
  running = false
  if (writer.closed) {
    clearInterval(timer)
    port.close()
  }
}

const timer = setInterval(run, INBOX_POLL_MS)
port.on('message', (request: WriterRequest) => {
  writer.receive(request)
  void run()
})
void run()
