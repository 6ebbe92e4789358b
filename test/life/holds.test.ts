// Holds that are named, listed and independent of each other.

import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import {
  holdsInState,
  noteOf,
  planHold,
  planRelease,
  Store,
} from '../../packages/core/src/interfaces/store.ts'
import { erase, holds, SMALL_CAPS, storeOf } from '../support/custody.ts'
import {
  cli,
  copyOf,
  DAY,
  filesWith,
  listed,
  open,
  ROOT,
  SEED,
  verified,
} from '../support/index.ts'

const [ANN, BOB, EVE] = ['192.0.2.1', '192.0.2.2', '192.0.2.3']
const SHARED_BYTES = [
  ['first', ANN, 'EXPLOIT'],
  ['repeat', BOB, 'EXPLOIT'],
  ['other', EVE],
]

const hold = (dir, ...args) => cli(dir, 'hold', '--json', ...args)
const release = (dir, ...args) => cli(dir, 'hold', 'release', '--json', ...args)
const heldIds = async (dir, ...args) =>
  (await listed(dir, ...args)).filter(({ held }) => held).map(({ traceId }) => traceId)

test('releasing one case leaves another on the same bytes, beside a running application', async () => {
  const dir = storeOf(SHARED_BYTES)
  open({ store: { dir } })
  await hold(dir, '--case', 'Smith v. Jones', '--ip', BOB, '--reason', 'subpoena')
  await hold(dir, '--case', '88', '--trace-id', 'first', '--trace-id', 'other')
  expect(await holds(dir)).toMatchObject([
    {
      case: 'Smith v. Jones',
      captures: 1,
      sightings: 1,
      reason: 'subpoena',
      actor: expect.any(String),
    },
    { case: '88', captures: 2, sightings: 1 },
  ])
  expect((await cli(dir, 'hold', 'list')).stdout).toMatch(
    /Smith v\. Jones +1 +1 .* subpoena\n88 +2/,
  )
  expect(filesWith(dir, 'Smith').map((path) => path.includes('/vault/'))).toEqual([true])

  expect(await release(dir, '--ip', BOB)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--case'),
  })
  expect(await release(dir, '--case', '89')).toMatchObject({ code: 3, stdout: '' })
  expect((await release(dir, '--case', '88')).json).toMatchObject({
    captures: 2,
    stillHeldBy: ['Smith v. Jones'],
  })
  expect((await erase(dir, '--ip', ANN, '--ip', EVE)).json).toMatchObject({ captures: 1, held: 1 })
  expect((await cli(dir, 'reveal', '--trace-id', 'repeat')).stdout).toBe('"EXPLOIT"')

  await release(dir, '--case', 'Smith v. Jones')
  expect(await cli(dir, 'hold', 'list')).toMatchObject({ code: 3, stdout: '' })
  expect((await erase(dir, '--ip', ANN)).code).toBe(0)
  await verified(dir)
})

test('holds with no case are independent too, however often one is released', async () => {
  const dir = storeOf(SHARED_BYTES)
  for (const ip of [BOB, ANN, ANN]) await hold(dir, '--ip', ip)
  expect(await holds(dir)).toMatchObject([{ case: null }, { placings: { length: 2 } }])

  for (const flags of [
    ['--ip', ANN],
    ['--ip', ANN],
    ['--trace-id', 'first'],
  ]) {
    expect((await release(dir, ...flags)).code).toBe(0)
    expect(await heldIds(dir)).toEqual(['first'])
  }
  await release(dir, '--trace-id', 'repeat')
  expect(await heldIds(dir)).toEqual([])
})

test('a flag that is given twice holds both values, and one of them can be released', async () => {
  const dir = storeOf(SHARED_BYTES)
  expect((await hold(dir, '--case', 'a', '--ip', ANN, '--ip', EVE)).json.captures).toBe(2)
  await release(dir, '--case', 'a', '--ip', ANN)
  expect(await heldIds(dir)).toEqual(['other'])
  expect((await hold(dir, '--case', 'a', '--case', 'b', '--ip', ANN)).code).toBe(2)
  expect((await hold(dir, '--case', ' ', '--ip', ANN)).code).toBe(2)
})

