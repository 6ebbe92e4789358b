// Erasure, clearing and the age limit reach a person's data wherever it lies in a store.

import {
  appendFileSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { generateIdentity, identityToRecipient } from 'age-encryption'
import { expect, test } from 'vitest'
import { Signer, Store } from '../../packages/core/src/interfaces/store.ts'
import { erase, flood, holds, SMALL_CAPS, storeOf, trailOf } from '../support/custody.ts'
import { chainFiles, destroy, framesOf, lastFrameOf, vaultFiles } from '../support/damage.ts'
import { asKeyHolder } from '../support/forgery.ts'
import {
  cli,
  DAY,
  filesUnder,
  filesWith,
  flipByte,
  keyOf,
  listed,
  open,
  saved,
  scratch,
  sha256,
  shiftedClock,
  until,
  verified,
} from '../support/index.ts'

const [PERSON, NEIGHBOUR] = ['203.0.113.7', '203.0.113.77']
const THREE_SENDERS = [
  ['person', PERSON],
  ['other', '192.0.2.1'],
  ['third', '192.0.2.9'],
]
const contentOf = (dir) => filesUnder(dir).map((path) => [path, sha256(readFileSync(path))])

/** The person's trace and another, each in an entry of its own. */
async function twoPeople() {
  const { th, dir, take } = open()
  take({ id: 'person', source: { ip: PERSON }, payload: 'PERSONAL' })
  await th.flush()
  take({ id: 'other', source: { ip: '192.0.2.1' }, payload: 'UNRELATED' })
  th.shutdown()
  return dir
}

const checkpointPath = (dir) => filesUnder(dir).find((path) => path.endsWith('/checkpoint'))
const firstCapture = (dir) =>
  framesOf(chainFiles(dir)[0]).find(({ entry }) => entry.type === 'capture')

/** With each, whether the other person's evidence can be told apart and so must stay. */
const MISHAPS = {
  'a lost key': [(dir) => writeFileSync(join(dir, 'key'), Signer.generate().secretText()), true],
  'a damaged checkpoint': [(dir) => flipByte(checkpointPath(dir), 40), true],
  'a missing checkpoint': [(dir) => rmSync(checkpointPath(dir)), true],
  'a destroyed entry': [(dir) => destroy(firstCapture(dir)), true],
  'a changed context': [(dir) => flipByte(vaultFiles(dir)[0], 6), true],
  'no chain at all': [(dir) => rmSync(chainFiles(dir)[0]), false],
}

test.each(Object.keys(MISHAPS))('erase and disk clear reach a log with %s', async (name) => {
  const [damage, sparesOthers] = MISHAPS[name]
  const dir = await twoPeople()
  damage(dir)

  const { json } = await erase(dir, '--ip', PERSON)
  expect(json.recorded.length).toBeGreaterThan(0)
  expect([filesWith(dir, PERSON), filesWith(dir, 'PERSONAL')]).toEqual([[], []])
  expect(filesWith(dir, 'UNRELATED').length > 0).toBe(sparesOthers)

  expect((await cli(dir, 'disk', 'clear', '--yes')).code).toBe(0)
  expect(filesWith(dir, 'UNRELATED')).toEqual([])
})

test.each(Object.keys(MISHAPS))(
  'the age limit reaches a log with %s, when it is due',
  async (name) => {
    const dir = await twoPeople()
    MISHAPS[name][0](dir)
    const runAfter = async (days) => {
      const { th } = open({
        store: { dir, vault: { maxAgeMs: 10 * DAY } },
        clock: shiftedClock(days * DAY),
      })
      await th.flush()
      th.shutdown()
    }
    await runAfter(9)
    expect(filesWith(dir, PERSON)).toHaveLength(1)
    await runAfter(100)
    expect([filesWith(dir, PERSON), filesWith(dir, 'UNRELATED')]).toEqual([[], []])
  },
)

test('a log whose key is lost still verifies after erasure, expiry and pruning, and keeps its holds', async () => {
  const dir = storeOf([
    ['person', PERSON],
    ['old', '192.0.2.1'],
    ['kept', '192.0.2.2', 'HELD'],
  ])
  await cli(dir, 'hold', '--trace-id', 'kept', '--reason', 'subpoena')
  appendFileSync(vaultFiles(dir)[0], 'TORN')
  const oldKey = await keyOf(dir)
  rmSync(join(dir, 'key'))
  open({ store: { dir } }).th.shutdown()
  const keys = ['--key', oldKey, '--key', await keyOf(dir)]

  await erase(dir, '--ip', PERSON)
  expect(filesWith(dir, 'TORN')).toEqual([])
  expect(await verified(dir, ...keys)).toMatchObject({ stored: 2, erased: 1 })
  expect(await cli(dir, 'hold', '--trace-id', 'old')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Export them'),
  })

  const store = { dir, chain: SMALL_CAPS.chain, vault: { ...SMALL_CAPS.vault, maxAgeMs: DAY } }
  const app = open({ store, clock: shiftedClock(100 * DAY) })
  await flood(app, 200)
  app.th.shutdown()
  expect(await listed(dir, '--trace-id', 'old')).toMatchObject([{ state: 'expired' }])
  expect(await listed(dir, '--trace-id', 'person')).toMatchObject([{ state: 'erased' }])
  expect(await holds(dir)).toMatchObject([{ captures: 1, reason: 'subpoena' }])
  await verified(dir, ...keys)

  expect((await erase(dir, '--trace-id', 'kept')).stderr).toContain('--lift-orphaned-holds')
  expect((await erase(dir, '--trace-id', 'kept', '--lift-orphaned-holds')).code).toBe(0)
  expect(filesWith(dir, 'HELD')).toEqual([])
  expect(await verified(dir, ...keys)).toMatchObject({ removedWhileHeld: 1 })
})

