// The conformance cases for what is kept of a request, and what the application still gets.

import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import { digestHex } from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import type { Case } from './case.js'
import { FLAG, flagSignal, type Harness } from './harness.js'
import { encodeRequest, type WireRequest } from './wire.js'

const BINARY = 'Content-Type: application/octet-stream'
const JSON_TYPE = 'Content-Type: application/json'
const CHUNKED = 'Transfer-Encoding: chunked'

/** A flagged request that declares 100 bytes of body, and sends only five. */
const UNFINISHED: WireRequest = { headers: [FLAG, BINARY, 'Content-Length: 100'], body: 'start' }

/** A stream's buffer holds 16 KiB up to Node 20, and 64 KiB from Node 22 on. */
const SIZES_AROUND_BUFFERS = [1, 16_383, 16_384, 16_385, 65_535, 65_537, 300_000]

/** Bytes whose pattern shifts every 256, so that a chunk out of place changes the hash. */
function filler(length: number): Buffer {
  return Buffer.from(Array.from({ length }, (_, at) => (at * 7 + (at >> 8)) & 255))
}

/** Gives its verdict late enough for the body to have reached the stream's buffer. */
const slowFlagSignal: Signal = async (request) => {
  await sleep(20)
  return flagSignal(request)
}

/** Sends a request, and returns what the application's handler reported of it. */
async function handlerReport({ send }: Harness, request: WireRequest): Promise<unknown> {
  const response = await send(request)
  return JSON.parse(response.body)
}

async function keepsAndPassesBodies(harness: Harness): Promise<void> {
  const bodies = SIZES_AROUND_BUFFERS.map(filler)
  for (const body of bodies) {
    const report = await handlerReport(harness, { headers: [FLAG, BINARY], body })
    assert.deepEqual(report, { status: 'quarantined', sha256: digestHex(body) })
  }

  const kept = await harness.evidence(bodies.length)
  assert.deepEqual(
    kept.map(({ body }) => digestHex(body)),
    bodies.map(digestHex),
  )
}