test.each(['plain', 'encrypted'])(
  'a hold of release 0.1.0 in the %s store outlasts a case',
  async (name) => {
    const fixtures = join(ROOT, 'test/fixtures/format-1')
    const dir = copyOf(join(fixtures, name))
    const identity = ['--identity', join(fixtures, 'identity.txt')]
    const before = await heldIds(dir, ...identity)
    expect(before).toContain('held')

    await hold(dir, '--case', 'new', '--trace-id', 'held')
    const [earlier, added] = await holds(dir)
    expect([earlier.id, added.case]).toEqual(['earlier', name === 'plain' ? 'new' : null])
    await release(dir, '--case', added.id)
    await cli(dir, 'disk', 'clear', '--yes')
    expect(await heldIds(dir, ...identity)).toEqual(before)

    await release(dir, '--trace-id', 'held')
    expect(await heldIds(dir, ...identity)).not.toContain('held')
    await verified(dir)
  },
)

test('a trace is held exactly while some hold is for it, or for a trace with its bytes', async () => {
  const traces = Array.from({ length: 9 }, (_, at) => [`t${at}`, `192.0.2.${at % 4}`, `p${at % 3}`])
  const original = storeOf(traces)
  const selector = fc.oneof(
    fc.constantFrom(...traces).map(([traceId]) => ({ traceId })),
    fc.constantFrom(...traces).map(([, ip]) => ({ ip })),
  )
  const step = fc.record({
    action: fc.constantFrom('hold', 'release'),
    name: fc.constantFrom('a', 'b'),
    selector,
  })

  async function apply(store, { action, name, selector }) {
    const reader = await store.read()
    const logs = reader.logs.map((log) => ({ log, holds: holdsInState(log.committed.state) }))
    const plan =
      action === 'hold' ? planHold(logs, selector, name) : planRelease(logs, { name, selector })
    const operator = store.operator(store.findSigner({}), noteOf(undefined))
    for (const { log, changes } of plan.logs) await operator[action](log.id, changes)
    reader.close()
  }

  async function heldIn(store) {
    const reader = await store.read()
    const held = [...reader.traces()].filter((trace) => trace.held).map(({ context }) => context.id)
    reader.close()
    return held.sort()
  }

  const property = fc.asyncProperty(
    fc.array(step, { minLength: 6, maxLength: 12 }),
    async (steps) => {
      const store = new Store(copyOf(original))
      const chosen = { a: new Set(), b: new Set() }
      for (const each of steps) {
        await apply(store, each)
        const matches = traces.filter(
          ([id, ip]) => id === each.selector.traceId || ip === each.selector.ip,
        )
        for (const trace of matches)
          chosen[each.name][each.action === 'hold' ? 'add' : 'delete'](trace)

        const payloads = [...chosen.a, ...chosen.b].map(([, , payload]) => payload)
        const expected = traces.filter(([, , payload]) => payloads.includes(payload))
        expect(await heldIn(store)).toEqual(expected.map(([id]) => id))
      }
      expect(store.verify().problems).toEqual([])
    },
  )
  await fc.assert(property, { seed: SEED, numRuns: 20 })
})

test('a release that is run twice does not go on to the hold of another flag', async () => {
  const dir = storeOf(SHARED_BYTES)
  await hold(dir, '--ip', EVE)
  await hold(dir, '--trace-id', 'other')
  for (const _ of [1, 2]) await release(dir, '--ip', EVE)
  expect(await holds(dir)).toMatchObject([{ id: expect.stringMatching(/^trace-/) }])
  await release(dir, '--before', '2999-01-01')
  expect(await heldIds(dir)).toEqual([])
})

test('a release that is run twice does not go on to a hold in another log', async () => {
  const first = open()
  const { dir } = first
  first.take({ id: 'a' })
  await first.th.flush()
  storeOf([['b', BOB]], { store: { dir } })
  first.th.shutdown()
  await hold(dir, '--trace-id', 'a')
  await hold(dir, '--ip', BOB)
  for (const _ of [1, 2]) await release(dir, '--trace-id', 'a', '--trace-id', 'b')
  expect(await heldIds(dir)).toEqual(['b'])
})

