// `archive expire` removes what is old, and leaves what a hold or newer evidence needs.

import { generateIdentity, identityToRecipient } from 'age-encryption'
import { expect, test } from 'vitest'
import { revealed, storeWith, useArchives } from '../../support/archive.ts'
import { cli, DAY, keyOf, open, scratch, shiftedClock } from '../../support/index.ts'

const archives = useArchives()
const EXPIRE_ALL = ['archive', 'expire', '--before', '0s', '--yes']

test('retention removes what is old and not held, with its terms, under a signature', async () => {
  const archive = await archives.fresh()
  const clock = shiftedClock(-40 * DAY)
  const { th, dir, take } = open({ clock, store: { vault: { maxAgeMs: 0 } } })
  for (const id of ['alone', 'old', 'on-host', 'in-archive', 'repeated']) {
    take({ id, payload: id.toUpperCase(), source: { ip: `192.0.2.${id.length}` } })
    if (id === 'alone') await th.flush()
  }
  await th.flush()
  clock.shift(40 * DAY)
  take({ id: 'sighting', payload: 'REPEATED' })
  take({ id: 'new', payload: 'NEW' })
  th.shutdown()
  await cli(dir, 'hold', '--trace-id', 'on-host')
  await archive.ship(dir)
  await archive.officer(scratch(), 'hold', '--trace-id', 'in-archive')
  const expire = (...flags: string[]) =>
    archive.officer(dir, 'archive', 'expire', '--before', '30d', ...flags)

  const counts = { captures: 3, sightings: 0, held: 2 }
  expect((await expire('--dry-run')).json).toMatchObject({ ...counts, checkpoint: null })
  expect(await expire()).toMatchObject({ code: 2, stderr: expect.stringContaining('--yes') })
  expect(await archive.has('OLD')).toBe(true)
  expect((await expire('--yes')).json).toMatchObject({ ...counts, checkpoint: expect.any(String) })
  expect((await expire('--yes')).json).toMatchObject({ records: 0, checkpoint: null })

  const left = []
  for (const text of ['ALONE', 'OLD', 'ON-HOST', 'IN-ARCHIVE', 'REPEATED', 'NEW']) {
    if (await archive.has(text)) left.push(text)
  }
  expect(left).toEqual(['ON-HOST', 'IN-ARCHIVE', 'REPEATED', 'NEW'])
  const indexed = await archive.sql(`SELECT host FROM unnest('{3,5,7}'::int[]) AS host
    WHERE tracehound.term_of_hash(encode(sha256(('ip 192.0.2.' || host)::bytea), 'hex'))
      IN (SELECT unnest(terms) FROM tracehound.entries)`)
  expect(indexed).toEqual([{ host: 7 }])

  const verification = await archive.verify(dir, '--key', await keyOf(dir))
  expect(verification).toMatchObject({
    code: 0,
    json: { pendingRemovals: 0, expired: 3, erased: 0 },
  })
  expect([(await archive.ship(dir)).code, await revealed(dir, 'old')]).toEqual([0, '"OLD"'])
  const { dir: copy } = await archive.pull()
  expect([await revealed(copy, 'sighting'), await revealed(copy, 'old')]).toEqual(['"REPEATED"', 3])

  // The host still has what expired, and ships it again when the archive loses the log.
  await archive.sql(`DELETE FROM tracehound.logs WHERE owner = 'web1';
    DELETE FROM tracehound.entries WHERE log NOT IN (SELECT id FROM tracehound.logs)`)
  await archive.ship(dir)
  expect([await archive.has('OLD'), await archive.has('NEW')]).toEqual([false, true])

  await archive.sql("DELETE FROM tracehound.logs WHERE owner = 'officer'")
  expect((await archive.verify()).causes).toContain('evidence that was shipped is missing')
})

test('the trail of held evidence stays, in whichever log it lies, and goes with it', async () => {
  const archive = await archives.fresh()
  const dir = storeWith(['held', 'free'])
  await cli(dir, 'hold', '--trace-id', 'held', '--reason', 'WHY HELD')
  await archive.ship(dir)
  const { dir: copy } = await archive.pull()
  for (const id of ['held', 'free']) {
    await cli(
      copy,
      'reveal',
      '--trace-id',
      id,
      '--reason',
      `READ ${id}`,
      '--key-file',
      `${dir}/key`,
    )
  }
  await archive.ship(copy, 'web2')
  const notes = () => Promise.all(['WHY HELD', 'READ held', 'READ free'].map(archive.has))
  expect(await notes()).toEqual([true, true, true])

  await archive.officer(dir, ...EXPIRE_ALL)
  expect(await notes()).toEqual([true, true, false])
  await cli(dir, 'hold', 'release', '--trace-id', 'held')
  await archive.ship(dir)
  await archive.officer(dir, ...EXPIRE_ALL)
  expect(await notes()).toEqual([false, false, false])
  expect(await archive.verify()).toMatchObject({ code: 0, causes: '' })
})

test('only logs under a trusted key expire, and encrypted ones need no identity', async () => {
  const archive = await archives.fresh()
  const recipients = [await identityToRecipient(await generateIdentity())]
  const [dir, stranger] = [storeWith(['a'], { store: { recipients } }), storeWith(['b'])]
  await archive.ship(dir)
  await archive.ship(stranger, 'web2')
  await cli(dir, 'key', 'rotate')

  expect(await archive.officer(dir, ...EXPIRE_ALL)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--key'),
    json: { captures: 1, skipped: [expect.any(String)] },
  })
  expect(await archive.has('"B"')).toBe(true)
  const trusting = await archive.officer(dir, ...EXPIRE_ALL, '--key', await keyOf(stranger))
  expect([trusting.code, await archive.has('"B"')]).toEqual([0, false])
  expect(await archive.verify()).toMatchObject({ code: 0, json: { stored: 0, expired: 2 } })
})
