// What is particular to one framework, and so outside the conformance suite.

import { createServer } from 'node:http'
import { connect as connectHttp2, createServer as createHttp2Server } from 'node:http2'
import { connect } from 'node:net'
import { buffer, text } from 'node:stream/consumers'
import multipart from '@fastify/multipart'
import { Controller } from '@nestjs/common'
import express from 'express'
import Fastify from 'fastify'
import Koa from 'koa'
import multer from 'multer'
import { tracehound } from 'tracehound/express'
import { tracehoundPlugin } from 'tracehound/fastify'
import { tracehound as forFetch } from 'tracehound/fetch'
import { tracehound as forKoa } from 'tracehound/koa'
import { TracehoundRoute } from 'tracehound/nest'
import { tracehound as forNode } from 'tracehound/node'
import { expect, onTestFinished, test } from 'vitest'
import {
  cli,
  filesWith,
  listed,
  listen,
  open,
  sampleRequests,
  sha256,
  until,
} from '../support/index.ts'

const signals = [
  ({ headers }) => headers['x-threat'] && { category: 'injection', severity: 'high' },
]
const flagged = { 'x-threat': '1' }
const bodyOf = async (dir, { traceId }) => {
  const { bytes } = await cli(dir, 'reveal', '--trace-id', traceId)
  return bytes.subarray(bytes.indexOf('\r\n\r\n') + 4)
}

async function startFastify(options, setUp = () => {}, settings = {}) {
  const app = Fastify({ forceCloseConnections: true, ...settings })
  onTestFinished(() => app.close())
  await setUp(app, () => app.register(tracehoundPlugin, options))
  if (!app.hasPlugin('tracehound')) await app.register(tracehoundPlugin, options)
  return {
    app,
    url: await app.listen({ host: '127.0.0.1', port: 0 }),
    port: app.server.address().port,
  }
}

test.each(['Express', 'Fastify'])(
  '%s keeps the sample requests byte for byte, and none of their secrets',
  async (framework) => {
    const { th, dir } = open()
    const requests = sampleRequests()
    const options = {
      agent: th.agent,
      trustProxy: 1,
      signals: [
        ({ headers }) =>
          requests.find((each) => each.case === headers['x-case']).flagged && {
            category: 'injection',
            severity: 'high',
          },
      ],
    }
    const { port } =
      framework === 'Express'
        ? await listen(createServer(express().use(tracehound(options), express.json())))
        : await startFastify(options)
    for (const { wireBase64, flagged } of requests) {
      const socket = connect(port, '127.0.0.1')
      socket.write(Buffer.from(wireBase64, 'base64'))
      expect((await text(socket)).startsWith('HTTP/1.1 403')).toBe(flagged)
    }
    await th.flush()
    const found = []
    for (const item of await listed(dir))
      found.push([item.source.ip, sha256(await bodyOf(dir, item))])
    expect(found).toEqual(
      requests.filter((each) => each.flagged).map(({ ip, bodySha256 }) => [ip, bodySha256]),
    )
    expect(filesWith(dir, 'not-a-real')).toEqual([])
  },
)

test('uploads reach the real multipart plugins whole', async () => {
  const { th } = open()
  const options = { agent: th.agent, signals, mode: 'observe' }
  const file = Buffer.alloc(200_000, 'file')
  const servers = [
    await listen(
      createServer(
        express()
          .use(tracehound(options))
          .post('/', multer().single('f'), (request, response) =>
            response.send(sha256(request.file.buffer)),
          ),
      ),
    ),
    await startFastify(options, (app) =>
      app
        .register(multipart)
        .post('/', async (request) => sha256(await (await request.file()).toBuffer())),
    ),
  ]
  for (const { url } of servers) {
    const body = new FormData()
    body.set('f', new Blob([file]), 'f.bin')
    expect(await (await fetch(url, { method: 'POST', body, headers: flagged })).text()).toBe(
      sha256(file),
    )
  }
  expect(th.quarantine.bytes).toBeGreaterThan(400_000)
})

test('after a parser, Express uses rawBody, else the parsed body marked as rebuilt', async () => {
  const { th, dir } = open()
  const verify = (request, _, bytes) =>
    request.url === '/raw' && Object.assign(request, { rawBody: bytes })
  const { url } = await listen(
    createServer(express().use(express.json({ verify }), tracehound({ agent: th.agent, signals }))),
  )
  for (const path of ['/raw', '/parsed'])
    await fetch(url + path, {
      method: 'POST',
      body: '{ "a": 1 }',
      headers: { ...flagged, 'content-type': 'application/json' },
    })
  await th.flush()
  const [raw, parsed] = await listed(dir)
  expect([String(await bodyOf(dir, raw)), raw.notes]).toEqual(['{ "a": 1 }', []])
  expect([String(await bodyOf(dir, parsed)), parsed.notes]).toEqual([
    '{"a":1}',
    [expect.stringContaining('rebuilt')],
  ])
})

test('a clean request reaches the application before its body, in the same tick', async () => {
  const { th } = open()
  const guard = tracehound({ agent: th.agent, signals })
  const seen = []
  const { port } = await listen(
    createServer((request, response) => {
      guard(request, response, () => seen.push('next'))
      seen.push('returned')
    }),
  )
  connect(port, '127.0.0.1')
    .on('error', () => {})
    .write('POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\n')
  await until(() => seen.length === 2)
  expect(seen).toEqual(['next', 'returned'])
})

