// What was shipped must be in the archive, and an archive that has lost it gets it again.

import { cpSync, readdirSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import { join } from 'node:path'
import { generateIdentity, identityToRecipient } from 'age-encryption'
import { shipToArchive } from 'tracehound/postgres'
import { expect, test } from 'vitest'
import { revealed, storeWith, type TestArchive, useArchives } from '../../support/archive.ts'
import { cli, DAY, listed, open, scratch, shiftedClock, verified } from '../../support/index.ts'

const archives = useArchives()
const MISSING = 'evidence that was shipped is missing'
const WENT_BACK = 'gone back in time'
const FIRST_STORED = `(SELECT min(idx) FROM tracehound.entries
  WHERE type = 'capture' AND block IS NOT NULL)`
const AS_HASH = `type = 'pruned', bytes = sha256('\\x00'::bytea || bytes), block = NULL, file = NULL,
  came_empty = true`

/**
 * A host with small caps. A round of `fill` takes ten captures, which are named x0, x1 and so on.
 */
function smallHost(dir = scratch(), prefix = 'x') {
  const { th, take } = open({
    store: { dir, vault: { maxBytes: 65_536 }, chain: { maxBytes: 65_536 } },
  })
  let taken = 0
  const fill = async (rounds: number, flush = () => th.flush()): Promise<void> => {
    for (let round = 1; round <= rounds; round++) {
      for (let count = 0; count < 10; count++) {
        take({ id: `${prefix}${taken}`, payload: `${prefix}${taken++}`.padEnd(300) })
      }
      await (round % 5 === 0 ? flush() : th.flush())
    }
  }
  const shipTo = (archive: TestArchive) =>
    shipToArchive({ agent: th.agent, url: archive.as('web1'), intervalMs: 3_600_000 })
  return { th, dir, fill, shipTo }
}

/** Returns what puts the store back as it is now, as a snapshot of the whole disk would. */
function snapshotOf(dir: string): () => Promise<void> {
  const snapshot = scratch()
  cpSync(dir, snapshot, { recursive: true })
  return async () => {
    for (const folder of ['logs', 'shipped']) {
      await rm(join(dir, folder), { recursive: true })
      cpSync(join(snapshot, folder), join(dir, folder), { recursive: true })
    }
  }
}

test('nothing that an administrator can write excuses the loss of what was shipped', async () => {
  const archive = await archives.fresh()
  const { th, dir, fill, shipTo } = smallHost()
  // The host drops and prunes before it has a shipper, while that keeps up, and while it lags.
  await fill(70)
  const shipping = shipTo(archive)
  await shipping.flush()
  await fill(70, shipping.flush)
  await fill(70)
  await shipping.flush()
  th.shutdown()
  const [{ hashes }] = await archive.sql(
    "SELECT count(*)::int AS hashes FROM tracehound.entries WHERE type = 'pruned'",
  )
  expect(hashes).toBeGreaterThan(1)
  expect(await archive.verify(dir)).toMatchObject({ code: 0, causes: '' })

  const changes = [
    `block = NULL, came_empty = true WHERE idx = ${FIRST_STORED}`,
    `block = decode(repeat('00', length(block)), 'hex') WHERE idx = ${FIRST_STORED}`,
    `${AS_HASH} WHERE idx = ${FIRST_STORED}`,
    // The entries that say what was shipped are hidden too.
    `${AS_HASH} WHERE type IN ('capture', 'drop', 'prune')
      AND idx BETWEEN ${FIRST_STORED} AND ${FIRST_STORED} + 120`,
  ]
  await Promise.all(
    changes.map(async (change) => {
      const changed = await archive.copy()
      await changed.sql(`UPDATE tracehound.entries SET ${change}`)
      const { code, causes } = await changed.verify()
      expect([code, causes], change).toEqual([1, expect.stringContaining(MISSING)])
    }),
  )

  await archive.sql(`UPDATE tracehound.entries SET block = NULL WHERE idx = ${FIRST_STORED}`)
  const pulled = await archive.pull()
  expect(pulled).toMatchObject({ code: 1, stderr: expect.stringContaining(MISSING) })
  expect(await revealed(pulled.dir, 'x2099')).toContain('x2099')
})

test('a file that was emptied around a hold comes back whole, also after the release', async () => {
  const archive = await archives.fresh()
  const { th, dir, fill, shipTo } = smallHost()
  const shipping = shipTo(archive)
  await fill(1)
  await cli(dir, 'hold', '--trace-id', 'x0')
  await cli(dir, 'erase', '--trace-id', 'x2', '--reason', 'asked', '--yes')
  await fill(30, shipping.flush)
  expect(await revealed(dir, 'x1')).toBe(3)
  expect(await revealed((await archive.pull()).dir, 'x1')).toContain('x1')

  await cli(dir, 'hold', 'release', '--trace-id', 'x0')
  await shipping.flush()
  th.shutdown()
  const { dir: copy } = await archive.pull()
  expect([await revealed(copy, 'x1'), await revealed(copy, 'x2')]).toEqual([
    expect.stringContaining('x1'),
    3,
  ])
  await verified(copy)

  await archive.sql(`UPDATE tracehound.entries
    SET block = overlay(block PLACING decode(repeat('00', 302), 'hex') FROM length(block) - 301)
    WHERE idx = ${FIRST_STORED}`)
  expect((await archive.verify()).causes).toContain(MISSING)
})

test('an archive that was restored from an older dump raises an alert, and is shipped to again', async () => {
  const archive = await archives.fresh()
  const dir = storeWith(['a'])
  await archive.ship(dir)
  const restored = await archive.copy()
  await archive.ship(storeWith(['b'], { store: { dir } }))

  expect((await restored.verify(dir)).causes).toContain(WENT_BACK)
  expect(await restored.ship(dir)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(WENT_BACK),
    json: { wentBack: [{ log: readdirSync(join(dir, 'logs'))[0] }], refused: [], diverged: [] },
  })
  expect([(await restored.ship(dir)).code, await restored.alerts()]).toEqual([0, ['went back']])
  expect((await restored.verify()).causes).toContain(WENT_BACK)
  await restored.sql('DELETE FROM tracehound.alerts')
  expect(await restored.verify(dir)).toMatchObject({ code: 0, json: { captured: 2 } })

  await restored.sql('DELETE FROM tracehound.entries; DELETE FROM tracehound.logs')
  expect(await restored.verify(dir)).toMatchObject({
    code: 1,
    causes: expect.stringContaining(WENT_BACK),
  })
})

