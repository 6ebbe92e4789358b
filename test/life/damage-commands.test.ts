// The commands work on what is intact in a damaged store, and say what is not.

import { readFileSync, rmSync, truncateSync } from 'node:fs'
import { join } from 'node:path'
import { generateIdentity, identityToRecipient } from 'age-encryption'
import { expect, test } from 'vitest'
import { nodeDisk, Store } from '../../packages/core/src/interfaces/store.ts'
import {
  addressOf,
  chainFiles,
  destroy,
  framesOf,
  lastFrameOf,
  storeTraces,
  vaultFiles,
  zero,
} from '../support/damage.ts'
import { cli, filesWith, flipByte, keyOf, saved } from '../support/index.ts'

const erase = (dir, ...flags) => cli(dir, 'erase', '--reason', 'asked', '--yes', '--json', ...flags)
const hold = (dir, id) => cli(dir, 'hold', '--trace-id', id, '--reason', 'case', '--json')
const reveal = (dir, id, ...flags) => cli(dir, 'reveal', '--trace-id', id, ...flags)

test('after a bad bit in an old chain file, the rest is listed, revealed, proved and erased', async () => {
  const dir = await storeTraces(0, 70)
  const key = await keyOf(dir)
  const { path, end, entry } = framesOf(chainFiles(dir)[0])[10]
  flipByte(path, end - 20)

  const listing = await cli(dir, 'inspect', '--json')
  expect(listing).toMatchObject({ code: 1, lines: { length: 69 } })
  expect(listing.stderr).toMatch(
    new RegExp(`log \\w{16}, chain/0{16}: entry ${entry.index} cannot`),
  )
  expect(await reveal(dir, 't69')).toMatchObject({ code: 1, stdout: '"p69"' })

  const lost = await reveal(dir, `t${entry.serials[0]}`)
  expect(lost).toMatchObject({ code: 1, stdout: '' })
  expect(lost.stderr).toContain('may be in a damaged part')
  expect(lost.stderr).not.toMatch(/no trace|no evidence matches/)

  const proof = saved((await cli(dir, 'prove', '--trace-id', 't0')).stdout)
  expect((await cli(dir, 'verify', proof, '--key', key)).code).toBe(0)

  const erased = await erase(dir, '--ip', addressOf(68))
  expect(erased).toMatchObject({ code: 1, json: { captures: 1 } })
  expect(erased.stderr).toContain('records that match may remain')
  expect(filesWith(dir, addressOf(68))).toEqual([])

  const place = { file: 'chain/0000000000000000', firstEntry: 10, lastEntry: 10 }
  expect(await cli(dir, 'verify', '--json')).toMatchObject({
    code: 1,
    json: { problems: [{ entry: 10 }], damage: [place] },
  })
})

test('a log whose last file is damaged is read, and its erasure is recorded in another log', async () => {
  const dir = await storeTraces(0, 4)
  await hold(dir, 't1')
  const { path, end } = lastFrameOf(dir, 'hold')
  flipByte(path, end - 8)
  const before = readFileSync(path)

  expect(await erase(dir, '--ip', addressOf(2))).toMatchObject({ code: 1, json: { captures: 1 } })
  expect(filesWith(dir, addressOf(2))).toEqual([])
  expect((await erase(dir, '--trace-id', 't1')).stderr).toContain('all that matches is held')
  expect((await hold(dir, 't3')).stderr).toContain('too damaged to record the hold of 1 capture')
  expect(readFileSync(path)).toEqual(before)

  const { lines } = await cli(dir, 'inspect', '--json', '--all')
  expect(lines.map(({ traceId, state }) => traceId ?? state)).toEqual(['t0', 't1', 'erased', 't3'])

  flipByte(path, lastFrameOf(dir, 'hold').offset + 4)
  const cleared = await cli(dir, 'disk', 'clear', '--reason', 'done', '--yes')
  expect(cleared).toMatchObject({ code: 0, stdout: expect.stringContaining('Held evidence stays') })
  expect(cleared.stderr).toMatch(/Another log records the clearing of 1 log.*held, or may be/s)
  expect(filesWith(dir, addressOf(1))).toHaveLength(1)
})

