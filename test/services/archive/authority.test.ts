// Who may remove what from the archive: purges, holds and the list of keys.

import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { shipToArchive } from 'tracehound/postgres'
import { expect, test } from 'vitest'
import { revealed, storeWith, type TestArchive, useArchives } from '../../support/archive.ts'
import {
  cli,
  copyOf,
  filesWith,
  keyOf,
  listed,
  open,
  scratch,
  verified,
} from '../../support/index.ts'

const archives = useArchives()
const ERASE = ['erase', '--reason', 'asked', '--yes']

/** A store whose own log has a purge of a trace of the archive, under the key of the store `of`. */
async function withPurge(archive: TestArchive, of: string, traceId: string): Promise<string> {
  const { dir } = await archive.pull()
  const { code } = await cli(dir, ...ERASE, '--trace-id', traceId, '--key-file', join(of, 'key'))
  expect(code).toBe(0)
  return dir
}

test("a host's purge of another role's evidence is an alert, and has no effect anywhere", async () => {
  const archive = await archives.fresh()
  const victim = storeWith(['a', 'b'])
  await archive.ship(victim, 'web1')
  const thief = await withPurge(archive, victim, 'a')
  await archive.ship(thief, 'web2')
  expect(await archive.alerts()).toEqual([expect.stringContaining('no eraser permitted')])
  expect((await archive.verify()).causes).toContain('role web2')

  const { dir, json } = await archive.pull()
  expect(json.forbiddenPurges).toHaveLength(1)
  await cli(dir, ...ERASE, '--trace-id', 'b', '--key-file', join(victim, 'key'))
  await archive.pull(dir)
  expect([await revealed(dir, 'a'), await revealed(dir, 'b')]).toEqual(['"A"', 3])
  await verified(dir)

  // The victim pulls the thief's log into its own store, and then erases something else.
  await archive.pull(victim, '--log', json.forbiddenPurges[0].log)
  await cli(victim, ...ERASE, '--trace-id', 'b')
  expect(await revealed(victim, 'a')).toBe('"A"')

  await archive.sql('DELETE FROM tracehound.alerts')
  expect(await archive.verify()).toMatchObject({ code: 0, json: { pendingRemovals: 0 } })
  await archive.sql(`UPDATE tracehound.entries
    SET block = overlay(block PLACING '\\x000000'::bytea FROM position('"A"' IN block))
    WHERE position('"A"' IN block) > 0`)
  expect((await archive.verify()).code).toBe(1)

  // It makes no difference if the purge comes first.
  const other = await archives.fresh()
  await other.ship(thief, 'web2')
  await other.sql('DELETE FROM tracehound.alerts')
  await other.ship(victim, 'web1')
  expect(await other.alerts()).toContainEqual(expect.stringContaining('no eraser permitted'))
})

test("a host's own removals count on pull, but not against the archive's hold", async () => {
  const archive = await archives.fresh()
  const dir = storeWith(['purged', 'held', 'erased', 'cleared'])
  await archive.ship(dir)
  await archive.officer(scratch(), 'hold', '--trace-id', 'held')
  await archive.ship(await withPurge(archive, dir, 'purged'))
  await archive.ship(await withPurge(archive, dir, 'held'))
  for (const id of ['held', 'erased']) await cli(dir, ...ERASE, '--trace-id', id)
  await archive.ship(dir)
  const stored = async (): Promise<string[]> => {
    const { dir: copy } = await archive.pull()
    await verified(copy)
    const texts = ['PURGED', 'HELD', 'ERASED', 'CLEARED']
    expect(await revealed(copy, 'held')).toBe('"HELD"')
    return texts.filter((text) => filesWith(copy, text).length > 0)
  }
  expect(await stored()).toEqual(['HELD', 'CLEARED'])

  expect((await cli(dir, 'disk', 'clear', '--yes')).code).toBe(0)
  await archive.ship(dir)
  expect([await stored(), await archive.alerts()]).toEqual([['HELD'], []])
})

