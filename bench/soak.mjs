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
const READINGS = 20
const SCENTS_PER_BURST = 40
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

/** Of every eight scents, four are ordinary captures, and the other four differ in these ways. */
function variationAt(at) {
  const clean = { threat: undefined }
  const repeated = { payload: at % 50 }
  const sometimesTooLarge = { payload: 'x'.repeat(at % 400 === 2 ? 30_000 : 10) + at }
  const overTheRateLimit = { source: { ip: '192.0.2.1' } }
  return [clean, repeated, sometimesTooLarge, overTheRateLimit][at % 8]
}

function interceptBurst(first) {
  for (let at = first; at < first + SCENTS_PER_BURST; at++) {
    const variation = variationAt(at)
    th.agent.intercept({
      ...flagged(),
      source: { ip: addressAt(at) },
      threat: { category: 'flood', severity: SEVERITIES[at % SEVERITIES.length] },
      ...variation,
    })
  }
}

/** The request after every second burst is clean, and the others are flagged for their path. */
async function sendRequest(scents) {
  const path = scents % (2 * SCENTS_PER_BURST) === 0 ? '/' : '/.env'
  const url = `http://127.0.0.1:${server.address().port}${path}`
  const response = await fetch(url, { method: 'POST', body: String(scents) })
  await response.arrayBuffer()
}

function diskBytes() {
  let bytes = 0
  for (const name of readdirSync(dir, { recursive: true })) {
    // Retention may remove a file after it is listed.
    bytes += statSync(join(dir, name), { throwIfNoEntry: false })?.size ?? 0
  }
  return bytes
}

async function takeReading() {
  await node([BIN, 'verify', '--dir', dir])
  await th.flush()
  globalThis.gc()
  const disk = diskBytes()
  return {
    'heap, MB': process.memoryUsage().heapUsed / 1e6,
    'resident, MB': process.memoryUsage.rss() / 1e6,
    descriptors: readdirSync('/proc/self/fd').length,
    'disk, MB': disk / 1e6,
  }
}

const readings = []
const start = Date.now()
let scents = 0
while (readings.length < READINGS) {
  interceptBurst(scents)
  scents += SCENTS_PER_BURST
  await sendRequest(scents)

  const nextReadingMs = ((readings.length + 1) * SECONDS * 1000) / READINGS
  if (Date.now() - start >= nextReadingMs) readings.push(await takeReading())
  await sleep(5)
}
server.close()
th.shutdown()

const verification = await node([BIN, 'verify', '--json', '--dir', dir])
const { captured, sightings, gaps } = JSON.parse(verification.stdout)
const stats = th.agent.getStats()
result(
  `${number(stats.total)} scents`,
  `${stats.flagged} flagged, ${captured + sightings + gaps} in the chain`,
  'equal',
  stats.flagged === captured + sightings + gaps,
)

for (const name of Object.keys(readings[0])) {
  const values = readings.map((reading) => reading[name])
  // The first two readings are left out as a warm-up.
  const early = median(values.slice(2, 7))
  const late = median(values.slice(-5))
  result(name, `${number(early)} early, ${number(late)} at the end`, 'flat', late <= early * 1.1)
}