test('a hold can be renewed at the limit of ranges, and not grow past it', async () => {
  const store = new Store(storeOf([['large', ANN, 'x'.repeat(300_000)]]))
  const operator = store.operator(store.findSigner({}), noteOf(undefined))
  const place = (count) => {
    const ranges = Array.from({ length: count }, (_, at) => [2 * at, 1]).flat()
    return operator.hold(store.logIds()[0], [{ file: 0, ranges, hold: 'a' }])
  }
  for (const _ of [1, 2]) await place(100_000)
  await expect(place(100_001)).rejects.toThrow('at most 100000 ranges')
})

test.each([
  ['2998-01-01', '2999-01-01'],
  ['30d', '5d'],
])('holds from before %s and %s are told apart', async (released, kept) => {
  const { th, dir, take } = open()
  take({ timestamp: Date.now() - 50 * DAY })
  th.shutdown()
  for (const time of [kept, released]) await hold(dir, '--before', time, '--reason', time)
  for (const _ of [1, 2]) await release(dir, '--before', released)
  expect(await holds(dir)).toMatchObject([{ captures: 1, reason: kept }])
})

test('a hold by age is renewed and released by that flag, which lifts no hold on an address', async () => {
  const dir = storeOf(SHARED_BYTES)
  await hold(dir, '--ip', ANN)
  for (const _ of [1, 2]) await hold(dir, '--before', '0s')
  expect(await holds(dir)).toHaveLength(2)
  for (const _ of [1, 2]) await release(dir, '--before', '0s')
  await hold(dir, '--before', '2998-01-01')
  for (const _ of [1, 2]) await release(dir, '--before', '2999-01-01')
  expect(await holds(dir)).toMatchObject([{ id: expect.stringMatching(/^ip-/) }])
})

test("a short id leaves the erasure's own reason", async () => {
  const dir = storeOf(SHARED_BYTES)
  await cli(dir, 'erase', '--trace-id', 'first', '--reason', 'remove first', '--yes')
  expect(filesWith(dir, 'remove first')).toEqual([])
  expect(filesWith(dir, 'remove [the erased trace]')).toHaveLength(1)
})

test('a value that matches nothing is named, and the others are still held or erased', async () => {
  const dir = storeOf(SHARED_BYTES)
  const held = await hold(dir, '--trace-id', 'first', '--trace-id', 'typo')
  expect(held).toMatchObject({ code: 0, json: { captures: 1, unmatched: ['typo'] } })
  const { stderr } = await erase(dir, '--ip', EVE, '--ip', ANN, '--ip', `${BOB},`)
  expect(stderr.match(/no stored trace matches .*/g)).toEqual([`no stored trace matches "${BOB},"`])
  expect((await hold(dir, '--case', 'earlier', '--ip', ANN)).code).toBe(2)
})

test('the entries of files that remain for a hold push out no new evidence', async () => {
  const { th, dir, take } = open({
    store: { chain: SMALL_CAPS.chain, vault: { maxBytes: 2 ** 20 } },
  })
  for (let count = 0; count < 150; count++) {
    take({ source: { ip: count % 20 === 0 ? ANN : BOB }, threat: { severity: 'low' } })
    await th.flush()
  }
  await hold(dir, '--ip', ANN)
  for (let count = 0; count < 120; count++) {
    take({ threat: { severity: 'critical' } })
    await th.flush()
  }
  expect(await listed(dir, '--severity', 'critical')).toHaveLength(120)
  expect(await heldIds(dir)).toHaveLength(8)
})

test('cases that an erasure has left with one name are released only by their ids', async () => {
  const dir = storeOf(SHARED_BYTES)
  const others = ['198.51.100.1', '198.51.100.2']
  for (const ip of others) await hold(dir, '--case', `re ${ip}`, '--ip', ANN)
  for (const ip of others) await erase(dir, '--ip', ip)
  const [first, second] = await holds(dir)
  expect(first.case).toBe(second.case)
  expect((await release(dir, '--case', first.case)).code).toBe(2)
  await release(dir, '--case', first.id)
  expect(await holds(dir)).toMatchObject([{ id: second.id }])
})