test('the database refuses to remove or hide held bytes, whoever asks', async () => {
  const archive = await archives.fresh()
  const dir = storeWith(['on-host', 'in-archive', 'free'])
  await cli(dir, 'hold', '--trace-id', 'on-host')
  await archive.ship(dir)
  await archive.officer(scratch(), 'hold', '--trace-id', 'in-archive')
  const blank = (ranges: string): Promise<unknown> =>
    archive.sql(
      `SELECT tracehound.blank(log, idx, ${ranges}, '{}') FROM tracehound.entries
       WHERE type = 'capture'`,
      [],
      'officer',
    )
  const around = (text: string): string => `ARRAY[position('${text}' IN block) - 1, ${text.length}]`

  for (const text of ['ON-HOST', 'IN-ARCHIVE']) {
    await expect(blank(around(text)), text).rejects.toThrow('under a hold')
  }
  for (const ranges of ["'{0}'", "'{0,NULL}'", "'{-1,9}'", 'NULL']) {
    await expect(blank(ranges), ranges).rejects.toThrow('pairs of a start and a length')
  }
  for (const [statement, user] of [
    ["SELECT tracehound.expire(id, 0, '{0,9999}') FROM tracehound.logs", 'officer'],
    ['UPDATE tracehound.entries SET block = NULL', undefined],
    ['DELETE FROM tracehound.entries', undefined],
    ['TRUNCATE tracehound.entries', undefined],
  ]) {
    await expect(archive.sql(statement, [], user), statement).rejects.toThrow('under a hold')
  }
  for (const statement of [
    'SELECT tracehound.own_log(id) FROM tracehound.logs',
    "SELECT tracehound.note_erasure('', 0, '{}', '{}')",
    'DELETE FROM tracehound.chain_holds',
    'DELETE FROM tracehound.hold_changes',
  ]) {
    await expect(archive.sql(statement, [], 'officer')).rejects.toThrow('permission denied')
  }
  for (const call of ["permit_purge('', 0, '{}')", "expire('', 0, '{}')", "allow_key('')"]) {
    const calling = archive.sql(`SELECT tracehound.${call}`, [], 'web1')
    await expect(calling).rejects.toThrow('permission denied')
  }

  const terms =
    'SELECT ARRAY(SELECT DISTINCT unnest(terms) ORDER BY 1) FROM tracehound.entries ORDER BY idx'
  const before = await archive.sql(terms)
  await blank("'{}'")
  await archive.sql('SELECT tracehound.unstage(id) FROM tracehound.logs', [], 'officer')
  expect(await archive.sql(terms)).toEqual(before)

  await cli(dir, 'hold', 'release', '--trace-id', 'on-host')
  await archive.ship(dir)
  await blank(around('"ON-HOST"'))
  // No signed entry records that.
  expect([await archive.has('ON-HOST'), (await archive.verify()).code]).toEqual([false, 1])
})

test('only listed keys, and those that they hand over to, may register a log', async () => {
  const archive = await archives.fresh()
  const keys = (...args: string[]) => archive.officer('.', 'archive', 'keys', ...args)
  const fleet = storeWith(['a'])
  const thief = copyOf(fleet)
  await cli(fleet, 'key', 'rotate')
  const key = await keyOf(fleet)
  expect((await keys('add', key)).json).toMatchObject({ keys: 1 })
  expect((await keys('list')).lines).toMatchObject([{ key, actor: 'officer' }])

  const { th, dir, take } = open({ store: { keyFile: join(thief, 'key') } })
  take()
  const shipping = shipToArchive({ agent: th.agent, url: archive.as('web2') })
  await expect(shipping.flush()).rejects.toThrow('archive keys add')
  expect(th.snapshot()).toMatchObject({
    health: 'critical',
    reasons: [{ code: 'archive_refused' }],
  })
  th.shutdown()

  // The thief has the retired key and the log's id, and gets no claim on that id.
  expect((await archive.ship(thief, 'web2')).code).toBe(1)
  await cli(fleet, 'key', 'rotate')
  expect((await archive.ship(fleet)).code).toBe(0)
  expect(await listed('.', '--archive', archive.as())).toHaveLength(1)

  expect([(await keys('add', 'nonsense')).code, (await keys('remove', key)).code]).toEqual([2, 0])
  expect([(await keys('remove', key)).code, (await archive.ship(dir, 'web2')).code]).toEqual([3, 0])
})

