// The migration from an archive of release 0.1.0, and the arithmetic that the database does itself.

import { createHash, createPublicKey, randomBytes, verify } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { encode } from '@msgpack/msgpack'
import { expect, test } from 'vitest'
import { RELEASED_ARCHIVE, revealed, storeWith, useArchives } from '../../support/archive.ts'
import { cli, ROOT, saved, scratch } from '../../support/index.ts'

const archives = useArchives()

/** The prime of the curve's field, and the order of its base point. */
const P = 2n ** 255n - 19n
const ORDER = 2n ** 252n + 27742317777372353535851937790883648493n
/** The y of two of the points of order 8. The other two have its negative. */
const ORDER_8_Y = 0x05fc536d880238b13933c6d305acdfd5f098eff289f4c345b027b2c28f95e826n
const SIGN_BIT = 2n ** 255n
const BASE_POINT = Buffer.from(`58${'66'.repeat(31)}`, 'hex')

const bytesOf = (number: bigint): Buffer =>
  Buffer.from(number.toString(16).padStart(64, '0'), 'hex').reverse()
const numberOf = (bytes: Buffer): bigint =>
  BigInt(`0x${Buffer.from(bytes).reverse().toString('hex')}`)

function nodeVerifies(publicKey: Buffer, message: Buffer, signature: Buffer): boolean {
  const jwk = { kty: 'OKP', crv: 'Ed25519', x: publicKey.toString('base64url') }
  return verify(null, message, createPublicKey({ key: jwk, format: 'jwk' }), signature)
}

test('an archive of release 0.1.0 works as it is, and keeps its holds and erasures when migrated', async () => {
  const archive = await archives.released()
  const keyFile = saved(readFileSync(join(RELEASED_ARCHIVE, 'key')))
  const host = storeWith(['new'], { store: { keyFile } })
  const expectEvidence = async (): Promise<void> => {
    const { dir, code, json } = await archive.pull()
    expect([code, json.forbiddenPurges]).toMatchObject([0, [{ log: '8073872fe18859e7' }]])
    expect([await revealed(dir, 'attacked'), await revealed(dir, 'erased')]).toEqual([
      '"ATTACKED"',
      3,
    ])
  }
  const expire = () =>
    archive.officer(
      scratch(),
      'archive',
      'expire',
      '--before',
      '0s',
      '--yes',
      '--key-file',
      keyFile,
    )

  expect((await archive.ship(host)).code).toBe(0)
  await archive.officer(scratch(), 'hold', '--trace-id', 'kept')
  await expectEvidence()
  expect(await archive.verify(host)).toMatchObject({ code: 0, causes: '' })
  expect(await expire()).toMatchObject({ code: 2, stderr: expect.stringContaining('migrate') })
  expect(await cli('.', 'migrate', '--to', archive.as('web1'))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('only the role postgres'),
  })

  const emptied = await archive.copy()
  await emptied.sql(`UPDATE tracehound.entries SET block = NULL
    WHERE log = '71cb1b8a3b255dc3' AND position('x100' IN block) > 0`)

  expect((await cli('.', 'migrate', '--to', archive.as())).stdout).toContain('revision 2')
  // A host of release 0.1.0 refuses any higher number here.
  expect(await archive.sql('SELECT version FROM tracehound.migrations')).toEqual([{ version: 1 }])
  expect(await archive.sql('SELECT log, actor FROM tracehound.alerts')).toEqual([
    { log: '8073872fe18859e7', actor: 'web2' },
  ])
  await expectEvidence()
  await archive.sql('DELETE FROM tracehound.alerts')
  expect((await archive.ship(storeWith(['newer'], { store: { dir: host, keyFile } }))).code).toBe(0)
  expect(await archive.verify(host)).toMatchObject({ code: 0, causes: '' })

  await cli('.', 'migrate', '--to', emptied.as())
  expect((await emptied.verify()).causes).toContain('evidence that was shipped is missing')

  const hold = (...args: string[]) => archive.officer(scratch(), 'hold', ...args)
  await hold('--trace-id', 'archive-held', '--case', 'A')
  await hold('release', '--case', 'A')
  expect((await hold('list')).lines).toMatchObject([
    { id: 'earlier', place: 'archive', captures: 2, actor: 'officer' },
    { id: 'earlier', place: 'host', captures: 1 },
  ])
  expect((await hold('release', '--trace-id', 'kept')).json).toMatchObject({ archived: 1 })
  expect((await expire()).json).toMatchObject({ held: 2 })
  const texts = ['KEPT', 'ARCHIVE-HELD', 'HOST-HELD']
  expect(await Promise.all(texts.map(archive.has))).toEqual([false, true, true])
  expect(await archive.verify()).toMatchObject({ code: 0, causes: '' })
})