test('an idle application notices deleted rows, and gives them again', async () => {
  const archive = await archives.fresh()
  const { th, dir, fill, shipTo } = smallHost()
  const shipping = shipTo(archive)
  await fill(5, shipping.flush)

  for (const [deletion, alert] of [
    ['DELETE FROM tracehound.entries; DELETE FROM tracehound.logs', 'went back'],
    ['DELETE FROM tracehound.logs', 'went back'],
    ['DELETE FROM tracehound.entries', 'lost rows'],
  ]) {
    await archive.sql(`DELETE FROM tracehound.alerts; ${deletion}`)
    await shipping.flush()
    expect([await archive.alerts(), await archive.has('x49')], deletion).toEqual([[alert], true])
  }
  expect(th.snapshot()).toMatchObject({ reasons: [{ code: 'archive_went_back' }] })
  th.shutdown()

  await archive.sql(`DELETE FROM tracehound.entries WHERE idx = ${FIRST_STORED};
    UPDATE tracehound.entries SET block = NULL WHERE idx = ${FIRST_STORED}`)
  expect((await archive.verify()).code).toBe(1)
  expect((await archive.ship(dir)).json.wentBack).toHaveLength(1)
  await archive.sql('DELETE FROM tracehound.alerts')
  expect(await archive.verify(dir)).toMatchObject({ code: 0, causes: '' })
})

test('what the host has pruned since the dump stays lost, and the rest comes under a new id', async () => {
  const archive = await archives.fresh()
  const { th, dir, fill, shipTo } = smallHost()
  const shipping = shipTo(archive)
  await fill(5, shipping.flush)
  shipping.stop()
  const restored = await archive.copy()
  await fill(80, shipTo(archive).flush)
  th.shutdown()

  const { stderr, json } = await restored.ship(dir)
  expect([stderr, json.diverged]).toEqual([expect.stringContaining(WENT_BACK), []])
  expect([await restored.has('x0 '), await restored.has('x849')]).toEqual([true, true])
  await restored.sql('DELETE FROM tracehound.alerts')
  expect(await restored.verify(dir)).toMatchObject({
    code: 1,
    causes: expect.stringContaining(MISSING),
  })
})

test('what a host drops before it can ship it again is still a loss', async () => {
  const archive = await archives.fresh()
  const dir = scratch()
  const { th, take } = open({ store: { dir } })
  take()
  await th.flush()
  await archive.ship(dir)
  const restored = await archive.copy()
  take({ payload: 'LOST' })
  th.shutdown()
  await archive.ship(dir)

  await restored.sql('ALTER TABLE tracehound.entries ADD CONSTRAINT fails CHECK (false) NOT VALID')
  expect((await restored.ship(dir)).stderr).toContain(WENT_BACK)
  open({ store: { dir, vault: { maxAgeMs: DAY } }, clock: shiftedClock(2 * DAY) }).th.shutdown()
  await restored.sql('ALTER TABLE tracehound.entries DROP CONSTRAINT fails')
  await restored.ship(dir)
  await restored.sql('DELETE FROM tracehound.alerts')
  expect([await restored.has('LOST'), (await restored.verify()).causes]).toEqual([
    false,
    expect.stringContaining(MISSING),
  ])
})