test("an eraser's purge counts whoever ships it, and its log becomes the host's", async () => {
  const archive = await archives.fresh()
  const other = storeWith(['a'])
  await archive.ship(other, 'web2')
  const keyFile = join(other, 'key')
  const { th, dir, take } = open({ store: { keyFile } })
  take()
  await th.flush()
  await archive.ship(dir)
  const before = await archive.copy()
  // The first application has its log open, so the second one takes a log that nobody has shipped.
  storeWith(['second'], { store: { dir, keyFile } })
  await archive.officer(dir, ...ERASE, '--trace-id', 'a', '--key-file', keyFile)
  th.shutdown()
  const workers = [1, 2].map(() => open({ store: { dir, keyFile } }))
  for (const [number, worker] of workers.entries()) worker.take({ payload: `LATER${number}` })
  for (const worker of workers) worker.th.shutdown()
  expect((await archive.ship(dir)).code).toBe(0)
  expect(await Promise.all(['"A"', 'LATER0', 'LATER1'].map(archive.has))).toEqual([
    false,
    true,
    true,
  ])
  expect(await archive.verify()).toMatchObject({ code: 0, causes: '' })

  // Here the host's own shipper brings the same purge, after the eraser's permit.
  for (const permit of await archive.sql('SELECT log, file, permitted FROM tracehound.erasures')) {
    await before.sql('SELECT tracehound.permit_purge($1, $2, $3)', Object.values(permit), 'officer')
  }
  rmSync(join(dir, 'shipped'), { recursive: true })
  await before.ship(dir)
  expect([await before.alerts(), await revealed((await before.pull()).dir, 'a')]).toEqual([[], 3])
})

test("an erasure in an eraser's own copy does not reach the archive when that is shipped", async () => {
  const archive = await archives.fresh()
  const dir = storeWith(['a', 'b'])
  await archive.ship(dir)
  const copy = await withPurge(archive, dir, 'a')
  const held = await archive.officer(
    copy,
    'hold',
    '--trace-id',
    'b',
    '--key-file',
    join(dir, 'key'),
  )
  expect([held.code, await archive.alerts()]).toEqual([0, []])
  expect(await revealed((await archive.pull()).dir, 'a')).toBe('"A"')

  // A command of release 0.1.0 asks for no permit, and does not mark its purges.
  await archive.sql(`ALTER FUNCTION tracehound.stage RENAME TO stage_marked;
    CREATE FUNCTION tracehound.stage(text, bigint, jsonb, bytea, bytea) RETURNS bigint LANGUAGE sql AS $$
      SELECT tracehound.stage_marked($1, $2, replace($3::text, 'needsPermit', 'x')::jsonb, $4, $5) $$`)
  await archive.officer(scratch(), 'hold', 'release', '--trace-id', 'b')
  await archive.ship(await withPurge(archive, dir, 'b'), 'officer')
  expect(await revealed((await archive.pull()).dir, 'b')).toBe(3)
})

test('an erasure under a key that the archive does not know is warned of', async () => {
  const archive = await archives.fresh()
  const dir = storeWith(['a', 'b'])
  await archive.ship(dir)
  const erase = (id: string, keyDir: string) =>
    archive.officer(scratch(), ...ERASE, '--trace-id', id, '--key-file', join(keyDir, 'key'))
  expect((await erase('a', dir)).stderr).not.toContain('No log in the archive')
  expect((await erase('b', storeWith([]))).stderr).toContain('No log in the archive')
})

test('a log that cannot be read keeps no other from being pulled or found', async () => {
  const archive = await archives.fresh()
  await archive.ship(storeWith(['a']), 'web1')
  await archive.sql(`INSERT INTO tracehound.logs (id, owner, first_key, key, checkpoint, size)
      SELECT '0000000000000000', 'web2', key, key, checkpoint, 1 FROM tracehound.logs;
    INSERT INTO tracehound.entries (log, idx, type, level, bytes, terms)
      SELECT '0000000000000000', 0, type, 0, 'junk', terms FROM tracehound.entries
      WHERE type = 'capture'`)
  const { code, dir, json } = await archive.pull()
  expect([code, json.logs, await revealed(dir, 'a')]).toEqual([1, 1, '"A"'])
  expect(await archive.officer('.', 'inspect')).toMatchObject({
    code: 1,
    lines: [{ traceId: 'a' }],
  })
})

