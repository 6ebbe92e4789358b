// Who may give an order, and what the record says of them.

import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { noteOf, Signer, Store } from '../../packages/core/src/interfaces/store.ts'
import { signOrder } from '../../packages/core/src/store/orders/authority.ts'
import { erase, holds, storeOf, trailOf } from '../support/custody.ts'
import {
  cli,
  filesWith,
  keyOf,
  listed,
  open,
  SAMPLES,
  saved,
  until,
  verified,
} from '../support/index.ts'

const TRACES = [
  ['kept', '192.0.2.1'],
  ['loose', '192.0.2.2'],
]
const EVERYTHING = [0, 1].map((file) => ({ file, ranges: [0, 1e9] }))
const CLAIMS = { time: Date.UTC(2020, 0, 1), note: { actor: 'someone-else', salt: '' } }

function newKey(name) {
  const signer = Signer.generate(name)
  return { file: saved(signer.secretText()), text: signer.key.text }
}

/** Leaves a file in the inbox of the store's only log, and returns the writer's answer. */
async function drop(dir, order) {
  const inbox = join(dir, 'inbox', readdirSync(join(dir, 'logs'))[0])
  mkdirSync(inbox, { recursive: true })
  writeFileSync(join(inbox, 'a.new'), JSON.stringify(order))
  renameSync(join(inbox, 'a.new'), join(inbox, 'a.order'))
  await until(() => readdirSync(inbox).includes('a.answer'))
  const answer = JSON.parse(readFileSync(join(inbox, 'a.answer')))
  rmSync(join(inbox, 'a.answer'))
  return answer
}

const reasonsOf = (th) => th.snapshot().reasons.map(({ code }) => code)

test('an unsigned order lifts no signed hold, has no time of its own, and shows as unsigned', async () => {
  const dir = storeOf(TRACES)
  const { th } = open({ store: { dir } })
  await cli(dir, 'hold', '--trace-id', 'kept', '--case', '88', '--reason', 'subpoena')
  const [{ id }] = await holds(dir)

  const files = EVERYTHING.map((ranges) => ({ ...ranges, hold: id }))
  expect(await drop(dir, { ...CLAIMS, action: 'release', files })).toMatchObject({
    refused: expect.stringContaining('cannot release a signed hold'),
  })
  const replacements = [{ replaces: 5, note: { actor: 'forged', salt: '' }, about: [] }]
  await drop(dir, { ...CLAIMS, action: 'erase', files: EVERYTHING, serials: [], replacements })
  await drop(dir, { ...CLAIMS, action: 'clear' })

  const trail = await trailOf(dir, 'kept')
  expect(trail).toMatchObject([{ type: 'hold', reason: 'subpoena', operator: await keyOf(dir) }])
  expect(filesWith(dir, 'forged')).toEqual([])
  const removals = await trailOf(dir, 'loose')
  expect(removals).toMatchObject([{ unsigned: true }, { unsigned: true, actor: 'someone-else' }])
  expect(removals[0].time).toBeGreaterThanOrEqual(trail[0].time)
  expect((await cli(dir, 'inspect', '--trace-id', 'loose')).stdout).toContain(
    'unsigned, claims to be',
  )
  expect(await verified(dir)).toMatchObject({ unsignedOrders: 3, stored: 1, erased: 1 })
  expect((await cli(dir, 'verify')).stdout).toContain('3 unsigned orders')
  expect(reasonsOf(th)).toEqual(['order_refused', 'order_unsigned'])
})

test('an unsigned order can place a hold and release that one, but no hold of release 0.1.0', async () => {
  const dir = storeOf(TRACES)
  const store = new Store(dir)
  const reader = await store.read()
  const [log] = reader.logs
  // This is the entry that the release wrote: it has no id.
  await store
    .operator(store.findSigner({}), noteOf('old'))
    .hold(log.id, log.selectForHold({ traceId: 'kept' }).files)
  reader.close()

  open({ store: { dir } })
  await drop(dir, { ...CLAIMS, action: 'hold', files: EVERYTHING })
  expect(await holds(dir)).toMatchObject([
    { id: 'earlier' },
    { id: 'unsigned', unsigned: true, captures: 2 },
  ])
  await drop(dir, { ...CLAIMS, action: 'release', files: EVERYTHING })
  expect(await holds(dir)).toMatchObject([{ id: 'earlier', captures: 1 }])
})

