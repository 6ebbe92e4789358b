// Leaf files keep the loss of several entries in a row to those entries.

import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { createTestTracehound, flaggedScent } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { nodeDisk, noteOf, Store } from '../../packages/core/src/interfaces/store.ts'
import {
  addressOf,
  afterOnePass,
  chainFiles,
  destroy,
  eraseIn,
  framesOf,
  storeTraces,
} from '../support/damage.ts'
import { filesUnder, filesWith, scratch } from '../support/index.ts'

const DEFAULT_CHAIN = { chain: {} }

const leafFiles = (dir) => filesUnder(join(dir, 'leaves'))

async function provedEntries(dir) {
  const reader = await new Store(dir).read()
  const [log] = reader.logs
  const indexes = [...(log?.entries() ?? [])].map(({ index }) => index)
  const proofs = log?.proveEntries(new Set(indexes)) ?? []
  reader.close()
  return proofs.map(({ index }) => index)
}

async function hold(dir, traceId) {
  const store = new Store(dir)
  const reader = await store.read()
  const [log] = reader.logs
  const { files } = log.selectForHold({ traceId })
  await store.operator(store.findSigner({}), noteOf('case')).hold(log.id, files)
  reader.close()
}

/** Destroys the last file's frames from `from` up to `to`, and returns the indexes of the rest. */
function destroyFrames(dir, from, to) {
  const frames = framesOf(chainFiles(dir).at(-1))
  for (const frame of frames.splice(from, to - from)) destroy(frame)
  return frames.map(({ entry }) => entry.index)
}

test.each([
  ['first', 0, 4],
  ['middle', 7, 10],
  ['last', 12, 15],
])('the %s entries of the only chain file cost no other, in a backup too', async (_, from, to) => {
  const original = await storeTraces(0, 12, DEFAULT_CHAIN)
  const dir = join(scratch(), 'backup')
  await new Store(original).backup(dir)
  const rest = destroyFrames(dir, from, to)
  expect(await provedEntries(dir)).toEqual(rest)

  await eraseIn(dir, { ip: addressOf(2) })
  expect(filesWith(dir, addressOf(2))).toEqual([])
})

test.each([
  ['at the end', 3],
  ['before other entries', 5],
])('a hold that is lost with its note %s still protects', async (_, traces) => {
  const dir = await storeTraces(0, 3, DEFAULT_CHAIN)
  await hold(dir, 't1')
  if (traces > 3) await storeTraces(3, traces, { dir, ...DEFAULT_CHAIN })

  const at = framesOf(chainFiles(dir)[0]).findIndex(({ entry }) => entry.type === 'hold')
  const rest = destroyFrames(dir, at - 1, at + 1)
  expect(await provedEntries(dir)).toEqual(rest)
  await eraseIn(dir, { ip: addressOf(1) })
  expect(filesWith(dir, addressOf(1))).toHaveLength(1)
})

test('a hold counts in a vault file whose first entries are lost', async () => {
  const dir = await storeTraces(0, 3, DEFAULT_CHAIN, (number) => (number === 1 ? 'low' : 'high'))
  await hold(dir, 't2')
  const at = framesOf(chainFiles(dir)[0]).findIndex(({ entry }) => entry.type === 'vault')
  destroyFrames(dir, at, at + 2)
  for (const number of [1, 2]) await eraseIn(dir, { ip: addressOf(number) })
  expect([1, 2].map((number) => filesWith(dir, addressOf(number)).length)).toEqual([0, 1])
})

test('a wrong leaf file costs nothing, and the background check writes it again', async () => {
  const dir = await storeTraces(0, 6, DEFAULT_CHAIN)
  const [path] = leafFiles(dir)
  const original = readFileSync(path)
  writeFileSync(path, Buffer.alloc(original.length, 7))
  const [chain] = chainFiles(dir)
  const intact = readFileSync(chain)
  const rest = destroyFrames(dir, 4, 5)
  expect(await provedEntries(dir)).toEqual(rest)

  writeFileSync(chain, intact)
  await afterOnePass({ dir })
  expect(readFileSync(path).subarray(0, original.length)).toEqual(original)
})

test('leaf files go with the pruning of their chain file, and with their log', async () => {
  const dir = scratch()
  const th = createTestTracehound({
    disk: nodeDisk,
    rateLimit: false,
    store: { dir, chain: { maxBytes: 65_536 }, vault: { maxBytes: 65_536 } },
  })
  for (let round = 0; round < 25; round++) {
    for (let count = 0; count < 40; count++) th.agent.intercept(flaggedScent())
    await th.flush()
  }
  th.shutdown()
  const names = chainFiles(dir).map((path) => basename(path))
  const unpruned = names.filter((name) => !name.includes('-'))
  expect(unpruned.length).toBeLessThan(names.length)
  expect(leafFiles(dir).map((path) => basename(path))).toEqual(unpruned)

  const [log] = readdirSync(join(dir, 'logs'))
  rmSync(join(dir, 'logs', log), { recursive: true })
  await afterOnePass({ dir })
  expect(readdirSync(join(dir, 'leaves'))).not.toContain(log)
})

test('a commit does not depend on its leaf file', async () => {
  const dir = scratch()
  const open = (path, mode) => {
    if (path.includes('/leaves/')) throw Object.assign(new Error('refused'), { code: 'EIO' })
    return nodeDisk.open(path, mode)
  }
  const th = createTestTracehound({ disk: { ...nodeDisk, open }, store: { dir } })
  th.agent.intercept(flaggedScent())
  await th.flush()
  expect(th.snapshot().health).toBe('healthy')
  th.shutdown()
  expect(new Store(dir).verify()).toMatchObject({ ok: true, captured: 1 })
})