test("the archive's holds are independent, and it keeps who changed them and why", async () => {
  const archive = await archives.fresh()
  const dir = storeWith(['a', 'b'])
  await cli(dir, 'hold', '--trace-id', 'b', '--case', 'B')
  await archive.ship(dir)
  const nowhere = scratch()
  const hold = (...args: string[]) => archive.officer(nowhere, 'hold', ...args)
  const erase = () =>
    archive.officer(scratch(), ...ERASE, '--before', '2999-01-01', '--key-file', join(dir, 'key'))
  await hold('--trace-id', 'a', '--case', 'A', '--reason', 'court order')
  await hold('--before', '2999-01-01', '--case', 'B')

  expect(
    (await cli(nowhere, 'hold', 'list', '--json', '--archive', archive.as('analyst'))).lines,
  ).toMatchObject([
    { case: 'A', place: 'archive', captures: 1, actor: 'officer', reason: 'court order' },
    { case: 'B', place: 'archive', captures: 2 },
    { case: 'B', place: 'host', captures: 1 },
  ])
  expect((await hold('release', '--trace-id', 'a')).code).toBe(2)
  expect(await hold('release', '--case', 'B', '--reason', 'closed')).toMatchObject({
    json: { archived: 2, stillHeldBy: ['A'] },
    stderr: expect.stringContaining("Only that log's host"),
  })
  expect(await hold('release', '--case', 'B')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("only in a host's chain"),
  })
  expect((await erase()).code).toBe(2)
  await hold('release', '--case', 'A')
  await erase()
  expect([await archive.has('"A"'), await archive.has('"B"')]).toEqual([false, true])

  const history =
    await archive.sql(`SELECT concat_ws(' ', actor, action, note ->> 'case', note ->> 'reason') AS line
    FROM tracehound.hold_changes ORDER BY id`)
  expect(history.map(({ line }) => line)).toEqual([
    'officer hold A court order',
    'officer hold B',
    'officer release B closed',
    'officer release A',
  ])
})

test('an erasure also takes the person out of the notes that the host had shipped', async () => {
  const archive = await archives.fresh()
  const dir = storeWith(['a'])
  await cli(dir, 'reveal', '--trace-id', 'a', '--reason', 'TICKET from 192.0.2.1')
  await archive.ship(dir)
  await archive.officer(dir, ...ERASE, '--ip', '192.0.2.1')
  expect([await archive.has('192.0.2.1'), await archive.has('TICKET')]).toEqual([false, true])
  expect(await archive.verify(dir)).toMatchObject({ code: 0, json: { pendingRemovals: 0 } })
})

test("an erasure searches other hosts' notes and the text of holds, as its dry run says", async () => {
  const archive = await archives.fresh()
  const person = '203.0.113.7'
  const here = storeWith(['here'])
  const { th, dir: there, take } = open({ store: { keyFile: join(here, 'key') } })
  for (const [id, ip, payload] of [
    ['first', person, 1],
    ['repeat', '192.0.2.66', 1],
    ['kept', '192.0.2.1', 2],
  ]) {
    take({ id, source: { ip }, payload })
  }
  th.shutdown()
  const onOtherHost = (...args) => cli(there, ...args, '--key-file', join(here, 'key'))
  await onOtherHost('reveal', '--trace-id', 'first', '--reason', `READ for ${person}`)
  await onOtherHost('hold', '--trace-id', 'kept', '--reason', `HELD like ${person}`)
  await archive.ship(there, 'web2')
  await archive.officer(
    here,
    'hold',
    '--trace-id',
    'here',
    '--reason',
    `100% like ${person}, not ${person}7`,
  )

  const { json: planned } = await cli(
    here,
    'erase',
    '--ip',
    person,
    '--dry-run',
    '--json',
    '--archive',
    archive.as('analyst'),
  )
  expect(planned.traces).toMatchObject([
    { traceId: 'first' },
    { traceId: 'repeat', matches: false },
  ])
  expect(await archive.has('READ for')).toBe(true)

  const { json } = await archive.officer(here, ...ERASE, '--ip', person)
  expect(json.otherSources).toEqual([{ ip: '192.0.2.66', count: 1 }])
  expect(json.unreached.map(({ kind }) => kind)).toEqual(['original', 'reveal', 'hold'])
  expect([
    await archive.has('READ for'),
    await archive.has(`100% like ${person},`),
    await archive.has('HELD like'),
  ]).toEqual([false, false, true])
  const reason = `100% like [the erased address], not ${person}7`
  expect(
    await archive.sql("SELECT note ->> 'reason' AS reason FROM tracehound.hold_changes"),
  ).toEqual([{ reason }])
  expect((await archive.verify(here)).causes).toBe('')

  const rewrite = archive.sql(
    "SELECT tracehound.redact_hold_text('reason', $1, '1%')",
    [reason],
    'officer',
  )
  await expect(rewrite).rejects.toThrow('not a redaction')
})

