import { appendFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { decode } from '@msgpack/msgpack'
import fc from 'fast-check'
import { createTestTracehound, flaggedScent } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import { nodeDisk } from '../../packages/core/src/store/files/disk.ts'
import {
  cli,
  copyOf,
  filesUnder,
  flipByte,
  keyOf,
  open,
  SEED,
  saved,
  scratch,
  sha256,
  verified,
} from '../support/index.ts'

const KEY = 'PRIVATE+KEY+example+fcbb9f61+AQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEB'

async function storeWith(rounds, store = {}) {
  const { th, dir, take } = open({ store, quarantine: { maxCount: 5 } })
  for (let round = 0; round < rounds; round++) {
    for (const severity of ['high', 'critical', 'high', 'low'])
      take({ payload: `${round}${severity}`.repeat(rounds * 2), threat: { severity } })
    await th.flush()
  }
  th.shutdown()
  return dir
}

function frames(bytes) {
  const found = []
  for (let at = 0; at < bytes.length; at += found.at(-1).length)
    found.push(bytes.subarray(at, at + 4 + (bytes.readUInt32BE(at) || 33)))
  return found
}

/** Returns what verify says while the file has this content. */
function withContent(dir, path, content) {
  const original = readFileSync(path)
  if (content) writeFileSync(path, content)
  else rmSync(path)
  const verdict = new Store(dir).verify()
  writeFileSync(path, original)
  return verdict
}

test('every changed byte of a small store is found, in its file', async () => {
  const dir = await storeWith(1)
  for (const path of filesUnder(join(dir, 'logs'))) {
    const original = readFileSync(path)
    for (const at of original.keys()) {
      const { problems } = withContent(
        dir,
        path,
        Buffer.from(original.with(at, original[at] ^ (1 << (at % 8)))),
      )
      expect(problems.length, `byte ${at} of ${path}`).toBe(1)
      if (path.includes('vault')) expect(path).toContain(problems[0].file)
    }
  }
})

test('any edit of a pruned store fails with a place, or shows as an unsealed tail', async () => {
  const dir = await storeWith(70, { vault: { maxBytes: 65_536 }, chain: { maxBytes: 65_536 } })
  const paths = filesUnder(join(dir, 'logs'))
  expect(paths.some((path) => /chain\/\d+-/.test(path))).toBe(true)
  const edits = {
    change: (bytes, at) =>
      Buffer.from(bytes.with(at % bytes.length, bytes[at % bytes.length] ^ 0x20)),
    removeByte: (bytes, at) =>
      Buffer.concat([
        bytes.subarray(0, at % bytes.length),
        bytes.subarray((at % bytes.length) + 1),
      ]),
    addByte: (bytes, at) =>
      Buffer.concat([
        bytes.subarray(0, at % bytes.length),
        Buffer.of(7),
        bytes.subarray(at % bytes.length),
      ]),
    append: (bytes) => Buffer.concat([bytes, Buffer.from('more')]),
    truncate: (bytes, at) => bytes.subarray(0, at % bytes.length),
    removeFile: () => undefined,
    otherFile: (_, at) => readFileSync(paths[at % paths.length]),
    removeEntry: (bytes, at) =>
      Buffer.concat(frames(bytes).toSpliced(at % frames(bytes).length, 1)),
    repeatEntry: (bytes, at) =>
      Buffer.concat(
        frames(bytes).flatMap((frame, index, all) =>
          index === at % all.length ? [frame, frame] : [frame],
        ),
      ),
    reorder: (bytes) => Buffer.concat(frames(bytes).reverse()),
  }
  fc.assert(
    fc.property(
      fc.constantFrom(...paths),
      fc.constantFrom(...Object.keys(edits)),
      fc.nat(),
      (path, edit, at) => {
        fc.pre(path.includes('chain') || !/Entry|reorder/.test(edit))
        const content = edits[edit](readFileSync(path), at)
        fc.pre(!content?.equals(readFileSync(path)))
        const { ok, problems, unsealed } = withContent(dir, path, content)
        if (ok) expect(path).toContain(unsealed[0].file)
        else
          expect(problems[0]).toMatchObject({ log: expect.any(String), file: expect.any(String) })
      },
    ),
    { seed: SEED, numRuns: 400 },
  )
  for (const name of ['chain/extra', 'vault/0000000000000000', 'notes', 'more/file']) {
    const copy = copyOf(dir)
    const path = join(
      copy,
      relative(dir, dirname(paths.find((each) => each.endsWith('checkpoint')))),
      name,
    )
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, 'planted')
    expect(new Store(copy).verify().ok, name).toBe(false)
  }
})

