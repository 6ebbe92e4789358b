import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { createRequire } from 'node:module'
import express from 'express'
import Fastify from 'fastify'
import { tracehound } from 'tracehound/express'
import { tracehoundPlugin } from 'tracehound/fastify'
import {
  bot,
  cloud,
  country,
  countryLimits,
  email,
  filter,
  honeypot,
  ipList,
  lockdown,
  network,
  presets,
  requires,
  responses,
  rules,
  timeWindow,
  usage,
  userAgent,
} from 'tracehound/rules'
import { manualClock } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { guardedApp } from '../support/guarded-app.ts'
import { listen, open, saved, until } from '../support/index.ts'
import { mmdbOf } from '../support/mmdb.ts'

const { resolve } = createRequire(import.meta.url)
const database = resolve('@ip-location-db/geo-whois-asn-country-mmdb/geo-whois-asn-country.mmdb')
const [US, NL] = ['8.8.8.8', '193.0.6.139']
const parsed = { afterParser: true }

/** The real ASN rows of two networks, from ip-location-db's CSV. */
function asnDatabase() {
  const csv = readFileSync(resolve('@ip-location-db/asn/asn-ipv4.csv'), 'latin1')
  const asnAt = (start) =>
    Number(csv.slice(csv.indexOf(`\n${start},`), csv.indexOf(`\n${start},`) + 60).split(',')[2])
  return saved(
    mmdbOf([
      ['8.8.8.0/24', { autonomous_system_number: asnAt('8.8.8.0') }],
      ['1.1.1.0/24', { autonomous_system_number: asnAt('1.1.1.0') }],
      ['198.51.100.0/24', { is_anonymous_vpn: true }],
    ]),
  )
}

test.each([
  [
    'ipList',
    () => ipList({ deny: ['203.0.113.0/24', '2001:db8::/32'], allow: ['203.0.113.9'] }),
    [{ ip: '::ffff:203.0.113.1' }, { ip: '2001:db8:1::1' }],
    [{ ip: '203.0.113.9' }, {}],
  ],
  ['ipList', () => ipList({ allow: ['192.0.2.1'] }), [{ ip: US }], [{}]],
  [
    'country',
    () => country({ database, deny: ['us'] }),
    [{ ip: US }, { ip: '2001:4860::1' }],
    [{ ip: NL }, { ip: '10.0.0.1' }],
  ],
  [
    'country',
    () =>
      country({
        database,
        lookup: (ip) => (ip === US ? { country: 'NL' } : expect.unreachable()),
        allow: ['NL'],
        unknown: 'flag',
      }),
    [{ ip: '8.8.4.4' }, { ip: '10.0.0.1' }],
    [{ ip: NL }, { ip: US }],
  ],
  [
    'network',
    () => network({ database: [database, asnDatabase()], asns: [15_169], vpn: true }),
    [{ ip: US }, { ip: '198.51.100.1' }],
    [{ ip: '1.1.1.1' }, { ip: '2001:db8::1' }],
  ],
  [
    'bot',
    () => bot({ allow: ['googlebot'] }),
    [{ 'user-agent': 'curl/8.5.0' }],
    [{ 'user-agent': 'Googlebot/2.1' }, {}],
  ],
  [
    'userAgent',
    () => userAgent({ deny: ['a.b', /^scan/g], missing: true }),
    [
      { 'user-agent': 'A.B' },
      { 'user-agent': 'scan1' },
      { 'user-agent': 'scan2' },
      { 'user-agent': '' },
    ],
    [{ 'user-agent': 'axb' }],
  ],
  [
    'honeypot',
    () => honeypot({ paths: ['/.env', '/admin/*'] }),
    [{ path: '/%2eENV?x' }, { path: '//admin/a' }],
    [{ path: '/administrator' }, { path: '/?/.env' }],
  ],
  [
    'honeypot',
    () => honeypot({ fields: ['fax'] }),
    [{ body: { fax: '1' } }],
    [{ body: { fax: '' } }, {}],
    parsed,
  ],
  ['requires', () => requires({ https: true }), [{}], [{ 'x-forwarded-proto': 'https' }]],
  [
    'requires',
    () => requires({ https: true }),
    [{ 'x-forwarded-proto': 'https' }],
    [],
    { trustProxy: undefined },
  ],
  [
    'requires',
    () => requires({ headers: ['X-Id'], authorization: ['Bearer'] }),
    [{ 'x-id': '1', authorization: 'Basic a' }, { authorization: 'Bearer a' }],
    [{ 'x-id': '1', authorization: 'bearer a' }],
  ],
  [
    'requires',
    () => requires({ referrers: ['*.a.example'] }),
    [{ referer: 'https://evila.example/' }, {}],
    [{ origin: 'https://www.a.example' }],
  ],
  [
    'requires',
    () => requires({ contentTypes: ['application/json'], maxSize: 20 }),
    [{ body: {}, 'content-type': 'text/plain' }, { body: ['x'.repeat(20)] }],
    [{ body: {} }, {}],
  ],
  [
    'timeWindow',
    () => timeWindow({ from: '09:00', to: '17:00', timeZone: 'America/New_York' }),
    [{}],
    [],
    { instance: { clock: manualClock(Date.UTC(2026, 0, 5, 13)) } },
  ],
  [
    'email',
    () => email(),
    ['a@sub.mailinator.com', 'no at sign', 'a@b', ['a@gmail.com']].map((address) => ({
      body: { email: address },
    })),
    [{ body: { email: 'a+b@bücher.de' } }, { body: {} }],
    parsed,
  ],
  [
    'filter',
    () =>
      filter({
        database,
        expression:
          'country == "US" && path.startsWith("/a") && !("x-pass" in headers) && size == 0',
      }),
    [{ ip: US, path: '/a' }],
    [
      { ip: NL, path: '/a' },
      { ip: US, path: '/a', 'x-pass': '1' },
    ],
  ],
  ['usage', () => usage({ max: 2 }), [{}], [{}, {}, { ip: US }]],
  ['api.honeypot', () => presets.api(), [{ path: '/.env.local' }], [{ path: '/users' }]],
  ['login.scanner', () => presets.login(), [{ 'user-agent': 'sqlmap/1.7' }], [{}]],
])(
  '%s (%#) flags through an adapter, to evidence that names it',
  async (name, create, flagged, passing, options = {}) => {
    const { statuses, evidence, th } = await guardedApp(create(), options)
    expect(await statuses([...passing, ...flagged])).toEqual([
      ...passing.map(() => 200),
      ...flagged.map(() => 403),
    ])
    expect(await evidence()).toMatchObject(
      flagged.map(() => ({ provider: 'rules', ruleIds: [name] })),
    )
    expect(th.metrics()).toContain(
      `tracehound_rule_matches_total{rule="${name}"} ${flagged.length}`,
    )
  },
)