test('a wrong key is not taken for a lost one, and the flag lifts no hold that can be released', async () => {
  const dir = await twoPeople()
  await cli(dir, 'hold', '--ip', PERSON)
  const before = contentOf(join(dir, 'logs'))
  const stranger = ['--key-file', saved(Signer.generate().secretText())]
  expect((await erase(dir, '--trace-id', 'other', ...stranger)).code).toBe(2)
  expect((await erase(dir, '--ip', PERSON, '--lift-orphaned-holds')).code).toBe(2)
  expect(contentOf(join(dir, 'logs'))).toEqual(before)
})

test('a hold whose entry is lost with the whole chain still keeps its log', async () => {
  const dir = await twoPeople()
  await cli(dir, 'hold', '--ip', PERSON)
  rmSync(lastFrameOf(dir, 'hold').path)
  expect((await erase(dir, '--ip', PERSON)).json.unreached).toContainEqual(
    expect.objectContaining({ kind: 'hold' }),
  )
  expect(filesWith(dir, 'PERSONAL')).toHaveLength(1)
  await erase(dir, '--ip', PERSON, '--lift-orphaned-holds')
  expect(filesWith(dir, 'PERSONAL')).toEqual([])
})

test('what a crash left goes even if no stored trace matches, but not for a mistyped address', async () => {
  const dir = storeOf([['other', '192.0.2.1']])
  appendFileSync(vaultFiles(dir)[0], `fragment of ${PERSON}`)
  open({ store: { dir } }).th.shutdown()
  appendFileSync(vaultFiles(dir)[0], `tail of ${PERSON}`)
  mkdirSync(join(dir, 'tmp/half-pulled/vault'), { recursive: true })
  writeFileSync(join(dir, 'tmp/half-pulled/vault/0000000000000000'), 'PERSONAL')
  utimesSync(join(dir, 'tmp/half-pulled/vault/0000000000000000'), 1, 1)
  mkdirSync(join(dir, 'tmp/being-pulled/vault'), { recursive: true })
  writeFileSync(join(dir, 'tmp/being-pulled/vault/0000000000000000'), 'UNDER WAY')

  expect((await erase(dir, '--ip', NEIGHBOUR)).code).toBe(3)
  expect(filesWith(dir, PERSON)).toHaveLength(2)
  expect(await erase(dir, '--ip', PERSON)).toMatchObject({
    code: 0,
    json: { records: 0, leftovers: 3 },
  })
  expect([filesWith(dir, PERSON), filesWith(dir, 'PERSONAL')]).toEqual([[], []])
  expect(filesWith(dir, 'UNDER WAY')).toHaveLength(1)
  expect(await verified(dir)).toMatchObject({ stored: 1, unsealed: [] })
})

