import { renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { encode } from '@msgpack/msgpack'
import { flaggedScent } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { BIN, background, cli, listed, scratch, until, verified } from '../support/index.ts'

const TOKEN = 'a-token-for-this-test'

async function collector(dir) {
  const running = background(
    process.execPath,
    [BIN, 'serve', '--dir', dir, '--port', '0', '--max-body-bytes', '300000'],
    { env: { TRACEHOUND_COLLECTOR_TOKEN: TOKEN } },
  )
  const [url] = await until(() => /http:\/\/127\.0\.0\.1:\d+/.exec(running.output.stderr))
  const post = async (body, headers) => {
    const response = await fetch(`${url}/v1/scents`, {
      method: 'POST',
      body: typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body),
      headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json', ...headers },
    })
    return {
      status: response.status,
      retryAfter: response.headers.get('retry-after'),
      ...(await response.json()),
    }
  }
  return { ...running, url, post }
}

test('answers once durable, and a retry adds nothing, even after kill -9', async () => {
  const dir = scratch()
  const batch = [
    flaggedScent({ payload: JSON.parse('{"__proto__":1}') }),
    flaggedScent({ id: undefined }),
    flaggedScent({ ingressBytes: 'AP8=' }),
  ]
  const first = await collector(dir)
  expect((await first.post(batch)).results.map(({ status }) => status)).toEqual(
    Array(3).fill('quarantined'),
  )
  first.child.kill('SIGKILL')
  await first.done
  const { post, child, done } = await collector(dir)
  expect((await post(batch)).results.map(({ reason }) => reason)).toEqual(Array(3).fill('retry'))
  const packed = flaggedScent({ ingressBytes: Uint8Array.of(1, 254) })
  expect(
    (await post(encode(packed), { 'content-type': 'application/msgpack' })).results,
  ).toMatchObject([{ id: packed.id, status: 'quarantined' }])
  child.kill('SIGTERM')
  expect((await done).code).toBe(0)
  expect(await verified(dir)).toMatchObject({ captured: 4, sightings: 0 })
  const revealed = async ({ id }) =>
    (await cli(dir, 'reveal', '--trace-id', id)).bytes.toString('latin1')
  expect([await revealed(batch[0]), await revealed(batch[2]), await revealed(packed)]).toEqual([
    '{"__proto__":1}',
    '\x00\xff',
    '\x01\xfe',
  ])
})

test('refuses what is unauthorised, malformed or too large, stores none of it, and describes its routes', async () => {
  const dir = scratch()
  expect(await cli(dir, 'serve')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('bearer token'),
  })
  const { post, url } = await collector(dir)
  expect((await post(flaggedScent(), { authorization: 'Bearer wrong' })).status).toBe(401)
  expect(await post([flaggedScent(), { ...flaggedScent(), source: {} }])).toMatchObject({
    status: 400,
    error: 'scent 1: source.ip must be a string',
  })
  const refusals = [
    await post('{'),
    await post('x', { 'content-type': 'text/plain' }),
    await post(Array(1001).fill(0)),
    await post(flaggedScent({ payload: 'x'.repeat(300_000) })),
  ]
  expect(refusals.map(({ status }) => status)).toEqual([400, 415, 413, 413])
  expect(await listed(dir)).toEqual([])
  const { paths } = await (await fetch(`${url}/openapi.json`)).json()
  const statuses = {}
  for (const [path, methods] of Object.entries(paths))
    statuses[path] = (await fetch(url + path, { method: Object.keys(methods)[0] })).status
  expect(statuses).toEqual({ '/v1/scents': 401, '/healthz': 200, '/metrics': 401 })
  expect(
    await (await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${TOKEN}` } })).text(),
  ).toContain('tracehound_collector_refusals_total{status="413"} 2')
})

test('answers 503 with Retry-After while the store fails, and stores the retry once', async () => {
  const dir = scratch()
  const { post, url } = await collector(dir)
  const scent = flaggedScent()
  renameSync(join(dir, 'tmp'), join(dir, 'moved'))
  writeFileSync(join(dir, 'tmp'), '')
  expect(await post(scent)).toMatchObject({ status: 503, retryAfter: '1' })
  expect((await fetch(`${url}/healthz`)).status).toBe(503)
  renameSync(join(dir, 'tmp'), join(dir, 'blocker'))
  await until(async () => (await post(scent)).status === 200)
  expect(await verified(dir)).toMatchObject({ captured: 1, sightings: 0 })
})