test('a list of 100,000 ranges and a lockdown change at run time', async () => {
  const bans = ipList({ deny: [] })
  const closed = lockdown({ allow: [NL], enabled: false })
  const { statuses, evidence } = await guardedApp(rules([bans, closed]))
  const clients = [{ ip: '11.134.159.7' }, { ip: '11.134.160.7' }, { ip: NL }]
  expect(await statuses(clients)).toEqual([200, 200, 200])
  bans.replace({
    deny: Array.from(
      { length: 100_000 },
      (_, at) => `${10 + (at >> 16)}.${(at >> 8) & 255}.${at & 255}.0/25`,
    ),
  })
  expect(() => bans.replace({ deny: ['nonsense'] })).toThrow('ipList.deny[0]')
  expect(await statuses(clients)).toEqual([403, 200, 200])
  closed.enable()
  expect(await statuses(clients)).toEqual([403, 403, 200])
  expect((await evidence()).map(({ ruleIds }) => ruleIds[0])).toEqual(['ipList', 'lockdown'])
})

test('a time window can run past midnight, on given days', async () => {
  const clock = manualClock()
  const { send } = await guardedApp(
    timeWindow({ from: '22:00', to: '02:00', timeZone: 'Asia/Tokyo', days: ['mon'] }),
    {
      instance: { clock },
    },
  )
  const found = []
  for (const time of ['05T01:00', '05T21:59', '05T22:00', '06T01:59', '06T02:00', '06T23:00'])
    found.push(await (clock.set(Date.parse(`2026-01-${time}+09:00`)) ?? send()))
  expect(found).toEqual([403, 403, 200, 200, 403, 403])
})

test('responses flags a source after too many failures, until the window has passed', async () => {
  const clock = manualClock()
  const { statuses, evidence } = await guardedApp(responses({ statuses: [401], max: 2 }), {
    instance: { clock },
  })
  const failing = { path: '/?status=401' }
  expect(await statuses([failing, {}, failing, {}, { ip: US }])).toEqual([401, 200, 401, 403, 200])
  clock.advance(60_000)
  expect([await statuses([{}]), await evidence()]).toMatchObject([
    [200],
    [{ ruleIds: ['responses'] }],
  ])
})

test('the MX check is cached, and a slow resolver lets the request pass', async () => {
  const asked = []
  const resolveMx = (domain) => {
    asked.push(domain)
    return domain === 'slow.example'
      ? new Promise(() => {})
      : Promise.resolve(
          domain === 'null.example' ? [{ exchange: '' }] : [{ exchange: 'mx.example' }],
        )
  }
  const { statuses, th } = await guardedApp(email({ mx: true, resolveMx, timeoutMs: 20 }), parsed)
  expect(
    await statuses(
      ['fine', 'null', 'fine', 'slow'].map((name) => ({ body: { email: `a@${name}.example` } })),
    ),
  ).toEqual([200, 403, 200, 200])
  expect([asked.length, th.snapshot().counters['rule_errors.email']]).toEqual([3, 1])
})