test('no entry that a host has shipped can stop the migration', async () => {
  const archive = await archives.released()
  const log = '71cb1b8a3b255dc3'
  const long = randomBytes(8000).toString('hex')
  const purgeOf = (target: object) => ({
    type: 'purge',
    targets: [{ log, file: 0, ranges: [0, 1], ...target }],
  })
  for (const entry of [
    purgeOf({ ranges: [2 ** 62, 2 ** 62] }),
    purgeOf({ log: long }),
    purgeOf({ file: 999 }),
    { type: 'hold', file: 0, ranges: [2 ** 62, 2 ** 62] },
    { type: 'hold', file: 0, ranges: [0, 1], hold: long },
  ]) {
    await archive.sql(
      `WITH grown AS (UPDATE tracehound.logs SET size = size + 1 WHERE id = $1 RETURNING size)
       INSERT INTO tracehound.entries (log, idx, type, level, bytes, file, file_offset, block)
       SELECT $1, size - 1, $2, 0, $3, 999, 9223372036854775807, 'x' FROM grown`,
      [log, entry.type, encode(entry)],
    )
  }
  expect(await cli('.', 'migrate', '--to', archive.as())).toMatchObject({ code: 0, stderr: '' })
})

test("the archive's Ed25519 takes RFC 8032's vectors, and no bad point, scalar or key", async () => {
  const { sql } = await archives.fresh()
  const holds = async (values: unknown[], name = 'ed25519_verify'): Promise<unknown> =>
    (await sql(`SELECT tracehound.${name}($1, $2, $3) AS holds`, values))[0].holds
  const { vectors } = JSON.parse(readFileSync(join(ROOT, 'test/fixtures/rfc-8032.json'), 'utf8'))
  const triples = vectors.map(({ publicKey, message, signature }) =>
    [publicKey, message, signature].map((hex) => Buffer.from(hex, 'hex')),
  )
  expect(triples).toHaveLength(5)
  for (const [key, message, signature] of triples) {
    expect(nodeVerifies(key, message, signature)).toBe(true)
    expect(await holds([key, message, signature])).toBe(true)
    expect(await holds([key, Buffer.concat([message, Buffer.of(0)]), signature])).toBe(false)
  }

  const [key, message, signature] = triples[1]
  const [r, s] = [signature.subarray(0, 32), signature.subarray(32)]
  // No point has a y of 2. The others are not reduced, or give a sign to an x of 0.
  const badPoints = [2n, P + 1n, P + 3n, 1n + SIGN_BIT].map(bytesOf)
  for (const point of badPoints) {
    expect(await sql('SELECT tracehound.point_decode($1) AS point', [point])).toEqual([
      { point: null },
    ])
  }
  for (const values of [
    ...badPoints.map((point) => [point, message, signature]),
    ...badPoints.map((point) => [key, message, Buffer.concat([point, s])]),
    // With the first of these scalars, the equation still holds.
    ...[numberOf(s) + ORDER, ORDER, 0n].map((bad) => [
      key,
      message,
      Buffer.concat([r, bytesOf(bad)]),
    ]),
    [key.subarray(1), message, signature],
    [key, message, signature.subarray(1)],
    [null, message, signature],
    [key, null, signature],
    [key, message, null],
  ]) {
    expect(await holds(values)).toBe(false)
  }

  // With R = B and S = 1, the equation holds for a key of small order if 8 divides the hash.
  const forged = Buffer.concat([BASE_POINT, bytesOf(1n)])
  const signed = [0n, ORDER_8_Y, P - ORDER_8_Y].flatMap((y) => [y, y + SIGN_BIT])
  for (const weakKey of [1n, P - 1n, ...signed].map(bytesOf)) {
    const hashOf = (text: Buffer): bigint =>
      numberOf(createHash('sha512').update(BASE_POINT).update(weakKey).update(text).digest())
    const texts = Array.from({ length: 256 }, (_, byte) => Buffer.of(byte))
    const values = [weakKey, texts.find((text) => (hashOf(text) % ORDER) % 8n === 0n), forged]
    expect([await holds(values, 'ed25519_equation_holds'), await holds(values)]).toEqual([
      true,
      false,
    ])
    const text = `weak+00000000+${Buffer.concat([Buffer.of(1), weakKey]).toString('base64')}`
    const registering = sql("SELECT tracehound.open_log('0123456789abcdef', $1)", [text], 'web1')
    await expect(registering).rejects.toThrow('small order')
  }
})

test('the database decodes MessagePack as another encoder writes it', async () => {
  const { sql } = await archives.fresh()
  const unpacked = async (bytes: Uint8Array): Promise<unknown> =>
    (await sql('SELECT tracehound.unpack($1) AS value', [bytes]))[0].value
  const numbers = [0, 127, 255, 65_535, 2 ** 32 - 1, 2 ** 53 - 1, -1, -33, -129, -(2 ** 40)]
  const value = {
    numbers,
    texts: ['', 'a'.repeat(40), 'b'.repeat(300)],
    long: Array.from({ length: 20 }, (_, index) => ({ [`key${index}`]: [] })),
    others: [null, true, false, {}],
  }
  expect(await unpacked(encode({ ...value, bytes: Buffer.of(0, 255) }))).toEqual({
    ...value,
    bytes: '00ff',
  })
  expect(await unpacked(encode(numbers, { forceIntegerToFloat: true }))).toEqual(numbers)
  for (const bad of ['', 'c1', '93', 'd40000', 'ddffffffff', '81c0c0', '91'.repeat(100_000)]) {
    expect(await unpacked(Buffer.from(bad, 'hex')), bad.slice(0, 12)).toBeNull()
  }
})
