// Ten minutes of mixed load under small caps. Heap, descriptors and disk are read twice a minute.

import { once } from 'node:events'
import { readdirSync, statSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { tracehound } from 'tracehound/node'
import { presets } from 'tracehound/rules'
import {
  addressAt,
  BIN,
  flagged,
  instance,
  median,
  node,
  number,
  result,
  scratch,
} from './measure.mjs'

const SECONDS = Number(process.env.SOAK_SECONDS ?? 600)
const SEVERITIES = ['low', 'low', 'medium', 'high', 'critical']
const { th, dir } = instance({
  maxPayloadSize: 20_000,
  quarantine: { maxCount: 500, maxBytes: 1_000_000, ttlMs: 2000 },
  rateLimit: { maxRequests: 200, windowMs: 1000, maxSources: 2000 },
  houndPool: { deferQueueLimit: 200 },
  store: {
    vault: { maxBytes: 8_000_000 },
    chain: { maxBytes: 2_000_000 },
    maxBacklogBytes: 4_000_000,
  },
  snapshot: { path: join(scratch(), 'status.json'), secret: 'soak' },
  logger: { info() {}, warn() {}, error: console.error },
})
th.notifications.subscribe()
const server = createServer(
  tracehound({ agent: th.agent, signals: [presets.api()] })((_, response) => response.end()),
).listen(0, '127.0.0.1')
await once(server, 'listening')

const readings = []
for (let at = 0, start = Date.now(); readings.length < 20; await sleep(5)) {
  for (const end = at + 40; at < end; at++) {
    const fields = [
      { threat: undefined },
      { payload: at % 50 },
      { payload: 'x'.repeat(at % 400 === 2 ? 30_000 : 10) + at },
      { source: { ip: '192.0.2.1' } },
    ][at % 8]
    th.agent.intercept({
      ...flagged(),
      source: { ip: addressAt(at) },
      threat: { category: 'flood', severity: SEVERITIES[at % 5] },
      ...fields,
    })
  }
  await (
    await fetch(`http://127.0.0.1:${server.address().port}/${at % 80 ? '.env' : ''}`, {
      method: 'POST',
      body: String(at),
    })
  ).arrayBuffer()
  if (Date.now() - start < ((readings.length + 1) * SECONDS * 1000) / 20) continue
  await node([BIN, 'verify', '--dir', dir])
  await th.flush()
  globalThis.gc()
  const disk = readdirSync(dir, { recursive: true }).reduce(
    (sum, name) => sum + (statSync(join(dir, name), { throwIfNoEntry: false })?.size ?? 0),
    0,
  )
  readings.push({
    'heap, MB': process.memoryUsage().heapUsed / 1e6,
    'resident, MB': process.memoryUsage.rss() / 1e6,
    descriptors: readdirSync('/proc/self/fd').length,
    'disk, MB': disk / 1e6,
  })
}
server.close()
th.shutdown()
const { captured, sightings, gaps } = JSON.parse(
  (await node([BIN, 'verify', '--json', '--dir', dir])).stdout,
)
const stats = th.agent.getStats()
result(
  `${number(stats.total)} scents`,
  `${stats.flagged} flagged, ${captured + sightings + gaps} in the chain`,
  'equal',
  stats.flagged === captured + sightings + gaps,
)
for (const name of Object.keys(readings[0])) {
  const [early, late] = [readings.slice(2, 7), readings.slice(-5)].map((part) =>
    median(part.map((reading) => reading[name])),
  )
  result(name, `${number(early)} early, ${number(late)} at the end`, 'flat', late <= early * 1.1)
}