test('cloud reads all three formats, keeps the last good ranges, and shares them through its store', async () => {
  const files = {
    '/aws': {
      prefixes: [{ ip_prefix: '203.0.113.0/28' }],
      ipv6_prefixes: [{ ipv6_prefix: '2001:db8::/32' }],
    },
    '/gcp': { prefixes: [{ ipv4Prefix: '203.0.113.16/28' }] },
  }
  let isDown = false
  const { url } = await listen(
    createServer((request, response) =>
      response.writeHead(isDown ? 500 : 200).end(JSON.stringify(files[request.url])),
    ),
  )
  const options = {
    providers: {
      aws: `${url}/aws`,
      gcp: `${url}/gcp`,
      azure: saved(
        JSON.stringify({ values: [{ properties: { addressPrefixes: ['203.0.113.32/28'] } }] }),
      ),
    },
    refreshMs: 1000,
    store: new Map(),
  }
  const clients = ['2001:db8::1', '203.0.113.17', '203.0.113.33', '203.0.113.49'].map((ip) => ({
    ip,
  }))
  const [rule, clock] = [cloud(options), manualClock()]
  const { statuses, th, evidence } = await guardedApp(rule, { instance: { clock } })
  await rule.ready()
  isDown = true
  clock.advance(1000)
  await rule.ready()
  expect([
    await statuses(clients),
    th
      .snapshot()
      .reasons.map(({ code }) => code)
      .sort(),
  ]).toEqual([
    [403, 403, 403, 200],
    ['cloud_aws', 'cloud_gcp'],
  ])
  expect(
    (await evidence()).map(({ ruleIds, provenance }) => `${ruleIds} ${provenance.cloud}`),
  ).toEqual(['cloud aws', 'cloud gcp', 'cloud azure'])
  const second = cloud(options)
  const restarted = await guardedApp(second)
  await second.ready()
  expect(await restarted.statuses(clients)).toEqual([403, 403, 403, 200])
})

test('rules takes the first match, with exemptions, dry runs and labels', async () => {
  const list = [
    lockdown({ name: 'trial', dryRun: true }),
    honeypot({ name: 'first', paths: ['/a*'], category: 'probe', severity: 'critical' }),
    honeypot({ name: 'second', paths: ['/a*'] }),
  ]
  const { statuses, evidence, th } = await guardedApp(
    rules(list, {
      exempt: { ips: [US], paths: ['/about'], when: ({ headers }) => headers['x-staff'] === '1' },
    }),
  )
  const announced = []
  th.notifications.on('rule.matched', ({ payload }) =>
    announced.push(`${payload.rule} ${payload.dryRun}`),
  )
  expect(
    await statuses([
      {},
      { path: '/a' },
      { path: '/a', ip: US },
      { path: '/about' },
      { path: '/a', 'x-staff': '1' },
    ]),
  ).toEqual([200, 403, 200, 200, 200])
  expect(await evidence()).toMatchObject([
    { ruleIds: ['first'], category: 'probe', severity: 'critical' },
  ])
  await until(() => announced.length === 3)
  expect([announced, th.snapshot().counters['rule_dry_runs.trial']]).toEqual([
    ['trial true', 'trial true', 'first false'],
    2,
  ])
})

test('rate limits vary by country', async () => {
  const { statuses } = await guardedApp(() => {}, {
    instance: { rateLimit: { maxRequests: 2 } },
    rateLimit: countryLimits({ database, limits: { us: { maxRequests: 1 } } }),
  })
  expect(await statuses([US, US, NL, NL, NL].map((ip) => ({ ip })))).toEqual([
    200, 429, 200, 200, 429,
  ])
})

test('a route can read the parsed body under an adapter that is mounted before the parser', async () => {
  const { th } = open()
  const route = { afterParser: true, signals: [honeypot({ fields: ['fax'] })] }
  const guard = tracehound({ agent: th.agent })
  const { url } = await listen(
    createServer(
      express()
        .use(guard, express.json())
        .post('/', guard.route(route), (_, response) => response.end()),
    ),
  )
  expect(
    (
      await fetch(url, {
        method: 'POST',
        body: '{"fax":1}',
        headers: { 'content-type': 'application/json' },
      })
    ).status,
  ).toBe(403)
  for (const loadedFirst of [true, false]) {
    const app = Fastify()
    app.register(tracehoundPlugin, { agent: th.agent })
    if (loadedFirst) await app.after()
    app.post('/', { config: { tracehound: route } }, async () => '')
    expect(
      (await app.inject({ method: 'POST', url: '/', payload: { fax: String(loadedFirst) } }))
        .statusCode,
    ).toBe(403)
  }
  expect(th.agent.getStats().total).toBe(3)
})

test('a rule that cannot work says so at start', () => {
  expect(() => tracehound({ agent: open().th.agent, signals: [rules([email()])] })).toThrow(
    'rule email reads the parsed body',
  )
  for (const expression of ['path ==', 'pth == "/"', 'path', 'country == "US"'])
    expect(() => filter({ expression })).toThrow('filter.expression')
  expect(() => country({ database: saved('text'), deny: ['US'] })).toThrow('MMDB')
})