test('a hold ends with its file, although the release was pruned before it was shipped', async () => {
  const archive = await archives.fresh()
  const dir = storeWith(['a'])
  await cli(dir, 'hold', '--trace-id', 'a')
  await archive.ship(dir)
  await cli(dir, 'hold', 'release', '--trace-id', 'a')
  await cli(dir, 'disk', 'clear', '--yes')
  await archive.sql(`CREATE FUNCTION prune() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN NEW.type := 'pruned'; NEW.bytes := sha256('\\x00'::bytea || NEW.bytes); RETURN NEW; END $$;
    CREATE TRIGGER prune BEFORE INSERT ON tracehound.entries
    FOR EACH ROW WHEN (NEW.type IN ('release', 'segment')) EXECUTE FUNCTION prune()`)
  expect(await archive.sql('SELECT FROM tracehound.all_holds')).toHaveLength(1)
  await archive.ship(dir)
  expect(await archive.sql('SELECT FROM tracehound.all_holds')).toHaveLength(0)
})

test('a restored host that brings back what was erased raises an alert', async () => {
  const archive = await archives.fresh()
  const dir = storeWith(['a'])
  await archive.ship(dir)
  const restore = snapshotOf(dir)
  const erase = () => archive.officer(dir, 'erase', '--trace-id', 'a', '--reason', 'asked', '--yes')
  await erase()
  await restore()
  await archive.ship(storeWith(['new'], { store: { dir } }))
  expect(await archive.alerts()).toContain('removed records came back')
  expect((await archive.verify()).causes).toContain('repeat')
  await erase()
  expect([await archive.has('"A"'), await archive.has('"NEW"')]).toEqual([false, true])

  await archive.ship(storeWith(['b']), 'web2')
  const [{ own, other }] = await archive.sql(`SELECT min(id) FILTER (WHERE owner = 'web2') AS own,
    min(id) FILTER (WHERE owner = 'web1') AS other FROM tracehound.logs`)
  await archive.sql('SELECT tracehound.name_original($1, $2)', [own, other], 'web2')
  expect(await archive.sql('SELECT original FROM tracehound.logs WHERE id = $1', [own])).toEqual([
    { original: null },
  ])
})

test('a restored host that ships under a new id has lost nothing that its first id has', async () => {
  const archive = await archives.fresh()
  const first = smallHost()
  await first.fill(80, first.shipTo(archive).flush)
  first.th.shutdown()
  const { dir } = first
  await archive.ship(dir)
  const restore = snapshotOf(dir)
  await archive.ship(storeWith(['lost'], { store: { dir } }))
  await restore()
  const { json } = await archive.ship(storeWith(['new'], { store: { dir } }))
  const [{ shippedAs }] = json.diverged
  expect(await listed('.', '--archive', archive.as(), '--trace-id', 'new')).toHaveLength(1)

  await archive.sql('DELETE FROM tracehound.alerts')
  expect(await archive.verify(dir, '--log', shippedAs)).toMatchObject({ code: 0, causes: '' })
  await archive.sql('DELETE FROM tracehound.logs WHERE original IS NULL')
  expect((await archive.verify()).causes).toContain(MISSING)
})

test('evidence that the index would hide from a search fails verification', async () => {
  const archive = await archives.fresh()
  const { th, dir, take } = open()
  take({ source: { ip: '198.51.100.1' } })
  th.shutdown()
  await archive.ship(dir)
  expect(await archive.verify()).toMatchObject({ code: 0, causes: '' })

  const addressTerm = "tracehound.term_of_hash(encode(sha256('ip 198.51.100.1'), 'hex'))"
  const ofCapture = [
    'terms = NULL',
    `terms = array_remove(terms, ${addressTerm})`,
    'first_time = last_time + 1',
    'last_time = NULL',
    "type = 'note'",
    'file = file + 1',
    'file_offset = file_offset + 1',
    'listed_bytes = 0',
    "block = overlay(block PLACING '\\xc1' FROM 1)",
  ].map((change) => `${change} WHERE type = 'capture'`)
  for (const change of [...ofCapture, "type = 'note' WHERE type = 'vault'"]) {
    const copy = await archive.copy()
    await copy.sql(`UPDATE tracehound.entries SET ${change}`)
    expect(await copy.verify(), change).toMatchObject({
      code: 1,
      causes: expect.stringContaining('the index is wrong'),
    })
  }
})

test('encrypted evidence must be indexed by the time of its entry', async () => {
  const archive = await archives.fresh()
  const recipients = [await identityToRecipient(await generateIdentity())]
  await archive.ship(storeWith(['a'], { store: { recipients } }))
  expect(await archive.verify()).toMatchObject({ code: 0, causes: '' })
  await archive.sql('UPDATE tracehound.entries SET first_time = NULL, last_time = NULL')
  expect((await archive.verify()).causes).toContain('the index is wrong')
})