test("a signed order is taken once, for its own log and run, and a stranger's counts as unsigned", async () => {
  const dir = storeOf(TRACES)
  const store = new Store(dir)
  const [log] = store.logIds()
  const order = { ...CLAIMS, action: 'hold', files: [{ file: 0, ranges: [0, 1], hold: 'a' }] }
  const sign = (signer = store.findSigner({}), forLog = log) =>
    signOrder(signer, forLog, store.committed(log).checkpoint.size, order)

  const ofEarlierRun = sign()
  open({ store: { dir } })
  const signed = sign()
  expect((await drop(dir, { ...signed, action: 'release' })).refused).toContain(
    'signature is wrong',
  )
  expect((await drop(dir, sign(undefined, '0'.repeat(16)))).refused).toContain('signature is wrong')
  expect((await drop(dir, { ...order, signature: null })).refused).toContain('signature is wrong')
  expect((await drop(dir, ofEarlierRun)).refused).toContain('before this run')
  expect((await drop(dir, signed)).outcome.authority).toEqual({ operator: await keyOf(dir) })
  expect((await drop(dir, signed)).refused).toContain('carried out already')
  expect((await drop(dir, sign(Signer.generate()))).outcome.authority).toEqual({ unsigned: true })
})

test.each(['running', 'stopped'])(
  'only operators give orders to a %s application, and are named',
  async (state) => {
    const [alice, mallory] = [newKey('alice'), newKey('mallory')]
    const store = { operators: [alice.text] }
    const dir = storeOf(TRACES, { store })
    const app = state === 'running' && open({ store: { dir, ...store } })

    for (const key of [[], ['--key-file', mallory.file], ['--operator-key', mallory.file]]) {
      const refusal = { code: 2, stdout: '', stderr: expect.stringContaining('store.operators') }
      expect(await erase(dir, '--trace-id', 'loose', ...key)).toMatchObject(refusal)
    }
    expect((await cli(dir, 'disk', 'clear', '--yes')).code).toBe(2)
    expect((await cli(dir, 'hold', '--trace-id', 'loose')).code).toBe(2)
    if (app) {
      expect((await drop(dir, { ...CLAIMS, action: 'clear' })).refused).toContain('unsigned')
      expect(reasonsOf(app.th)).toEqual(['order_refused'])
    }
    expect(await listed(dir)).toMatchObject([{ held: false }, { held: false }])

    await cli(dir, 'hold', '--trace-id', 'kept', '--key-file', alice.file)
    await erase(dir, '--trace-id', 'loose', '--operator-key', alice.file)
    await cli(dir, 'reveal', '--trace-id', 'kept', '--key-file', alice.file)
    expect((await cli(dir, 'key', 'rotate')).code).toBe(0)
    expect(await trailOf(dir, 'kept')).toMatchObject([{ operator: alice.text }, { type: 'reveal' }])
    expect(await trailOf(dir, 'loose')).toMatchObject([{ type: 'erase', operator: alice.text }])
    expect(await verified(dir, '--key', await keyOf(dir))).toMatchObject({ unsignedOrders: 0 })
  },
)

test('an import keeps the operators, and an operator alone cannot write to an idle log', async () => {
  const [alice, own] = [newKey('alice'), newKey('shop')]
  const dir = storeOf(TRACES, { store: { operators: [alice.text], keyFile: own.file } })
  await cli(
    dir,
    'import',
    '--no-hounds',
    '--key-file',
    own.file,
    join(SAMPLES, 'modsecurity3-json.log'),
  )
  expect((await erase(dir, '--trace-id', 'loose', '--key-file', own.file)).code).toBe(2)
  expect(await erase(dir, '--trace-id', 'loose', '--key-file', alice.file)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("needs the store's signing key as well"),
  })
  const env = { TRACEHOUND_OPERATOR_KEY_FILE: alice.file }
  expect((await erase(dir, '--trace-id', 'loose', '--key-file', own.file, { env })).code).toBe(0)
})

test.each([[[]], [['alice']], [[Signer.generate().secretText()]], ['alice']])(
  'store.operators refuses what is not a list of verifier keys, without quoting it: %#',
  (operators) => {
    expect(() => open({ store: { operators } })).toThrow(/^(?!.*PRIVATE).*store\.operators/)
  },
)

test("an operator's key alone erases beside the application, whatever idle logs there are", async () => {
  const [alice, own] = [newKey('alice'), newKey('shop')]
  const store = { operators: [alice.text], keyFile: own.file }
  const dir = storeOf(TRACES, { store })
  open({ store: { dir, ...store } })
  await cli(
    dir,
    'reveal',
    '--trace-id',
    'loose',
    '--key-file',
    own.file,
    '--reason',
    'from 192.0.2.2',
  )

  // The note about this trace lies in an idle log, so nothing is erased.
  expect((await erase(dir, '--trace-id', 'loose', '--operator-key', alice.file)).code).toBe(2)
  expect((await erase(dir, '--trace-id', 'kept', '--operator-key', alice.file)).code).toBe(0)
  expect(await listed(dir)).toMatchObject([{ traceId: 'loose' }])
})