test('verify names the log, entry and cause, and exits 1', async () => {
  const dir = await storeWith(2)
  flipByte(
    filesUnder(dir).find((path) => path.includes('vault')),
    20,
  )
  const { code, stdout } = await cli(dir, 'verify')
  expect(code).toBe(1)
  expect(stdout).toMatch(
    /^FAILED: log \w{16}, entry \d+, vault\/\d+: the context at byte 0 was changed/,
  )
})

test('a rollback, a rewrite and a deleted log fail under --since', async () => {
  const dir = await storeWith(2)
  const older = copyOf(dir)
  await storeWith(1, { dir })
  const since = saved(`\ufeff${(await cli(dir, 'checkpoint')).stdout.replaceAll('\n', '\r\n')}`)
  await storeWith(1, { dir })
  expect(await verified(dir, '--since', since)).toMatchObject({ anchored: true })
  expect(await verified(older)).toMatchObject({ anchored: false })
  const cause = async (store) =>
    (await cli(store, 'verify', '--json', '--since', since)).json.problems[0].cause
  expect(await cause(older)).toContain('rolled back')
  expect(await cause(await storeWith(3, { dir: older }))).toContain('rewritten')
  rmSync(join(dir, 'logs'), { recursive: true })
  expect(await cause(dir)).toContain('the log is gone')
})

test('a store signed anew passes only unanchored, and says so', async () => {
  const key = await keyOf(await storeWith(1))
  const forged = await storeWith(1)
  expect((await cli(forged, 'verify')).stdout).toContain('Not anchored')
  expect(await cli(forged, 'verify', '--key', key)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('not a trusted key'),
  })
  const checkpoint = filesUnder(forged).find((path) => path.endsWith('checkpoint'))
  writeFileSync(checkpoint, readFileSync(checkpoint, 'utf8').replace(/—.*\n/, ''))
  expect((await cli(forged, 'verify')).code).toBe(1)
})

test('recovery sets a torn tail aside, records its hash, and signs none of it', async () => {
  const dir = await storeWith(1)
  const chain = filesUnder(dir).find((path) => path.includes('chain'))
  appendFileSync(chain, 'torn bytes')
  expect((await verified(dir)).unsealed).toMatchObject([{ length: 10 }])
  await storeWith(1, { dir })
  expect((await verified(dir)).unsealed).toEqual([])
  expect(
    frames(readFileSync(chain))
      .map((frame) => decode(frame.subarray(4)))
      .find(({ type }) => type === 'recover').fragments,
  ).toMatchObject([{ length: 10, sha256: sha256('torn bytes'), kept: true }])
  expect(filesUnder(join(dir, 'aside')).map((path) => readFileSync(path, 'utf8'))).toEqual([
    'torn bytes',
  ])
})

test('a log that fails its check is left untouched, and a new one takes the writes', async () => {
  const dir = await storeWith(1)
  const paths = filesUnder(join(dir, 'logs'))
  flipByte(
    paths.find((path) => path.includes('chain')),
    700,
  )
  const before = paths.map((path) => sha256(readFileSync(path)))
  const { th, take } = open({ store: { dir } })
  const id = take()
  await th.flush()
  expect(th.snapshot().reasons).toMatchObject([{ code: 'log_damaged' }])
  expect(paths.map((path) => sha256(readFileSync(path)))).toEqual(before)
  expect(await cli(dir, 'inspect', '--json')).toMatchObject({ code: 1, json: { traceId: id } })
})

test('the same scents, clock and key give the same bytes, which another MessagePack decoder reads', () => {
  const [chain, again] = [scratch(), scratch()].map((dir) => {
    const th = createTestTracehound({ disk: nodeDisk, store: { dir, key: KEY } })
    for (const id of ['a', 'b', 'c'])
      th.agent.intercept(flaggedScent({ id, timestamp: 1, payload: id === 'b' ? 1 : 2 }))
    th.shutdown()
    return readFileSync(filesUnder(dir).find((path) => path.includes('chain')))
  })
  expect(again).toEqual(chain)
  const entries = frames(chain).map((frame) => ({
    ...decode(frame.subarray(4)),
    hash: sha256(Buffer.concat([Buffer.of(0), frame.subarray(4)])),
  }))
  expect(entries.map(({ type }) => type)).toEqual([
    'segment',
    'open',
    'vault',
    'capture',
    'sighting',
    'close',
  ])
  expect(entries.map(({ prev }) => Buffer.from(prev).toString('hex'))).toEqual([
    '00'.repeat(32),
    ...entries.slice(0, -1).map(({ hash }) => hash),
  ])
  // Pinned: if this changes, so has the format.
  expect(sha256(chain)).toMatchInlineSnapshot(
    `"2364868fb5ad09e80f666ef235241d3a421dee3ed6c9f244e1ff31ccdb20dcb7"`,
  )
})
