import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { inspect } from 'node:util'
import Fastify from 'fastify'
import { Webhook } from 'standardwebhooks'
import { tracehoundPlugin } from 'tracehound/fastify'
import { tracehound } from 'tracehound/fetch'
import { cloud, filter } from 'tracehound/rules'
import { createTestTracehound, flaggedScent, manualClock } from 'tracehound/testing'
import { expect, test } from 'vitest'
import {
  BIN,
  background,
  cli,
  filesUnder,
  flipByte,
  listen,
  open,
  saved,
  scratch,
  script,
  until,
  watched,
} from '../support/index.ts'

const secret = `whsec_${Buffer.alloc(32, 7).toString('base64')}`

async function receiver(statuses = []) {
  const received = []
  const { url, port } = await listen(
    createServer(async (request, response) => {
      received.push({ path: request.url, headers: request.headers, body: await text(request) })
      const status = statuses.shift() ?? 204
      if (status > 0) response.writeHead(status, { location: '/elsewhere' }).end()
    }),
  )
  return { url, port, received }
}

test('status, stats and watch show the running application, and nothing once it has stopped', async () => {
  const { th, take, path, env, status } = watched()
  take()
  await th.flush()
  await until(async () => (await status()).json.counters['flagged.captured'] === 1)
  expect((await status()).json).toMatchObject({
    health: 'healthy',
    instances: [{ pid: process.pid, checkpoint: { text: th.auditChain.checkpoint } }],
    gauges: { quarantine_items: { value: 1, limit: 10_000 } },
  })
  expect(statSync(path).mode & 0o777).toBe(0o600)
  const screen = (await cli('.', 'status', { env })).stdout.split('\n')
  expect([screen.length <= 24, screen.every((line) => line.length <= 80), screen[0]]).toEqual([
    true,
    true,
    expect.stringContaining('healthy'),
  ])
  expect((await cli('.', 'stats', { env })).stdout).toMatch(/^scents.quarantined +1$/m)
  const { child, output, done } = background(
    process.execPath,
    [BIN, 'watch', '--interval-ms', '50'],
    { env },
  )
  await until(() => /healthy .*captured=1 \(0\/s\)/.test(output.stdout))
  th.shutdown()
  await until(() => output.stdout.includes('NO_INSTANCE'))
  child.kill('SIGINT')
  expect((await done).stdout).not.toContain('\x1b')
  expect([readdirSync(join(path, '..')), await status()]).toMatchObject([
    [],
    { code: 3, json: { error: 'NO_INSTANCE' } },
  ])
})

test('a snapshot that is stale, changed, wrongly signed or from the future is never shown', async () => {
  const violation = { code: 1, json: { error: 'INTEGRITY_VIOLATION' } }
  const at = (offsetMs) => watched({ store: false, clock: manualClock(Date.now() + offsetMs) })
  expect(await at(-6000).status()).toMatchObject({ code: 3, json: { error: 'NO_INSTANCE' } })
  expect((await at(-6000).status({ TRACEHOUND_SNAPSHOT_MAX_AGE_MS: '60000' })).code).toBe(0)
  expect(await at(60_000).status()).toMatchObject(violation)
  expect((await at(60_000).status({}, '--max-future-skew-ms', '70000')).code).toBe(0)
  const { path, status } = at(0)
  expect(await status({ TRACEHOUND_SNAPSHOT_SECRET: 'other' })).toMatchObject(violation)
  writeFileSync(path, readFileSync(path, 'utf8').replace('"scents.clean":0', '"scents.clean":1'))
  expect(await status()).toMatchObject(violation)
})

test('workers that share a path all show up', async () => {
  const { path, status, take } = watched()
  take()
  for (const _ of [1, 2]) watched({ snapshot: { path } }).take()
  await until(async () => (await status()).json.counters['flagged.captured'] === 3)
  expect((await status()).json.instances).toHaveLength(3)
})

test("a restart takes over a killed instance's snapshot", async () => {
  const path = join(scratch(), 'status.json')
  await script(`import { createTracehound } from 'tracehound'
    createTracehound({ store: false, snapshot: { path: ${JSON.stringify(path)}, secret: 'an earlier secret' } })
    process.kill(process.pid, 'SIGKILL')`).done
  expect(existsSync(path)).toBe(true)
  expect((await watched({ snapshot: { path } }).status()).json.instances).toMatchObject([
    { pid: process.pid },
  ])
})

const through = (th, options) =>
  tracehound({ agent: th.agent, ...options })(() => new Response())(new Request('http://app.test/'))