test('the age limit reaches what a crash left', async () => {
  const dir = storeOf([['other', '192.0.2.1']])
  appendFileSync(vaultFiles(dir)[0], PERSON)
  const store = { dir, vault: { maxAgeMs: DAY } }
  open({ store }).th.shutdown()
  expect(filesWith(join(dir, 'aside'), PERSON)).toHaveLength(1)
  open({ store, clock: shiftedClock(2 * DAY) })
  await until(() => filesWith(dir, PERSON).length === 0)
})

test('the address leaves the reasons of earlier commands, and the rest of their trail stays', async () => {
  const dir = storeOf(THREE_SENDERS)
  await cli(
    dir,
    'hold',
    '--trace-id',
    'other',
    '--case',
    `re ${PERSON}`,
    '--reason',
    `like ${PERSON}, 192.0.2.9 and ${NEIGHBOUR}`,
  )
  renameSync(join(dir, 'key'), join(dir, 'key.away'))
  await cli(dir, 'reveal', '--trace-id', 'other', '--reason', 'asked by ::ffff:cb00:7107')
  renameSync(join(dir, 'key.away'), join(dir, 'key'))

  const { json } = await erase(dir, '--ip', PERSON, '--reason', `${PERSON}, not ${NEIGHBOUR}`)
  expect(json).toMatchObject({ captures: 1, notes: 2 })
  expect((await erase(dir, '--ip', '192.0.2.9')).json.notes).toBe(1)
  await cli(dir, 'disk', 'clear', '--yes')

  const gone = '[the erased address]'
  const reason = `like ${gone}, ${gone} and ${NEIGHBOUR}`
  expect(await trailOf(dir, 'other')).toMatchObject([
    { type: 'hold', case: `re ${gone}`, reason, actor: expect.any(String) },
    { type: 'reveal', reason: `asked by ${gone}` },
  ])
  const texts = filesUnder(dir).map((path) => readFileSync(path, 'latin1'))
  expect(texts.filter((text) => /203\.0\.113\.7(?!7)|cb00:7107|192\.0\.2\.9/.test(text))).toEqual(
    [],
  )

  const caseFile = (await cli(dir, 'export')).stdout
  const records = caseFile.match(/[A-Za-z0-9+/]{40,}=*/g).map((text) => Buffer.from(text, 'base64'))
  expect(records.some((record) => record.includes(reason))).toBe(true)
  expect(await holds(dir, '--case', `re ${gone}`)).toHaveLength(1)
  expect((await cli(dir, 'hold', 'release', '--case', `re ${PERSON}`)).code).toBe(0)
  expect(filesWith(dir, `re ${PERSON}`)).toEqual([])
  await verified(dir)
})

test('erasing a trace takes its id and address from the notes about it, and spares a hold', async () => {
  const dir = storeOf([
    ['trace-one', PERSON],
    ['trace-two', PERSON],
  ])
  await cli(dir, 'reveal', '--trace-id', 'trace-one', '--reason', `trace-one from ${PERSON}`)
  await cli(dir, 'hold', '--trace-id', 'trace-two', '--reason', `all of ${PERSON}`)
  await erase(dir, '--trace-id', 'trace-one')
  expect((await trailOf(dir, 'trace-one'))[0].reason).toBe(
    '[the erased trace] from [the erased address]',
  )

  expect((await erase(dir, '--ip', PERSON)).code).toBe(2)
  expect(await holds(dir)).toMatchObject([{ reason: `all of ${PERSON}` }])
})

