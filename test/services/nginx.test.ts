import { chmodSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import {
  BIN,
  background,
  cli,
  filesWith,
  listed,
  ROOT,
  saved,
  scratch,
  start,
  until,
} from '../support/index.ts'
import { freePort } from '../support/servers.mjs'

test("a request that ModSecurity blocks, under the docs' configuration, reaches inspect with its rule and exact body", async () => {
  const [port, appPort, prefix, dir] = [await freePort(), await freePort(), scratch(), scratch()]
  chmodSync(prefix, 0o755)
  background(process.execPath, [join(ROOT, 'examples/fastify.mjs')], {
    env: { PORT: appPort, TRACEHOUND_DIR: scratch() },
  })
  const configuration = readFileSync(join(ROOT, 'examples/nginx/nginx.conf'), 'utf8')
    .replace(':8080', `:${port}`)
    .replace(':3000', `:${appPort}`)
  const nginx = start(
    '/usr/sbin/nginx',
    ['-p', prefix, '-e', 'stderr', '-c', saved(configuration)],
    { cwd: prefix },
  )
  onTestFinished(() => nginx.child.kill() && nginx.done)
  background(process.execPath, [BIN, 'import', '--follow', '--dir', dir, join(prefix, 'audit.log')])
  const url = `http://127.0.0.1:${port}/`
  await until(() =>
    fetch(url).then(
      ({ ok }) => ok,
      () => void expect(nginx.child.exitCode, nginx.output.stderr).toBe(null),
    ),
  )

  const body = Buffer.from("user=caf\xe9' OR 1=1--\x00&note=one\r\ntwo\n\n", 'latin1')
  expect(
    (
      await fetch(url, {
        method: 'POST',
        body,
        headers: { 'content-type': 'application/x-www-form-urlencoded', cookie: 'session=planted' },
      })
    ).status,
  ).toBe(403)
  const item = await until(async () =>
    (await listed(dir, '--rule', '942100')).find(({ analysis }) => analysis),
  )
  expect(item).toMatchObject({
    provider: 'modsecurity',
    category: 'injection',
    truncated: false,
    source: { ip: '127.0.0.1' },
  })
  const { bytes } = await cli(dir, 'reveal', '--trace-id', item.traceId)
  expect([bytes.subarray(bytes.indexOf('\r\n\r\n') + 4), filesWith(dir, 'planted')]).toEqual([
    body,
    [],
  ])
})