test('a case whose name an erasure has changed is listed and released by its new name', async () => {
  const archive = await archives.fresh()
  const dir = storeWith(['a'])
  const hold = (...args: string[]) => archive.officer(dir, 'hold', ...args)
  await hold('--trace-id', 'a', '--case', 're 198.51.100.1')
  await archive.officer(dir, ...ERASE, '--ip', '198.51.100.1')
  const name = 're [the erased address]'
  expect((await hold('list', '--case', name)).lines).toHaveLength(2)
  expect((await hold('release', '--case', name)).json).toMatchObject({ captures: 1, archived: 1 })
})

test('rows that are shipped again are found by the addresses that stay, in any spelling', async () => {
  const archive = await archives.fresh()
  const { th, dir, take } = open()
  const [gone, kept] = [
    ['2001:DB8:0::1', '::ffff:192.0.2.1', '192.0.2.3:443', '[2001:db8::3]:443'],
    ['[2001:DB8::2]', '::FFFF:c000:202'],
  ]
  for (const ip of [...gone, ...kept]) take({ source: { ip }, payload: ip })
  th.shutdown()
  await archive.ship(dir)
  const ips = gone.flatMap((ip) => ['--ip', ip])
  await archive.officer(scratch(), ...ERASE, ...ips, '--key-file', join(dir, 'key'))
  await archive.sql("DELETE FROM tracehound.entries WHERE type = 'capture'")
  await archive.ship(dir)

  const indexed = await archive.sql(
    `SELECT ip FROM unnest($1::text[]) AS ip
     WHERE tracehound.term_of_hash(encode(sha256(('ip ' || ip)::bytea), 'hex'))
       IN (SELECT unnest(terms) FROM tracehound.entries) ORDER BY ip`,
    [[1, 2, 3].flatMap((last) => [`2001:db8::${last}`, `192.0.2.${last}`])],
  )
  expect(indexed).toEqual([{ ip: '192.0.2.2' }, { ip: '2001:db8::2' }])
})

test('a release that is run twice does not go on to another of the holds in the archive', async () => {
  const archive = await archives.fresh()
  const { th, dir, take } = open()
  for (const id of ['a', 'b']) take({ id, payload: 'shared', source: { ip: '192.0.2.1' } })
  th.shutdown()
  await archive.ship(dir)
  const hold = (...args: string[]) => archive.officer(scratch(), 'hold', ...args)
  await hold('--ip', '192.0.2.1')
  await hold('--trace-id', 'a', '--trace-id', 'b')
  const placed = (await hold('list')).lines
  expect(placed).toHaveLength(2)

  // The first of these releases frees no byte, because the other trace has the same ones.
  for (const id of ['a', 'a', 'b', 'b']) await hold('release', '--trace-id', id)
  expect((await hold('list')).lines).toEqual(placed.filter(({ id }) => id.startsWith('ip-')))
})

test("a host's login is told which role it needs to read", async () => {
  const archive = await archives.fresh()
  const { stderr } = await cli(scratch(), 'pull', '--from', archive.as('web1'))
  expect(stderr).toContain('tracehound_reader')
})

test.each(['store', 'archive'])(
  "a release of a hold in the %s lifts no other flag's hold in the other place",
  async (place) => {
    const archive = await archives.fresh()
    const dir = storeWith(['a'])
    await archive.ship(dir)
    const [released, kept] = [
      ['--before', '0s'],
      ['--trace-id', 'a'],
    ]
    await cli(dir, 'hold', ...(place === 'store' ? released : kept))
    await archive.officer(scratch(), 'hold', ...(place === 'store' ? kept : released))
    for (const _ of [1, 2]) await archive.officer(dir, 'hold', 'release', ...released)
    const { lines } = await archive.officer(dir, 'hold', 'list')
    expect(lines).toMatchObject([{ id: expect.stringMatching(/^trace-/) }])
  },
)
