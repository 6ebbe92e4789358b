import { Cluster, Redis } from 'ioredis'
import { shareLimits } from 'tracehound/redis'
import { cloud } from 'tracehound/rules'
import { expect, onTestFinished, test } from 'vitest'
import { admittedByFour } from '../support/four-processes.mjs'
import { guardedApp } from '../support/guarded-app.ts'
import { open, saved, until } from '../support/index.ts'
import { startRedis } from '../support/servers.mjs'

async function redisServer(options) {
  const redis = await startRedis(options)
  onTestFinished(redis.stop)
  return redis
}

function connect(port, client = new Redis(port, '127.0.0.1', { retryStrategy: () => 50 })) {
  onTestFinished(() => client.disconnect())
  return client.on('error', () => {})
}

test.each([[{ maxRequests: 1000 }], [{ algorithm: 'gcra', burst: 1000, rate: 1 }]])(
  'four processes hold the limit %j within the stated bound',
  async (rateLimit) => {
    const { admitted, offered, bound } = await admittedByFour(
      (await redisServer()).port,
      rateLimit,
      1000,
    )
    expect(offered).toBeGreaterThan(2 * bound)
    expect(admitted).toBeGreaterThanOrEqual(1000)
    expect(admitted).toBeLessThanOrEqual(bound)
  },
)

test("a route's limit and its blocks are shared through Redis Cluster, under keys that expire", async () => {
  const { port } = await redisServer({ cluster: true })
  const admin = connect(port)
  await admin.cluster('ADDSLOTSRANGE', 0, 16_383)
  await until(async () => (await admin.cluster('INFO')).includes('cluster_state:ok'))
  const apps = []
  for (const _ of [1, 2]) {
    const app = await guardedApp(() => {}, {
      routes: { '/login': { rateLimit: { maxRequests: 3, blockDurationMs: 600_000 } } },
      rateLimitHeaders: true,
    })
    shareLimits({
      agent: app.th.agent,
      client: connect(port, new Cluster([{ host: '127.0.0.1', port }])),
    })
    apps.push(app)
  }
  const clients = Array.from({ length: 40 }, (_, at) => ({
    path: '/login',
    ip: `2001:db8:${at}::1`,
  }))
  await apps[0].statuses([...clients, ...Array(3).fill(clients[0])])
  const lives = async () => Promise.all((await admin.keys('*')).map((key) => admin.pttl(key)))
  await until(async () => (await admin.dbsize()) === 40 && Math.max(...(await lives())) > 500_000)
  await apps[1].send(clients[0])
  await until(() => apps[1].th.snapshot().counters.redis_batches)
  expect(await apps[1].statuses(clients.slice(0, 2))).toEqual([429, 200])
  const left = await lives()
  expect([
    Math.min(...left) > 0,
    left.filter((ms) => ms > 60_000).length,
    apps[0].th.snapshot().health,
  ]).toEqual([true, 1, 'healthy'])
})

test.each(['killed', 'frozen'])(
  'with Redis %s under load no request fails, limits turn local, and sharing comes back unaided',
  async (outage) => {
    const redis = await redisServer()
    const client = connect(redis.port)
    const { th, send, statuses, statusWith } = await guardedApp(() => {}, {
      instance: { rateLimit: { maxRequests: 2 }, snapshot: {} },
    })
    shareLimits({ agent: th.agent, client, timeoutMs: 200, maxPendingSources: 5 })
    let source = 0
    const loadUntil = (check) =>
      until(async () => {
        for (let count = 0; count < 10; count++)
          expect(await send({ ip: `10.0.${++source >> 8}.${source & 255}` })).toBe(200)
        return check(th.snapshot())
      })
    await loadUntil(({ counters }) => counters.redis_batches)
    await (outage === 'killed' ? redis.kill() : process.kill(redis.pid, 'SIGSTOP'))
    await loadUntil(
      ({ reasons, counters }) =>
        reasons[0]?.code === 'redis_unavailable' && counters.redis_unshared > 100,
    )
    expect((await statusWith('redis_unavailable')).health).toBe('degraded')
    expect(await statuses([{}, {}, {}])).toEqual([200, 200, 429])
    expect(client.offlineQueue.length + client.commandQueue.length).toBeLessThanOrEqual(16)
    const before = th.snapshot().counters.redis_batches
    await (outage === 'killed' ? redis.start() : process.kill(redis.pid, 'SIGCONT'))
    await loadUntil(
      ({ health, counters }) => health === 'healthy' && counters.redis_batches > before + 20,
    )
  },
)

test("the cloud rule keeps its ranges in Redis, and a client that is not ioredis's is refused", async () => {
  const store = connect((await redisServer()).port)
  for (const file of [JSON.stringify({ prefixes: [{ ip_prefix: '192.0.2.0/24' }] }), 'broken']) {
    const rule = cloud({ providers: { aws: saved(file) }, store })
    const { send } = await guardedApp(rule)
    await rule.ready()
    expect(await send()).toBe(403)
  }
  expect(() => shareLimits({ agent: open().th.agent, client: {} })).toThrow('shareLimits.client')
})
