import { join } from 'node:path'
import { expect, test } from 'vitest'
import { cli, keyOf, open, run, saved, scratch } from '../support/index.ts'

test("Go's sumdb accepts our checkpoints, inclusion proofs and consistency proofs, and no forged one", async () => {
  const binary = join(scratch(), 'check')
  expect(
    await run('go', ['build', '-o', binary, 'conformance/check.go'], {
      env: { GO111MODULE: 'off', GOPATH: '/usr/share/gocode', GOCACHE: scratch() },
    }),
  ).toMatchObject({ code: 0 })
  const { th, dir, take } = open()
  const history = []
  for (let round = 0; round < 14; round++)
    history.push({ id: take(), old: await th.flush().then(() => th.auditChain.checkpoint) })
  const key = await keyOf(dir)
  const go = async (...args) => (await run(binary, args)).stdout.trim()
  for (const { id, old } of history) {
    const inclusion = (await cli(dir, 'prove', '--trace-id', id)).stdout
    const consistency = (await cli(dir, 'prove', '--since', saved(old))).stdout
    expect([await go(key, inclusion), await go(key, consistency, old)]).toEqual(['ok', 'ok'])
    expect(await go(key, inclusion.replace(/index \d+/, 'index 0'))).toBe(
      'invalid transparency proof',
    )
  }
  await cli(dir, 'key', 'rotate')
  const rotated = (await cli(dir, 'prove', '--trace-id', history[0].id)).stdout
  expect([await go(await keyOf(dir), rotated), await go(key, rotated)]).toEqual([
    'ok',
    'note has no verifiable signatures',
  ])
})