/** The cases, in the order in which they are listed to a test runner. */
export const EVIDENCE_CASES: readonly Case[] = [
  {
    name: 'passes a clean request with its whole body',
    async run(harness) {
      const body = filler(200_000)
      const report = await handlerReport(harness, { headers: [BINARY], body })
      assert.deepEqual(report, { status: 'clean', sha256: digestHex(body) })
      assert.equal(harness.th.quarantine.count, 0)
    },
  },
  {
    name: 'keeps the head in the order, case and number received',
    async run({ send, evidence }) {
      const request = {
        path: '/a//%41?q=%27',
        headers: ['zeta: 1', FLAG, 'X-Tag: a', 'ALPHA: caf\xe9', 'X-Tag: b'],
      }
      await send(request)

      const [kept] = await evidence()
      assert.equal(kept?.bytes.toString('latin1'), encodeRequest(request).toString('latin1'))
    },
  },
  {
    name: 'redacts secrets before hashing',
    setup: { adapter: { emitSignatureInResponse: true } },
    async run({ send, evidence }) {
      const response = await send({
        headers: [FLAG, 'Authorization: Bearer secret', 'Cookie: a=secret'],
      })

      const [kept] = await evidence()
      assert.ok(kept, 'no evidence')
      assert.match(
        kept.bytes.toString(),
        /authorization: \[redacted 13 bytes\]\r\ncookie: \[redacted 8 bytes\]/i,
      )
      assert.equal(JSON.parse(response.body).signature, `injection:${digestHex(kept.bytes)}`)
    },
  },
  {
    name: 'keeps bodies that a parser would reject, inflate or split',
    async run({ send, evidence }) {
      const multipart = Buffer.concat([
        Buffer.from('--x\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n'),
        filler(300),
        Buffer.from('\r\n--x--\r\n'),
      ])
      const requests = [
        { headers: [FLAG, JSON_TYPE], body: Buffer.from('{"cut":') },
        { headers: [FLAG, JSON_TYPE, 'Content-Encoding: gzip'], body: gzipSync('{"a":1}') },
        { headers: [FLAG, 'Content-Type: multipart/form-data; boundary=x'], body: multipart },
      ]
      for (const request of requests) {
        const response = await send(request)
        assert.equal(response.status, 403)
      }
      await send({ headers: [FLAG, BINARY, CHUNKED], body: '3\r\nabc\r\n2\r\nde\r\n0\r\n\r\n' })

      const kept = await evidence(4)
      assert.deepEqual(
        kept.map(({ body }) => body),
        [...requests.map(({ body }) => body), Buffer.from('abcde')],
      )
    },
  },
  {
    name: 'in observe mode keeps the body and passes it on, at sizes around the stream buffers',
    setup: { adapter: { mode: 'observe' } },
    run: keepsAndPassesBodies,
  },
  {
    name: 'does the same when the body arrives before the verdict',
    setup: { adapter: { mode: 'observe', signals: [slowFlagSignal] } },
    run: keepsAndPassesBodies,
  },
  {
    name: 'keeps the start of an oversized request and answers 413',
    setup: { adapter: { maxPayloadSize: 50_000 } },
    async run({ send, evidence }) {
      const response = await send({ headers: [FLAG, BINARY], body: filler(60_000) })
      assert.equal(response.status, 413)

      const [kept] = await evidence()
      assert.deepEqual([kept?.bytes.length, kept?.context.truncated], [16_384, true])
    },
  },
  {
    name: 'does not stall the application at the cap',
    setup: { adapter: { maxPayloadSize: 50_000, mode: 'observe' } },
    async run(harness) {
      const body = filler(400_000)
      const asOneChunk = Buffer.concat([
        Buffer.from(`${body.length.toString(16)}\r\n`),
        body,
        Buffer.from('\r\n0\r\n\r\n'),
      ])
      const requests = [
        { headers: [FLAG, BINARY], body },
        { headers: [FLAG, BINARY, CHUNKED], body: asOneChunk },
      ]

      for (const request of requests) {
        const report = await handlerReport(harness, request)
        assert.deepEqual(report, { status: 'payload_too_large', sha256: digestHex(body) })
      }
    },
  },
  {
    name: 'keeps what arrived of an aborted request',
    async run({ send, evidence }) {
      const abortAfterMs = 200
      await send(UNFINISHED, abortAfterMs)

      const [kept] = await evidence()
      assert.deepEqual([kept?.body.toString(), kept?.context.truncated], ['start', true])
      assert.match(String(kept?.context.notes), /aborted|ended before/)
    },
  },
  {
    name: 'waits only so long for a body',
    setup: { adapter: { bodyTimeoutMs: 100 } },
    async run({ send, evidence }) {
      const response = await send(UNFINISHED)
      assert.equal(response.status, 403)

      const [kept] = await evidence()
      assert.match(String(kept?.context.notes), /did not arrive within 100 ms/)
    },
  },
  {
    name: 'bounds the memory for bodies',
    setup: { adapter: { maxBufferedBytes: 1000 } },
    async run({ send, evidence }) {
      const headers = [FLAG, BINARY, 'Content-Length: 9000']
      const response = await send({ headers, body: filler(5000) })
      assert.equal(response.status, 403)

      const [kept] = await evidence()
      assert.match(String(kept?.context.notes), /memory/)
    },
  },
  {
    name: 'records the client behind a trusted proxy, and the proxy',
    setup: { adapter: { trustProxy: ['127.0.0.0/8', '10.0.0.0/8'] } },
    async run({ send, evidence }) {
      await send({ headers: [FLAG, 'X-Forwarded-For: 192.0.2.66, 203.0.113.7:4711, 10.0.0.2'] })
      await send({ headers: [FLAG, 'Forwarded: for="forged, for="[2001:DB8::1]:80";proto=https'] })

      const kept = await evidence(2)
      assert.deepEqual(
        kept.map(({ context }) => [context.ip, context.peer]),
        [
          ['203.0.113.7', '127.0.0.1'],
          ['2001:db8::1', '127.0.0.1'],
        ],
      )
    },
  },
  {
    name: 'ignores forwarded headers unless a proxy is trusted, and warns once',
    async run({ send, evidence, th }) {
      for (const client of ['192.0.2.1', '192.0.2.2']) {
        await send({ headers: [FLAG, `X-Forwarded-For: ${client}`] })
      }

      const kept = await evidence(2)
      assert.deepEqual(
        kept.map(({ context }) => context.ip),
        ['127.0.0.1', '127.0.0.1'],
      )
      const warnings = th.logged.filter(({ message }) => message.includes('trustProxy'))
      assert.equal(warnings.length, 1)
    },
  },
  {
    name: 'takes the scent from extractScent',
    setup: {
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
    async run({ send, evidence }) {
      const response = await send({})
      assert.equal(response.status, 403)

      const [kept] = await evidence()
      assert.deepEqual(
        [kept?.bytes.toString(), kept?.context.id, kept?.context.ip],
        ['{"a":2,"b":1}', 'own', '192.0.2.9'],
      )
    },
  },
]
