// The verifier in verifier/ was written from rfcs/0001-store-format.md alone. Where it and ours
// disagree, one of them is wrong, or the specification lacks something.

import { execFileSync, spawnSync } from 'node:child_process'
import {
  appendFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { parseCheckpoints } from '../../packages/core/src/chain/checkpoint.ts'
import { nodeSuite } from '../../packages/core/src/chain/node-suite.ts'
import { parseVerifierKey } from '../../packages/core/src/chain/verifier-key.ts'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import { nodeDisk } from '../../packages/core/src/store/files/disk.ts'
import { Lock } from '../../packages/core/src/store/files/lock.ts'
import { erase, flood, SMALL_CAPS } from '../support/custody.ts'
import { chainFiles, vaultFiles } from '../support/damage.ts'
import { asKeyHolder, FORGERIES } from '../support/forgery.ts'
import {
  cli,
  copyOf,
  DAY,
  filesUnder,
  keyOf,
  open,
  ROOT,
  SEED,
  saved,
  scratch,
  seeded,
  shiftedClock,
} from '../support/index.ts'

const FIXTURES = join(ROOT, 'test/fixtures')
const COUNTS = [
  'entries',
  'captured',
  'sightings',
  'gaps',
  'stored',
  'erased',
  'expired',
  'rollbackChecked',
]
const EDITS_PER_STORE = 150

const built = mkdtempSync(join(tmpdir(), 'tracehound-test-'))
const binary = join(built, 'verifier')
beforeAll(() => {
  const env = { ...process.env, GOCACHE: join(built, 'cache'), GOFLAGS: '-buildvcs=false' }
  execFileSync('go', ['build', '-o', binary, '.'], {
    cwd: join(ROOT, 'test/conformance/verifier'),
    env,
  })
})
afterAll(() => rmSync(built, { recursive: true }))

const pick = (from, names) => Object.fromEntries(names.map((name) => [name, from[name]]))

function theirs(dir, { keys, since }) {
  const flags = [...keys.flatMap((key) => ['-key', key]), ...(since ? ['-since', since] : [])]
  const { status, stdout } = spawnSync(binary, [...flags, dir], { encoding: 'utf8' })
  const found = JSON.parse(stdout)
  if (status === 1) return { code: 1 }
  return { code: status, ...pick(found, [...COUNTS, 'uncompared', 'unsealed', 'replayedFrom']) }
}

function ours(dir, { keys, since }) {
  const found = new Store(dir).verify({
    keys: keys.map((key) => parseVerifierKey(nodeSuite, key)),
    since: since ? parseCheckpoints(readFileSync(since, 'utf8')) : [],
  })
  if (found.problems.length > 0) return { code: 1 }
  return {
    code: found.ok ? 0 : 3,
    ...pick(found, COUNTS),
    uncompared: found.uncompared.length,
    unsealed: found.unsealed.length,
    replayedFrom: Object.fromEntries(
      found.logs.map((log) => [log.origin.slice(-16), log.replayedFrom]),
    ),
  }
}

/** Returns the exit code on which both agree. */
function agreed(dir, anchors, what = '') {
  const verdict = ours(dir, anchors)
  expect(theirs(dir, anchors), what).toEqual(verdict)
  return verdict.code
}

function fixture(name) {
  const path = (ending) => join(FIXTURES, 'format-1', name + ending)
  const keys = [readFileSync(path('.key.txt'), 'utf8').trim()]
  return { dir: copyOf(path('')), keys, since: path('.checkpoint.txt') }
}

/** A store of format 2 that has been through every command, with more evidence than its caps take. */
async function livedIn(rounds) {
  const app = open({ store: SMALL_CAPS, houndPool: {}, rateLimit: { maxRequests: 3 } })
  const { th, dir, take } = app
  for (const [ip, payload] of [
    [1, 'same'],
    [2, 'same'],
    [3, 'own'],
    ...Array(5).fill([4, 'flood']),
  ]) {
    take({ id: `from-${ip}`, source: { ip: `192.0.2.${ip}` }, payload })
  }
  await th.houndPool.drain()
  await th.flush()
  const keys = [await keyOf(dir)]
  await cli(dir, 'hold', '--ip', '192.0.2.1', '--case', 'one', '--reason', 'like 192.0.2.3')
  await cli(dir, 'hold', '--ip', '192.0.2.2')
  await cli(dir, 'reveal', '--trace-id', 'from-1')
  const since = saved((await cli(dir, 'checkpoint')).stdout)
  const order = {
    action: 'hold',
    time: 1,
    note: { actor: 'a', salt: '' },
    files: [{ file: 0, ranges: [0, 1] }],
  }
  writeFileSync(
    join(dir, 'inbox', th.auditChain.origin.slice(-16), 'a.order'),
    JSON.stringify(order),
  )
  await erase(dir, '--ip', '192.0.2.3')
  await cli(dir, 'key', 'rotate')
  await cli(dir, 'hold', 'release', '--ip', '192.0.2.2')
  th.shutdown()

  // The reveal began a second log. It is kept locked, so that the flood goes to the one with holds.
  const second = new Store(dir).logIds().find((id) => !th.auditChain.origin.endsWith(id))
  const lock = Lock.take({ disk: nodeDisk, dir }, second)
  const later = open({ store: { dir, ...SMALL_CAPS } })
  await flood(later, rounds)
  later.th.shutdown()
  lock.release()
  return { dir, keys, since }
}

async function withLostKey() {
  const { dir, keys, since } = await livedIn(1)
  rmSync(join(dir, 'key'))
  open({ store: { dir } }).th.shutdown()
  await erase(dir, '--ip', '192.0.2.4')
  open({ store: { dir, vault: { maxAgeMs: DAY } }, clock: shiftedClock(9 * DAY) }).th.shutdown()
  return { dir, keys: [...keys, await keyOf(dir)], since }
}

/** A copy with the entries and vault files that its original has pruned and dropped since. */
async function pulled() {
  const app = open({ store: SMALL_CAPS })
  const store = new Store(app.dir)
  const [id] = store.logIds()
  const links = []
  for (let round = 0; round < 100; round++) {
    await flood(app, 1)
    links.push(...store.outgoingLinks(store.committed(id), links.length))
  }
  const lastSegment = links.findLastIndex(({ entry }) => entry?.type === 'segment')
  const { text: checkpoint } = store.committed(id).checkpoint
  const copy = new Store(scratch())
  await copy.restoreLogs([
    {
      id,
      checkpoint,
      holds: () => [],
      links: () => links,
      linksFromLastSegment: () => links.slice(lastSegment),
    },
  ])
  expect(copy.verify().stored).toBeGreaterThan(store.verify().stored)
  return { dir: copy.dir, keys: [await keyOf(app.dir)], since: saved(checkpoint) }
}

const EDITS = [
  (bytes, at) => Buffer.from(bytes.with(at, bytes[at] ^ (1 << (at % 8)))),
  (bytes, at) => Buffer.from(bytes).fill(0, at, Math.min(bytes.length, at + 200)),
  (bytes, at) => bytes.subarray(0, at),
  (bytes, at) => Buffer.concat([bytes.subarray(0, at), Buffer.of(7), bytes.subarray(at)]),
  (bytes) => Buffer.concat([bytes, Buffer.from('more')]),
  () => undefined,
]

/** Its files were emptied around a hold, and have been named again by a release and by clearing. */
async function cleared() {
  const app = open({ store: { vault: SMALL_CAPS.vault } })
  const { th, dir, take } = app
  for (const id of ['stays', 'released', 'expires']) take({ id, payload: id })
  await th.flush()
  for (const id of ['stays', 'released']) await cli(dir, 'hold', '--trace-id', id)
  await flood(app, 40)
  th.shutdown()
  await cli(dir, 'hold', 'release', '--trace-id', 'released')
  await cli(dir, 'disk', 'clear', '--yes')
  return { dir, keys: [await keyOf(dir)] }
}

const STORES = {
  'the plain store of format 1': () => fixture('plain'),
  'the encrypted store of format 1': () => fixture('encrypted'),
  'a whole store of format 2': () => livedIn(2),
  'a pruned store of format 2': () => livedIn(150),
  'a store whose first key is lost': withLostKey,
  'a pulled store': pulled,
}

test.each(Object.keys(STORES))(
  'both verifiers agree on %s, also once it is tampered with',
  async (name) => {
    const { dir, ...anchors } = await STORES[name]()
    expect(agreed(dir, anchors)).toBe(0)
    expect(agreed(dir, { keys: [open().th.auditChain.verifierKey] })).toBe(1)

    const random = seeded(SEED)
    const paths = filesUnder(join(dir, 'logs'))
    let failures = 0
    for (let round = 0; round < EDITS_PER_STORE; round++) {
      const [path, edit] = [paths[random(paths.length)], random(EDITS.length)]
      const original = readFileSync(path)
      const at = random(original.length)
      const edited = EDITS[edit](original, at)
      if (edited) writeFileSync(path, edited)
      else rmSync(path)
      if (agreed(dir, anchors, `edit ${edit} at ${at} of ${path}`) === 1) failures++
      writeFileSync(path, original)
    }
    expect(failures).toBeGreaterThan(EDITS_PER_STORE / 2)

    const log = dirname(dirname(vaultFiles(dir)[0]))
    for (const file of [
      'notes',
      'chain/extra',
      'vault/0000000000000002',
      'vault/0000000000009999',
      '../x/y',
    ]) {
      for (const content of ['', 'planted']) {
        const copy = copyOf(dir)
        const path = join(log.replace(dir, copy), file)
        mkdirSync(dirname(path), { recursive: true })
        appendFileSync(path, content)
        agreed(copy, anchors, `"${content}" in ${file}`)
      }
    }
  },
)

test.each([
  'the plain store of format 1',
  'a whole store of format 2',
  'a pruned store of format 2',
])("both refuse what the key's holder forges in %s", async (name) => {
  const { dir, ...anchors } = await STORES[name]()
  for (const [forgery, [forge]] of Object.entries(FORGERIES)) {
    const copy = copyOf(dir)
    asKeyHolder(copy, forge)
    expect(agreed(copy, { keys: anchors.keys }, forgery), forgery).toBe(1)
  }
})

test('both count a trace by its first removal', async () => {
  const { dir, ...anchors } = await cleared()
  expect(agreed(dir, anchors)).toBe(0)
  expect(ours(dir, anchors)).toMatchObject({ stored: 1 })
  expect(ours(dir, anchors).expired).toBeGreaterThan(2)
})

test('both see a rollback, a rewrite and a deleted log, and agree on what cannot be compared', async () => {
  const first = open({ store: SMALL_CAPS })
  const { dir } = first
  const keys = [await keyOf(dir)]
  const checkpoint = () =>
    readFileSync(join(dirname(dirname(chainFiles(dir)[0])), 'checkpoint'), 'utf8')
  const older = copyOf(dir)
  const checkpoints = []
  for (let round = 0; round < 8; round++)
    await flood(first, 1).then(() => checkpoints.push(checkpoint()))
  const since = saved(checkpoints.join('\n'))
  expect(agreed(dir, { keys, since })).toBe(0)

  expect(agreed(older, { keys, since })).toBe(1)
  const rewriter = open({ store: { dir: older } })
  await flood(rewriter, 60)
  rewriter.th.shutdown()
  expect([agreed(older, { keys }), agreed(older, { keys, since })]).toEqual([0, 1])

  await flood(first, 150)
  open({ store: { dir } }).th.shutdown()
  first.th.shutdown()
  expect(agreed(dir, { keys, since })).toBe(3)
  rmSync(join(dir, 'logs', first.th.auditChain.origin.slice(-16)), { recursive: true })
  expect([agreed(dir, { keys }), agreed(dir, { keys, since })]).toEqual([0, 1])
})