const CAUSES = {
  intercept_errors: () => [{}, ({ th }) => th.agent.intercept({})],
  shedding: () => [
    { store: false, quarantine: { maxCount: 1 } },
    ({ take }) => take() && take({ threat: { severity: 'low' } }),
  ],
  store_failed: () => [{ store: { dir: join(saved(''), 'store') } }],
  log_damaged() {
    const { th, dir } = open()
    th.shutdown()
    flipByte(
      filesUnder(dir).find((path) => path.endsWith('checkpoint')),
      40,
    )
    return [{ store: { dir } }]
  },
  hound_failed: () => [
    { houndPool: { analysers: [saved('export default () => process.exit()', 'a.mjs')] } },
    ({ take }) => take(),
  ],
  listener_errors: () => [
    {},
    ({ th, take }) =>
      th.notifications.on('threat.detected', () => Promise.reject(new Error())) && take(),
  ],
  webhook_failed: async () => [
    { webhooks: [{ url: (await receiver([400])).url, secret, allowPrivate: true }] },
  ],
  signal_errors: () => [{}, ({ th }) => through(th, { signals: [() => expect.unreachable()] })],
  signal_timeouts: () => [
    {},
    ({ th }) => through(th, { signalTimeoutMs: 1, signals: [() => new Promise(() => {})] }),
  ],
  adapter_errors: () => [
    {},
    ({ th }) => through(th, { resolveSourceIp: () => expect.unreachable() }),
  ],
  rule_errors: () => [
    {},
    ({ th }) => through(th, { signals: [filter({ expression: 'headers["absent"] == "x"' })] }),
  ],
  route_options: () => [
    {},
    ({ th }) =>
      Fastify()
        .get('/', { config: { tracehound: { mode: 'block' } } }, async () => '')
        .register(tracehoundPlugin, { agent: th.agent })
        .inject('/'),
  ],
  cloud_store: () => [
    {},
    ({ th }) =>
      through(th, {
        signals: [
          cloud({
            providers: { aws: saved('{"prefixes":[{"ip_prefix":"10.0.0.0/8"}]}') },
            store: { get: () => 'damaged', set() {} },
          }),
        ],
      }),
  ],
  cloud_aws: () => [
    {},
    ({ th }) => through(th, { signals: [cloud({ providers: { aws: saved('{}') } })] }),
  ],
}

test.each(Object.keys(CAUSES))('status shows the fault %s, which is logged once', async (code) => {
  const [options, provoke] = await CAUSES[code]()
  const running = watched(options)
  await provoke?.(running)
  await until(
    () =>
      running.th.snapshot().reasons.length > 0 && readFileSync(running.path, 'utf8').includes(code),
  )
  expect((await running.status()).json).toMatchObject({
    health: code === 'store_failed' ? 'critical' : 'degraded',
    reasons: [{ code }],
  })
  expect(running.logged.filter((line) => line.code === code)).toHaveLength(1)
})

test('a snapshot that cannot be written is a fault until it can', async () => {
  const blocker = saved('')
  const { th, path, status } = watched({ snapshot: { path: join(blocker, 'status.json') } })
  expect(th.snapshot().reasons).toMatchObject([{ code: 'snapshot_failed' }])
  expect(await status()).toMatchObject({ code: 3, json: { error: 'NO_INSTANCE' } })
  rmSync(blocker)
  mkdirSync(blocker)
  await until(() => existsSync(path) && th.snapshot().health === 'healthy')
})

test('events come after intercept has returned, to callbacks and iterators, within a bound', async () => {
  const th = createTestTracehound({ quarantine: { maxCount: 1 }, rateLimit: { maxRequests: 2 } })
  const events = th.notifications.subscribe()
  const seen = []
  th.notifications.on('evidence.quarantined', () => expect.unreachable())
  const off = th.notifications.on('evidence.quarantined', ({ payload }) =>
    seen.push(payload.handle.traceId),
  )
  for (const id of ['a', 'b', 'c']) th.agent.intercept(flaggedScent({ id }))
  expect(seen).toEqual([])
  await until(() => seen.length === 2)
  off()
  const types = []
  for await (const { type } of events) if (types.push(type) === 6) break
  expect(types).toEqual([
    'threat.detected',
    'evidence.quarantined',
    'threat.detected',
    'evidence.evicted',
    'evidence.quarantined',
    'rate_limit.exceeded',
  ])
  const unread = th.notifications.subscribe(['rate_limit.exceeded'])
  for (let count = 0; count < 20_000; count++) th.agent.intercept(flaggedScent())
  th.shutdown()
  let left = 0
  for await (const _ of unread) left++
  expect([left, th.snapshot().counters.events_dropped]).toEqual([1000, 19_000])
})

test('the watcher alerts on a threshold, and throttles', () => {
  const th = createTestTracehound({
    watcher: {
      thresholds: [{ metric: 'flagged.captured', above: 2, windowMs: 2000, throttleMs: 5000 }],
    },
  })
  const second = (count) => {
    for (let at = 0; at < count; at++) th.agent.intercept(flaggedScent())
    th.clock.advance(1000)
  }
  for (const count of [1, 1, 1]) second(count)
  expect(th.watcher.alerts()).toEqual([])
  for (const count of [3, 3, 3, 3, 3, 3]) second(count)
  expect(th.watcher.alerts()).toMatchObject([
    { value: 4, suppressed: 0 },
    { value: 6, suppressed: 4 },
  ])
})

