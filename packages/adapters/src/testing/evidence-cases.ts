// Conformance: what is kept of a request, and what the application still gets.

import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import { digestHex } from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import { FLAG, flagSignal, type Harness, type Setup } from './harness.js'
import { wire } from './wire.js'

export type Cases = Record<string, [Setup, (harness: Harness) => Promise<void>]>

const BINARY = 'Content-Type: application/octet-stream'
const filler = (length: number): Buffer =>
  Buffer.from(Array.from({ length }, (_, at) => (at * 7 + (at >> 8)) & 255))
const slowly: Signal = async (request) => sleep(20).then(() => flagSignal(request))

async function keepsAndPasses({ send, evidence }: Harness): Promise<void> {
  const bodies = [1, 16_383, 16_384, 16_385, 65_535, 65_537, 300_000].map(filler)
  for (const body of bodies)
    assert.deepEqual(JSON.parse((await send({ headers: [FLAG, BINARY], body })).body), {
      status: 'quarantined',
      sha256: digestHex(body),
    })
  assert.deepEqual(
    (await evidence(bodies.length)).map(({ body }) => digestHex(body)),
    bodies.map(digestHex),
  )
}

export const EVIDENCE_CASES: Cases = {
  'passes a clean request with its whole body': [
    {},
    async ({ send, th }) => {
      const body = filler(200_000)
      assert.deepEqual(JSON.parse((await send({ headers: [BINARY], body })).body), {
        status: 'clean',
        sha256: digestHex(body),
      })
      assert.equal(th.quarantine.count, 0)
    },
  ],
  'keeps the head in the order, case and number received': [
    {},
    async ({ send, evidence }) => {
      const request = {
        path: '/a//%41?q=%27',
        headers: ['zeta: 1', FLAG, 'X-Tag: a', 'ALPHA: caf\xe9', 'X-Tag: b'],
      }
      await send(request)
      assert.equal(
        (await evidence())[0]?.bytes.toString('latin1'),
        wire(request).toString('latin1'),
      )
    },
  ],
  'redacts secrets before hashing': [
    { adapter: { emitSignatureInResponse: true } },
    async ({ send, evidence }) => {
      const { body } = await send({
        headers: [FLAG, 'Authorization: Bearer secret', 'Cookie: a=secret'],
      })
      const { bytes } = (await evidence())[0] ?? assert.fail('no evidence')
      assert.match(
        bytes.toString(),
        /authorization: \[redacted 13 bytes\]\r\ncookie: \[redacted 8 bytes\]/i,
      )
      assert.equal(JSON.parse(body).signature, `injection:${digestHex(bytes)}`)
    },
  ],
  'keeps bodies that a parser would reject, inflate or split': [
    {},
    async ({ send, evidence }) => {
      const multipart = Buffer.concat([
        Buffer.from('--x\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n'),
        filler(300),
        Buffer.from('\r\n--x--\r\n'),
      ])
      const requests = [
        { headers: [FLAG, 'Content-Type: application/json'], body: Buffer.from('{"cut":') },
        {
          headers: [FLAG, 'Content-Type: application/json', 'Content-Encoding: gzip'],
          body: gzipSync('{"a":1}'),
        },
        { headers: [FLAG, 'Content-Type: multipart/form-data; boundary=x'], body: multipart },
      ]
      for (const request of requests) assert.equal((await send(request)).status, 403)
      await send({
        headers: [FLAG, BINARY, 'Transfer-Encoding: chunked'],
        body: '3\r\nabc\r\n2\r\nde\r\n0\r\n\r\n',
      })
      assert.deepEqual(
        (await evidence(4)).map(({ body }) => body),
        [...requests.map(({ body }) => body), Buffer.from('abcde')],
      )
    },
  ],
  'in observe mode keeps the body and passes it on, at sizes around the stream buffers': [
    { adapter: { mode: 'observe' } },
    keepsAndPasses,
  ],
  'does the same when the body arrives before the verdict': [
    { adapter: { mode: 'observe', signals: [slowly] } },
    keepsAndPasses,
  ],
  'keeps the start of an oversized request and answers 413': [
    { adapter: { maxPayloadSize: 50_000 } },
    async ({ send, evidence }) => {
      assert.equal((await send({ headers: [FLAG, BINARY], body: filler(60_000) })).status, 413)
      const [item] = await evidence()
      assert.deepEqual([item?.bytes.length, item?.context.truncated], [16_384, true])
    },
  ],
  'does not stall the application at the cap': [
    { adapter: { maxPayloadSize: 50_000, mode: 'observe' } },
    async ({ send }) => {
      const body = filler(400_000)
      const chunked = Buffer.concat([
        Buffer.from(`${body.length.toString(16)}\r\n`),
        body,
        Buffer.from('\r\n0\r\n\r\n'),
      ])
      for (const request of [
        { headers: [FLAG, BINARY], body },
        { headers: [FLAG, BINARY, 'Transfer-Encoding: chunked'], body: chunked },
      ]) {
        assert.deepEqual(JSON.parse((await send(request)).body), {
          status: 'payload_too_large',
          sha256: digestHex(body),
        })
      }
    },
  ],
  'keeps what arrived of an aborted request': [
    {},
    async ({ send, evidence }) => {
      await send({ headers: [FLAG, BINARY, 'Content-Length: 100'], body: 'start' }, 200)
      const [item] = await evidence()
      assert.deepEqual([item?.body.toString(), item?.context.truncated], ['start', true])
      assert.match(String(item?.context.notes), /aborted|ended before/)
    },
  ],
  'waits only so long for a body': [
    { adapter: { bodyTimeoutMs: 100 } },
    async ({ send, evidence }) => {
      assert.equal(
        (await send({ headers: [FLAG, BINARY, 'Content-Length: 100'], body: 'start' })).status,
        403,
      )
      assert.match(String((await evidence())[0]?.context.notes), /did not arrive within 100 ms/)
    },
  ],
  'bounds the memory for bodies': [
    { adapter: { maxBufferedBytes: 1000 } },
    async ({ send, evidence }) => {
      assert.equal(
        (await send({ headers: [FLAG, BINARY, 'Content-Length: 9000'], body: filler(5000) }))
          .status,
        403,
      )
      assert.match(String((await evidence())[0]?.context.notes), /memory/)
    },
  ],
  'records the client behind a trusted proxy, and the proxy': [
    { adapter: { trustProxy: ['127.0.0.0/8', '10.0.0.0/8'] } },
    async ({ send, evidence }) => {
      await send({ headers: [FLAG, 'X-Forwarded-For: 192.0.2.66, 203.0.113.7:4711, 10.0.0.2'] })
      await send({ headers: [FLAG, 'Forwarded: for="forged, for="[2001:DB8::1]:80";proto=https'] })
      assert.deepEqual(
        (await evidence(2)).map(({ context }) => [context.ip, context.peer]),
        [
          ['203.0.113.7', '127.0.0.1'],
          ['2001:db8::1', '127.0.0.1'],
        ],
      )
    },
  ],
  'ignores forwarded headers unless a proxy is trusted, and warns once': [
    {},
    async ({ send, evidence, th }) => {
      for (const client of ['192.0.2.1', '192.0.2.2'])
        await send({ headers: [FLAG, `X-Forwarded-For: ${client}`] })
      assert.deepEqual(
        (await evidence(2)).map(({ context }) => context.ip),
        ['127.0.0.1', '127.0.0.1'],
      )
      assert.equal(th.logged.filter(({ message }) => message.includes('trustProxy')).length, 1)
    },
  ],
  'takes the scent from extractScent': [
    {
      adapter: {
        signals: [],
        extractScent: () => ({
          id: 'own',
          source: { ip: '192.0.2.9' },
          payload: { b: 1, a: 2 },
          threat: { category: 'spam', severity: 'low' },
        }),
      },
    },
    async ({ send, evidence }) => {
      assert.equal((await send({})).status, 403)
      const [item] = await evidence()
      assert.deepEqual(
        [item?.bytes.toString(), item?.context.id, item?.context.ip],
        ['{"a":2,"b":1}', 'own', '192.0.2.9'],
      )
    },
  ],
}
