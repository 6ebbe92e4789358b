// Damages a store at seeded places. Whatever a reader then shows must be what was stored, every
// proof must hold, and the loss must stay near the damage. DAMAGE_RUNS sets the number of places.

import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { expect, test } from 'vitest'
import { checkInclusion, leafHash } from '../../packages/core/src/chain/merkle.ts'
import { nodeSuite } from '../../packages/core/src/chain/node-suite.ts'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import { chainFiles, framesOf, storeTraces, vaultFiles } from '../support/damage.ts'
import { copyOf, ROOT, SEED, seeded } from '../support/index.ts'

const RUNS = Number(process.env.DAMAGE_RUNS ?? 18)
const SECTOR_BYTES = 512
const TIMEOUT = { timeout: 3_600_000 }

/** Everything that a reader shows of the store's one log. */
async function shownOf(dir) {
  const reader = await new Store(dir).read()
  try {
    const [log] = reader.logs
    const entries = new Map([...(log?.entries() ?? [])].map((entry) => [entry.index, entry]))
    const evidence = new Map()
    for (const capture of reader.captures()) {
      const bytes = capture.readEvidence()
      if (capture.context && bytes instanceof Uint8Array) {
        evidence.set(capture.context.id, Buffer.from(bytes).toString())
      }
    }
    const proofs = log?.proveEntries(new Set(entries.keys())) ?? []
    const falseProofs = proofs.filter(
      ({ bytes, index, path }) =>
        !checkInclusion(
          nodeSuite,
          leafHash(nodeSuite, bytes),
          index,
          path,
          log.committed.checkpoint,
        ),
    )
    expect(falseProofs).toEqual([])
    const texts = new Map([...entries].map(([index, entry]) => [index, JSON.stringify(entry)]))
    return { entries: texts, evidence, proofs: proofs.length, damaged: reader.damaged }
  } finally {
    reader.close()
  }
}

/** Reads the store while the file has this content, checks what is shown, and says what is lost. */
async function lossWith({ dir, intact }, path, content, what) {
  const original = readFileSync(path)
  if (content) writeFileSync(path, content)
  else rmSync(path)
  const shown = await shownOf(dir)
  const { problems } = new Store(dir).verify()
  writeFileSync(path, original)

  const lost = {}
  for (const kind of ['entries', 'evidence']) {
    const wrong = [...shown[kind]].filter(([key, value]) => intact[kind].get(key) !== value)
    expect(wrong, what).toEqual([])
    lost[kind] = [...intact[kind].keys()].filter((key) => !shown[kind].has(key))
  }
  expect(problems, what).toHaveLength(1)
  expect(shown.damaged.length, what).toBeGreaterThan(0)
  return { ...lost, unproved: shown.entries.size - shown.proofs }
}

function flipped(path, at, bit) {
  const bytes = readFileSync(path)
  bytes[at] ^= 1 << bit
  return bytes
}

async function storeOf(traces, store, severityOf) {
  const dir = await storeTraces(0, traces, store, severityOf)
  return { dir, intact: await shownOf(dir) }
}

/** Its state does not have the last hash of each chain file. */
async function releasedStore() {
  const dir = copyOf(join(ROOT, 'test/fixtures/format-1/plain'))
  rmSync(join(dir, 'logs', '427c21f73e344863'), { recursive: true })
  return { dir, intact: await shownOf(dir) }
}

/** Its old chain files are pruned, and keep the entries of a few critical captures. */
async function prunedStore() {
  const caps = { chain: { maxBytes: 65_536 } }
  const store = await storeOf(260, caps, (number) => (number % 20 ? 'low' : 'critical'))
  expect(chainFiles(store.dir).some((path) => basename(path).includes('-'))).toBe(true)
  return store
}

test('one bad bit costs at most its entry, and no proof of another', TIMEOUT, async () => {
  const random = seeded(SEED)
  for (const store of [
    await storeOf(3),
    await storeOf(70),
    await prunedStore(),
    await releasedStore(),
  ]) {
    const files = chainFiles(store.dir).map(framesOf)
    // The first and last frames of a file are hard cases, and so are a frame's length and header.
    const edges = [files[0], files.at(-1)].flatMap((frames) => [frames[0], frames.at(-1)])
    for (let run = 0; run < RUNS; run++) {
      const frames = files[random(files.length)]
      const { path, offset, end, entry } =
        run % 2 ? frames[random(frames.length)] : edges[random(4)]
      const at = offset + random(Math.min(end - offset, [4, 80, end][run % 3]))
      const bit = random(8)
      const what = `bit ${bit} of byte ${at - offset} in ${entry?.type} ${entry?.index}`
      const lost = await lossWith(store, path, flipped(path, at, bit), what)
      expect(lost, what).toMatchObject({ entries: entry ? [entry.index] : [], unproved: 0 })
      expect(lost.evidence.length, what).toBeLessThanOrEqual(
        entry?.type === 'capture' ? entry.serials.length : 0,
      )
    }
  }
})

test(
  'a zeroed sector, a short or a missing chain file costs its own entries, or a pruned file',
  TIMEOUT,
  async () => {
    const random = seeded(SEED)
    for (const store of [await storeOf(120), await prunedStore()]) {
      const paths = chainFiles(store.dir)
      for (let run = 0; run < RUNS; run++) {
        const path = paths[random(paths.length)]
        const bytes = readFileSync(path)
        const at = random(bytes.length - 8)
        const zeroed = Buffer.from(bytes).fill(0, at, Math.min(at + SECTOR_BYTES, bytes.length))
        const what = `${['zeroed', 'cut', 'removed'][run % 3]} at ${at} of ${basename(path)}`
        const isPruned = basename(path).includes('-')
        const [from, to] = [
          [at, at + SECTOR_BYTES],
          [at, bytes.length],
          [0, bytes.length],
        ][run % 3]
        const own = framesOf(path)
          .filter(({ offset, end }) => isPruned || (end > from && offset < to))
          .map(({ entry }) => entry?.index)
        const lost = await lossWith(store, path, [zeroed, bytes.subarray(0, at)][run % 3], what)
        expect(own, what).toEqual(expect.arrayContaining(lost.entries))
        if (!isPruned) expect(lost.unproved, what).toBe(0)
      }
    }
  },
)

test('an entry that is all zeros costs only itself, unless it is the last', TIMEOUT, async () => {
  for (const store of [await storeOf(2), await storeOf(25)]) {
    const frames = chainFiles(store.dir).flatMap((path) => framesOf(path).slice(0, 4))
    for (const { path, offset, end, entry } of frames.slice(0, -1)) {
      // In a log of one file, only the first entry has the key, so that much of it is spared.
      const from = entry.index === 0 ? end - 40 : offset
      const lost = await lossWith(store, path, readFileSync(path).fill(0, from, end), entry.type)
      expect(lost, entry.type).toMatchObject({ entries: [entry.index], unproved: 0 })
    }
  }
})

test('one bad bit in the vault costs one record', TIMEOUT, async () => {
  const random = seeded(SEED)
  const store = await storeOf(30)
  const [path] = vaultFiles(store.dir)
  for (let run = 0; run < RUNS; run++) {
    const at = random(readFileSync(path).length)
    const lost = await lossWith(store, path, flipped(path, at, random(8)), `byte ${at}`)
    expect(lost, `byte ${at}`).toMatchObject({ entries: [], evidence: { length: 1 }, unproved: 0 })
  }
})