test("a dry run needs no key, changes nothing, and names other sources' traces as the receipt does", async () => {
  const dir = storeOf([
    ['first', PERSON, 'SAME'],
    ['attacker', '192.0.2.66', 'SAME'],
  ])
  await cli(dir, 'export', '--format', 'csv')
  const backup = join(scratch(), 'backup')
  await cli(dir, 'backup', '--to', backup)
  const store = new Store(dir)
  store.setArchivePosition(store.logIds()[0], { accepted: 1, resumeAt: [] })
  const keyFile = join(scratch(), 'key')
  renameSync(join(dir, 'key'), keyFile)

  const before = contentOf(dir)
  const { json: planned } = await cli(dir, 'erase', '--ip', PERSON, '--dry-run', '--json')
  const { stdout } = await cli(dir, 'erase', '--ip', PERSON, '--dry-run')
  expect(contentOf(dir)).toEqual(before)
  expect(stdout).toMatch(
    /Would erase: 1 capture and 1 sighting.*attacker +sighting .*192\.0\.2\.66/s,
  )
  const { dryRun, traces, moreTraces, ...findings } = planned
  expect([dryRun, moreTraces, traces]).toMatchObject([
    true,
    0,
    [
      { traceId: 'first', matches: true },
      { traceId: 'attacker', matches: false },
    ],
  ])

  const { json: receipt } = await erase(dir, '--ip', PERSON, '--key-file', keyFile)
  expect(receipt).toMatchObject(findings)
  expect(receipt).toMatchObject({
    otherSources: [{ ip: '192.0.2.66', count: 1 }],
    unreached: [
      { kind: 'archive' },
      { detail: expect.stringContaining(backup) },
      { kind: 'export' },
    ],
  })
})

test('a receipt says that encrypted notes were not searched, and with an identity they are', async () => {
  const identity = await generateIdentity()
  const store = { recipients: [await identityToRecipient(identity)] }
  const { th, dir, take } = open({ store })
  take({ id: 'trace-one' })
  await th.flush()
  await cli(
    dir,
    'reveal',
    '--trace-id',
    'trace-one',
    '--identity',
    saved(identity),
    '--reason',
    'see trace-one',
  )

  const { json } = await erase(dir, '--trace-id', 'trace-one')
  expect(json.unreached.map(({ kind }) => kind)).toEqual(['reveal', 'encrypted'])
  expect(
    (await erase(dir, '--trace-id', 'trace-one', '--identity', saved(identity))).json.notes,
  ).toBe(1)
  expect(await trailOf(dir, 'trace-one', '--identity', saved(identity))).toMatchObject([
    { reason: 'see [the erased trace]' },
    { type: 'erase' },
  ])
})

test('a log that begins while the store is being searched is not taken for a destroyed one', async () => {
  const first = open()
  const store = new Store(first.dir)
  const reader = await store.read()
  storeOf([['person', PERSON]], { store: { dir: first.dir } })
  const search = { selector: { ip: PERSON }, logs: reader.logs, damagedIds: [], liftsHoldsOf: [] }
  expect(store.findUnreadable(search).targets).toEqual([])
  reader.close()
})

test("in a log whose key is lost, a note that names the person keeps the rest of another's trail", async () => {
  const dir = storeOf(THREE_SENDERS)
  await cli(
    dir,
    'hold',
    '--trace-id',
    'other',
    '--case',
    '88',
    '--reason',
    `like ${PERSON} and 192.0.2.9`,
  )
  writeFileSync(join(dir, 'key'), Signer.generate().secretText())
  for (const ip of [PERSON, '192.0.2.9']) await erase(dir, '--ip', ip)
  await cli(dir, 'disk', 'clear', '--yes')

  expect([...filesWith(dir, PERSON), ...filesWith(dir, '192.0.2.9')]).toEqual([])
  expect(await holds(dir)).toMatchObject([
    { case: '88', reason: 'like [the erased address] and [the erased address]' },
  ])
  await cli(dir, 'disk', 'clear', '--yes', '--lift-orphaned-holds')
  expect(filesWith(dir, '192.0.2.1')).toEqual([])
})

test('a hold in a lost last chain file keeps its evidence, although the checkpoint is lost too', async () => {
  const dir = await twoPeople()
  asKeyHolder(dir, (writer) => writer.startChainFile())
  await cli(dir, 'hold', '--ip', PERSON)
  for (const path of [chainFiles(dir)[1], checkpointPath(dir)]) rmSync(path)
  expect((await erase(dir, '--ip', PERSON)).stderr).toContain('all that matches is held')
  open({ store: { dir, vault: { maxAgeMs: DAY } }, clock: shiftedClock(9 * DAY) }).th.shutdown()
  expect(filesWith(dir, 'PERSONAL')).toHaveLength(1)
})