test('webhooks pass the Standard Webhooks check, and a retry after a timeout or error keeps its id', async () => {
  const { url, received } = await receiver([0, 503])
  const { th, take } = open({
    webhooks: [
      {
        url,
        secret,
        allowPrivate: true,
        events: ['evidence.quarantined'],
        timeoutMs: 500,
        retryDelayMs: 5,
      },
    ],
  })
  const traceId = take()
  await until(() => th.snapshot().counters['webhooks.delivered'])
  expect(
    received.map(
      ({ body, headers }) => new Webhook(secret).verify(body, headers).data.handle.traceId,
    ),
  ).toEqual([traceId, traceId, traceId])
  expect(new Set(received.map(({ headers }) => headers['webhook-id'])).size).toBe(1)
})

test('webhooks follow no redirect, and drop what is over the backlog', async () => {
  const { url, received } = await receiver([307])
  const { th, take } = open({
    webhooks: [
      { url, secret, allowPrivate: true, events: ['evidence.quarantined'], maxBacklog: 2 },
    ],
  })
  for (let count = 0; count < 10; count++) take()
  await until(() => th.snapshot().counters['webhooks.delivered'] === 2)
  expect(th.snapshot().counters).toMatchObject({ 'webhooks.failed': 1, 'webhooks.dropped': 7 })
  expect(received.map(({ path }) => path)).toEqual(['/', '/', '/'])
})

test('a private destination needs allowPrivate', async () => {
  const { url, port, received } = await receiver()
  const hook = (address, more) =>
    open({
      webhooks: [
        { url: `http://hooks.test:${port}/`, secret, resolve: async () => [address], ...more },
      ],
    }).th
  expect(() => open({ webhooks: [{ url, secret }] })).toThrow('allowPrivate')
  for (const th of [hook('127.0.0.1'), hook('::ffff:127.0.0.1')]) {
    await until(() => th.snapshot().counters['webhooks.failed'])
    expect(th.snapshot().reasons[0].message).toContain('private address')
  }
  expect(received).toEqual([])
  hook('127.0.0.1', { allowPrivate: true })
  await until(() => received.length)
})

test('checkpoints reach the log throttled, also while idle, and anchor verify', async () => {
  const clock = manualClock()
  const { th, dir, take, logged } = open({ clock, logCheckpointsMs: 60_000 })
  for (const _ of [1, 2, 3]) await (take() && th.flush())
  await new Promise(setImmediate)
  clock.advance(120_000)
  await until(() => logged.length === 3)
  expect(logged.map(({ checkpoint }) => checkpoint === th.auditChain.checkpoint)).toEqual([
    false,
    true,
    true,
  ])
  expect(
    (await cli(dir, 'verify', '--json', '--since', saved(logged[2].checkpoint))).json,
  ).toMatchObject({
    ok: true,
    anchored: true,
  })
})

test('a marker in a payload reaches no handle, event, log line, error, metric, webhook or snapshot', async () => {
  const { url, received } = await receiver()
  const types = [
    'threat.detected',
    'evidence.quarantined',
    'evidence.evicted',
    'rate_limit.exceeded',
    'hound.completed',
  ]
  const analysers = [
    saved(
      'export default (bytes) => { if (bytes.includes("throw")) throw new Error(bytes); return String(bytes) }',
      'echo.mjs',
    ),
  ]
  const { th, path, logged } = watched({
    houndPool: { analysers },
    quarantine: { maxCount: 3 },
    maxPayloadSize: 200,
    rateLimit: { maxRequests: 6 },
    webhooks: [{ url, secret, allowPrivate: true, events: types }],
  })
  const events = []
  for (const type of types) th.notifications.on(type, (event) => events.push(event))
  const throwing = { toJSON: () => JSON.parse('MARKER') }
  const payloads = [
    'MARKER',
    'MARKER',
    'MARKER'.repeat(99),
    throwing,
    'http://MARKER.example/',
    'throw MARKER',
    'MARKER again',
  ]
  const results = payloads.map((payload) =>
    th.agent.intercept(flaggedScent({ payload, source: { ip: 'MARKER', userAgent: 'MARKER' } })),
  )
  await th.houndPool.drain()
  await until(
    () =>
      new Set(events.map(({ type }) => type)).size === types.length &&
      received.length === events.length,
  )
  const everything = inspect(
    [
      results,
      events,
      logged,
      received,
      th,
      th.snapshot(),
      th.metrics(),
      readFileSync(path, 'utf8'),
    ],
    { depth: 20, showHidden: false, maxStringLength: null, maxArrayLength: null },
  )
  expect(everything).not.toMatch(/marker/i)
})