test('an entry that may have been a hold still protects, and a lost erasure stays erased', async () => {
  const dir = await storeTraces(0, 3)
  await erase(dir, '--trace-id', 't0')
  await hold(dir, 't1')
  await storeTraces(3, 4, { dir })
  for (const frame of [lastFrameOf(dir, 'hold'), lastFrameOf(dir, 'erase')]) destroy(frame)

  expect((await erase(dir, '--trace-id', 't1')).stderr).toContain('a lost entry may be a hold')
  expect((await reveal(dir, 't1')).stdout).toBe('"p1"')
  expect((await reveal(dir, 't0')).stdout).toBe('')
  expect((await erase(dir, '--trace-id', 't3')).json).toMatchObject({ captures: 1 })
})

test('a short and a missing vault file cost their own records, and verify counts them', async () => {
  const severities = ['low', 'medium', 'high']
  const dir = await storeTraces(0, 9, {}, (number) => severities[number % 3])
  const [low, medium] = vaultFiles(dir)
  rmSync(low)
  truncateSync(medium, readFileSync(medium).length - 20)

  const { code, lines, stderr } = await cli(dir, 'inspect', '--json')
  expect([code, lines.map(({ traceId, state }) => traceId ?? state).join(' ')]).toEqual([
    1,
    'damaged t1 t2 damaged t4 t5 damaged damaged t8',
  ])
  expect(stderr).toMatch(/vault\/0{16}: records of entries \d+ to \d+ are damaged or missing/)
  expect((await cli(dir, 'verify', '--json')).json).toMatchObject({
    problems: { length: 1 },
    damage: [{ records: 6 }, { records: 2 }],
  })
  expect(await erase(dir, '--ip', addressOf(4))).toMatchObject({ code: 1, json: { captures: 1 } })
  expect(filesWith(dir, addressOf(4))).toEqual([])
})

test('a bad bit in the entry of a data key costs no record', async () => {
  const identity = await generateIdentity()
  const dir = await storeTraces(0, 2, { recipients: [await identityToRecipient(identity)] })
  const { path, end } = lastFrameOf(dir, 'vault')
  flipByte(path, end - 5)
  expect((await reveal(dir, 't1', '--identity', saved(identity))).stdout).toBe('"p1"')
})

test('a trace whose proof was lost with other entries and their leaves is revealed, and prove says why', async () => {
  const dir = await storeTraces(0, 90)
  rmSync(join(dir, 'leaves'), { recursive: true })
  zero(chainFiles(dir)[1], 2048, 4096)
  expect((await reveal(dir, 't0')).stdout).toBe('"p0"')
  expect(await cli(dir, 'prove', '--trace-id', 't0')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('its proof needs the hashes of lost entries'),
  })

  const [html, jsonl] = ['case.html', 'all.jsonl'].map((name) => saved('', name))
  for (const path of [html, jsonl]) rmSync(path)
  const caseFile = await cli(dir, 'export', '--out', html, '--json')
  const lines = await cli(dir, 'export', '--out', jsonl, '--json')
  const leftOut = lines.json.items - caseFile.json.items
  expect(caseFile.stderr).toContain(`cannot have the ${leftOut} traces`)
  expect((await cli(dir, 'verify', html, '--key', await keyOf(dir))).code).toBe(0)
})

test('a sector that the disk cannot read costs only the records in it', async () => {
  const dir = await storeTraces(0, 90)
  const inVault = new Set()
  const disk = {
    ...nodeDisk,
    open(path, mode) {
      const file = nodeDisk.open(path, mode)
      if (path.includes('/vault/')) inVault.add(file)
      return file
    },
    read(file, into, position) {
      if (inVault.has(file) && position < 4096) throw Object.assign(new Error(), { code: 'EIO' })
      return nodeDisk.read(file, into, position)
    },
  }
  const reader = await new Store(dir, disk).read()
  const states = [...reader.captures()].map(({ state }) => state)
  reader.close()
  expect([states[0], states.at(-1), reader.damaged.length]).toEqual(['damaged', 'stored', 1])
})