test('a body that the application never reads does not block the connection, and shutdown keeps an open one', async () => {
  const { th, dir } = open()
  const { port } = await listen(
    createServer(
      express().use(
        tracehound({ agent: th.agent, signals, mode: 'observe', maxPayloadSize: 50_000 }),
        (_, response) => response.send('done'),
      ),
    ),
  )
  const socket = connect(port, '127.0.0.1').on('error', () => {})
  let answers = ''
  socket.on('data', (chunk) => {
    answers += chunk
  })
  const head = (length) =>
    `POST / HTTP/1.1\r\nHost: a\r\nX-Threat: 1\r\nContent-Length: ${length}\r\n\r\n`
  socket.write(
    `${head(900_000)}${'x'.repeat(900_000)}GET / HTTP/1.1\r\nHost: a\r\n\r\n${head(100)}start`,
  )
  await until(() => answers.match(/done/g)?.length === 2)
  th.shutdown()
  expect((await listed(dir)).at(-1).notes).toEqual([expect.stringContaining('shut down')])
})

test('the Fastify plugin covers earlier, sibling, nested and missing routes', async () => {
  const { th } = open()
  const { app } = await startFastify({ agent: th.agent, signals }, async (root, register) => {
    root
      .get('/earlier', async () => 'ok')
      .get('/earlier-skipped', { config: { tracehound: { skip: true } } }, async () => 'ok')
    await root.register(async (sibling) => sibling.get('/sibling', async () => 'ok'))
    await register()
    await root.register(async (outer) =>
      outer.register(async (inner) => inner.post('/nested', async () => 'ok')),
    )
  })
  const statuses = []
  for (const url of ['/earlier', '/sibling', '/nested', '/missing', '/earlier-skipped'])
    statuses.push(
      (
        await app.inject({
          url,
          headers: flagged,
          ...(url === '/nested' && { method: 'POST', payload: { a: 1 } }),
        })
      ).statusCode,
    )
  expect(statuses).toEqual([403, 403, 403, 403, 200])
})

test("uses each framework's own proxy setting, and lets onIntercept answer", async () => {
  const { th, dir } = open()
  const options = (onIntercept) => ({ agent: th.agent, signals, onIntercept })
  const koa = new Koa({ proxy: true }).use(
    forKoa(options((_, context) => Object.assign(context, { status: 418, body: 'own' }))),
  )
  const servers = [
    await listen(
      createServer(
        express()
          .set('trust proxy', 'loopback')
          .use(tracehound(options((_, __, response) => response.status(418).send('own')))),
      ),
    ),
    await startFastify(
      options((_, __, reply) => reply.code(418).send('own')),
      undefined,
      { trustProxy: 'loopback' },
    ),
    await listen(createServer(koa.callback())),
  ]
  for (const { url } of servers)
    expect(
      (await fetch(url, { headers: { ...flagged, 'x-forwarded-for': '203.0.113.5' } })).status,
    ).toBe(418)
  const handler = forFetch({
    ...options(() => new Response('own', { status: 418 })),
    trustProxy: 1,
  })(() => new Response())
  expect(
    (
      await handler(
        new Request('http://app.test/', {
          headers: { ...flagged, 'x-forwarded-for': '192.0.2.1, 203.0.113.5' },
        }),
      )
    ).status,
  ).toBe(418)
  await th.flush()
  expect((await listed(dir)).map(({ source }) => source.ip)).toEqual(Array(4).fill('203.0.113.5'))
})

test('node:http2 keeps a body of unknown length, and passes it on', async () => {
  const { th, dir } = open()
  const guard = forNode({ agent: th.agent, signals, mode: 'observe' })
  const { url } = await listen(
    createHttp2Server(
      guard(async (request, response) => response.end(sha256(await buffer(request)))),
    ),
  )
  const session = connectHttp2(url)
  const body = Buffer.alloc(300_000, 'h2')
  expect(await text(session.request({ ':method': 'POST', ...flagged }).end(body))).toBe(
    sha256(body),
  )
  expect(await text(session.request(flagged))).toBe(sha256(''))
  session.close()
  await th.flush()
  const [item] = await listed(dir)
  expect((await cli(dir, 'reveal', '--trace-id', item.traceId)).stdout).toBe(
    `POST / HTTP/2.0\r\nhost: ${new URL(url).host}\r\nx-threat: 1\r\n\r\n${body}`,
  )
})

test("a Koa route can stand alone, and a Nest route's options beat its controller's", async () => {
  const { url } = await listen(
    createServer(new Koa().use(forKoa({ agent: open().th.agent }).route({ signals })).callback()),
  )
  expect((await fetch(url, { headers: flagged })).status).toBe(403)
  class Routes {
    own() {}
    plain() {}
  }
  TracehoundRoute({ mode: 'enforce' })(Routes.prototype, 'own', { value: Routes.prototype.own })
  Reflect.decorate([Controller(), TracehoundRoute({ mode: 'observe', failClosed: true })], Routes)
  expect(
    [Routes.prototype.own, Routes.prototype.plain].map((handler) =>
      Reflect.getMetadata('tracehound:route', handler),
    ),
  ).toEqual([
    { mode: 'enforce', failClosed: true },
    { mode: 'observe', failClosed: true },
  ])
})

test.each([
  [{ agent: undefined }, 'agent'],
  [{ mode: 'block' }, 'mode'],
  [{ signal: [] }, 'signal'],
  [{ trustProxy: true }, 'trustProxy'],
  [{ routes: { '/a': { rateLimit: { max: 1 } } } }, 'routes[/a].rateLimit.max'],
])('an adapter refuses %j at start', (options, name) => {
  expect(() => tracehound({ agent: open({ store: false }).th.agent, ...options })).toThrow(name)
})
