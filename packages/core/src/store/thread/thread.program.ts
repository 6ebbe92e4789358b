// The scribe's worker thread. The build embeds it as a string, so that it survives a bundler.

import { type MessagePort, receiveMessageOnPort, workerData } from 'node:worker_threads'
import { nodeDisk } from '../files/disk.js'
import { INBOX_POLL_MS } from '../orders/inbox.js'
import type { Request, ScribeConfig } from './messages.js'
import { Scribe } from './store-writer.js'

const { config, port, reports } = workerData as {
  config: ScribeConfig
  port: MessagePort
  reports: Int32Array
}

const scribe = new Scribe(config, nodeDisk, (report) => {
  port.postMessage(report, report.kind === 'sealed' ? report.spent : [])
  // Wakes the application's thread if it is blocked in start-up or shutdown.
  Atomics.add(reports, 0, 1)
  Atomics.notify(reports, 0)
})

let running = false

async function run(): Promise<void> {
  if (running) return
  running = true
  await scribe.prepare()
  // Everything that arrived during the last commit goes into this one.
  for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port))
    scribe.receive(next.message as Request)
  scribe.work(performance.now())
  running = false
  if (scribe.closed) {
    clearInterval(timer)
    port.close()
  }
}

const timer = setInterval(run, INBOX_POLL_MS)
port.on('message', (request: Request) => {
  scribe.receive(request)
  void run()
})
void run()
