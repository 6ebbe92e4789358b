// A server for the socket benchmarks. Its first argument is `express` or `fastify`. Its second is
// `bare`, `guarded` or `empty`, which adds a hook that does nothing.
// It answers any message from its parent with what it has measured since the last one.

import { once } from 'node:events'
import { monitorEventLoopDelay } from 'node:perf_hooks'
import express from 'express'
import Fastify from 'fastify'
import { tracehound } from 'tracehound/express'
import { tracehoundPlugin } from 'tracehound/fastify'
import { instance } from './measure.mjs'

const [framework, mode] = process.argv.slice(2)
const th = mode === 'guarded' ? instance({ houndPool: {} }).th : undefined
const options = {
  agent: th?.agent,
  signals: [({ headers }) => headers['x-threat'] && { category: 'flood', severity: 'high' }],
}
const passOn = (_request, _response, next) => next()
let server
if (framework === 'express') {
  const app = express()
  if (th) app.use(tracehound(options))
  if (mode === 'empty') app.use(passOn)
  server = app.get('/', (_, response) => response.json({ hello: 'world' })).listen(0, '127.0.0.1')
  await once(server, 'listening')
} else {
  const app = Fastify()
  if (th) await app.register(tracehoundPlugin, options)
  if (mode === 'empty') app.addHook('onRequest', passOn)
  await app.get('/', async () => ({ hello: 'world' })).listen({ port: 0, host: '127.0.0.1' })
  server = app.server
}

// The connections are idle while other servers are measured, and must not be closed for that.
server.keepAliveTimeout = 0

// `delay` starts afresh at each report, and `wholeDelay` covers the whole run. Both count in
// nanoseconds.
const delay = monitorEventLoopDelay({ resolution: 1 })
const wholeDelay = monitorEventLoopDelay({ resolution: 1 })

process.on('disconnect', () => process.exit())
process.on('message', () => {
  process.send({
    delayMs: delay.percentile(99) / 1e6,
    wholeDelayMs: wholeDelay.percentile(99) / 1e6,
    megabytes: process.memoryUsage.rss() / 1e6,
    stats: th?.agent.getStats(),
  })
  delay.reset()
  delay.enable()
  wholeDelay.enable()
})
process.send(server.address().port)
