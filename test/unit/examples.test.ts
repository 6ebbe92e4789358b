import { join } from 'node:path'
import { buildSync } from 'esbuild'
import { expect, test } from 'vitest'
import { background, listed, ROOT, run, scratch, until } from '../support/index.ts'
import { freePort } from '../support/servers.mjs'

const cwd = join(ROOT, 'examples')

test.each([
  'express.mjs',
  'fastify.mjs',
  'node.mjs',
  'koa.mjs',
  'hono.mjs',
  'fetch.mjs',
  'nest.ts',
])('examples/%s serves, and keeps a flagged request', async (name) => {
  const [dir, port] = [scratch(), await freePort()]
  const input = buildSync({ entryPoints: [join(cwd, name)], write: false }).outputFiles[0].text
  background(process.execPath, ['--input-type=module'], {
    cwd,
    input,
    env: { PORT: port, TRACEHOUND_DIR: dir },
  })
  const home = await until(() => fetch(`http://127.0.0.1:${port}/`).catch(() => undefined))
  expect([await home.json(), (await fetch(`http://127.0.0.1:${port}/.env`)).status]).toEqual([
    { status: 'clean' },
    403,
  ])
  expect(await until(async () => (await listed(dir))[0])).toMatchObject({
    ruleIds: ['api.honeypot'],
  })
})

test('the demo ends with verify naming the changed byte', async () => {
  const { code, stdout } = await run(process.execPath, [join(cwd, 'demo.mjs')])
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(
      /OK: .* 15 captured, 1 sighting[\s\S]*FAILED: log \w+, entry \d+, vault\/\d+: the evidence/,
    ),
  ])
})
