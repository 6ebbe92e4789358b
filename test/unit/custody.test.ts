import {
  appendFileSync,
  createReadStream,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { generateIdentity, identityToRecipient } from 'age-encryption'
import { verifyCheckpoint, verifyProof } from 'tracehound/verify'
import { expect, test } from 'vitest'
import { WARCParser } from 'warcio'
import { noteOf, Store } from '../../packages/core/src/interfaces/store.ts'
import { nodeDisk } from '../../packages/core/src/store/files/disk.ts'
import {
  cli,
  copyOf,
  filesUnder,
  filesWith,
  flipByte,
  keyOf,
  listed,
  open,
  SAMPLES,
  SEED,
  saved,
  scratch,
  seeded,
  until,
  verified,
} from '../support/index.ts'

const from = (ip, payload, more) => ({ source: { ip }, payload, ...more })
const ids = async (dir, ...args) => (await listed(dir, ...args)).map(({ traceId }) => traceId)

test('exit codes tell bad usage from nothing there', async () => {
  const dir = scratch()
  for (const command of [
    'verify',
    'inspect',
    'key',
    'checkpoint',
    'history clear',
    'disk clear --yes',
    'reveal --trace-id a',
    'prove --trace-id a',
    'export',
    'erase --ip 192.0.2.1 --reason r --yes',
    'hold --trace-id a',
    'key rotate',
    'status',
  ]) {
    expect(await cli(dir, ...command.split(' ')), command).toMatchObject({ code: 3, stdout: '' })
  }
  expect(readdirSync(dir)).toEqual([])
  open({ store: { dir } }).th.shutdown()
  for (const command of [
    'nonsense',
    'inspect --nonsense',
    'inspect --since 2026-02-30',
    'inspect --severity grave',
    'verify --key nonsense',
    'reveal',
    'disk clear',
    'erase --reason r',
  ]) {
    expect(await cli(dir, ...command.split(' ')), command).toMatchObject({ code: 2, stdout: '' })
  }
})

test('inspect filters, and shows sightings and custody', async () => {
  const { th, dir, take } = open()
  const a = take(
    from('192.0.2.1', 'a', {
      timestamp: Date.UTC(2026, 0, 1),
      threat: { category: 'spam', severity: 'low', ruleIds: ['r1'] },
    }),
  )
  const b = take(from('2001:db8::1', 'b'))
  const repeat = take(from('192.0.2.9', 'b'))
  await th.flush()
  const [{ signature }] = await listed(dir)
  for (const filter of [
    '--until 2026-01-02',
    '--ip ::ffff:192.0.2.1',
    '--category spam',
    '--severity low,medium',
    '--rule r1',
    `--signature ${signature}`,
    '--limit 1',
  ])
    expect(await ids(dir, ...filter.split(' ')), filter).toEqual([a])
  for (const filter of [
    '--since 1h',
    '--ip 2001:DB8:0::1',
    '--ip 192.0.2.9',
    `--trace-id ${repeat}`,
  ])
    expect(await ids(dir, ...filter.split(' ')), filter).toEqual([b])
  expect((await cli(dir, 'reveal', '--trace-id', repeat, '--reason', 'triage')).stdout).toBe('"b"')
  expect(await listed(dir, '--trace-id', b)).toMatchObject([
    {
      sightings: [{ traceId: repeat, ip: '192.0.2.9' }],
      custody: [{ type: 'capture' }, { type: 'reveal', reason: 'triage' }],
    },
  ])
})

test("a client's text stays text on a terminal, in JSON and in a spreadsheet", async () => {
  const { th, dir, take } = open()
  const hostile = '=cmd|x;@y\x1b[2J\x9b\u202e\n"'
  const id = take({
    source: { ip: hostile, userAgent: hostile },
    threat: { provider: hostile, ruleIds: [hostile] },
  })
  await th.flush()
  for (const args of [
    ['inspect'],
    ['inspect', '--trace-id', id],
    ['inspect', '--json'],
    ['export', '--format', 'csv'],
    ['export', '--format', 'ocsf'],
  ]) {
    const { stdout } = await cli(dir, ...args)
    expect([
      stdout.includes('cmd|x'),
      ['\x1b', '\x9b', '\u202e'].some((control) => stdout.includes(control)),
    ]).toEqual([true, false])
  }
  expect((await listed(dir))[0].source.userAgent).toBe(hostile)
  expect((await cli(dir, 'export', '--format', 'csv')).stdout.split('\r\n')[1]).toContain(
    `,"'=cmd|x;'@y\\x1b[2J\\x9b\\u{202e}\\x0a""",`,
  )
})

test('a proof holds with no store, in the bin and in tracehound/verify, and no changed one does', async () => {
  const { th, dir, take } = open()
  const traces = []
  for (let round = 0; round < 6; round++)
    await (traces.push(take({ payload: round })) && th.flush())
  const key = await keyOf(dir)
  const proof = (await cli(dir, 'prove', '--trace-id', traces[2])).stdout
  expect(proof).toMatch(
    /^c2sp\.org\/tlog-proof@v1\nextra \S+\nindex \d+\n(\S{44}\n)+\ntracehound\/\w{16}\n\d+\n\S{44}\n\n— tracehound \S+\n$/,
  )
  const checked = verifyProof(proof, key)
  expect([traces[2], traces[3]].map(checked.hasTraceId)).toEqual([true, false])
  expect(['2', '3'].map((text) => checked.hasEvidence(Buffer.from(text)))).toEqual([true, false])
  expect(checked.checkpoint).toEqual(verifyCheckpoint(th.auditChain.checkpoint, key))
  expect(await cli(scratch(), 'verify', saved(proof), '--key', key, '--json')).toMatchObject({
    code: 0,
    json: { signatures: checked.signatures },
  })
  expect(
    (await cli(scratch(), 'verify', saved(proof), '--key', open().th.auditChain.verifierKey)).code,
  ).toBe(1)
  for (let at = 0; at < proof.length; at += 3)
    expect(
      () =>
        verifyProof(
          proof.slice(0, at) + (proof[at] === 'A' ? 'B' : 'A') + proof.slice(at + 1),
          key,
        ),
      `at ${at}`,
    ).toThrow()
})

test('a case file verifies alone, holds payloads only if asked, and fails when changed or thinned out', async () => {
  const { th, dir, take } = open()
  for (const payload of ['PAYLOAD', 'two', 'PAYLOAD']) await (take({ payload }) && th.flush())
  const key = await keyOf(dir)
  const html = (await cli(dir, 'export')).stdout
  const encoded = Buffer.from('"PAYLOAD"').toString('base64')
  expect([
    html.includes(encoded),
    (await cli(dir, 'export', '--with-payloads')).stdout.includes(encoded),
  ]).toEqual([false, true])
  const check = (text) => cli(scratch(), 'verify', saved(text), '--key', key, '--json')
  expect((await check(html)).json).toMatchObject({
    ok: true,
    anchored: true,
    sealed: true,
    captured: 2,
    sightings: 1,
  })
  const [json] = /(?<=id="case">)[^<]+/.exec(html)
  const thinned = JSON.parse(json)
  thinned[3][0][2].shift()
  const random = seeded(SEED)
  const changed = (at) => html.slice(0, at) + (html[at] === 'A' ? 'B' : 'A') + html.slice(at + 1)
  const forgeries = [
    html.replace(json, JSON.stringify(thinned)),
    `${html}<script></script>`,
    changed(3),
    changed(html.length - 500),
    ...Array.from({ length: 8 }, () => changed(html.indexOf(json) + random(json.length))),
  ]
  for (const forgery of forgeries) expect((await check(forgery)).code).toBe(1)
})

test('exports OCSF and WARC that others read, and records each export', async () => {
  const dir = scratch()
  await cli(dir, 'import', '--no-hounds', join(SAMPLES, 'modsecurity3-json.log'))
  const items = (await cli(dir, 'export', '--format', 'jsonl', '--with-payloads', '--json')).lines
  const [finding] = (await cli(dir, 'export', '--format', 'ocsf', '--with-payloads', '--json'))
    .lines
  expect(finding).toMatchObject({
    class_uid: 2004,
    category_uid: 2,
    activity_id: 1,
    type_uid: 200401,
    severity_id: 5,
    time: items[0].time,
    metadata: { version: '1.8.0', product: { name: 'Tracehound' } },
    finding_info: { uid: items[0].traceId },
    evidences: [
      {
        src_endpoint: { ip: '203.0.113.10' },
        http_request: { http_method: 'GET', url: { path: '/products' } },
      },
    ],
  })
  const out = join(scratch(), 'case.warc')
  await cli(dir, 'export', '--out', out)
  const records = []
  for await (const record of new WARCParser(createReadStream(out), { parseHttp: false }))
    records.push([
      record.warcType,
      record.warcTargetURI.slice(0, 20),
      record.warcHeader('WARC-Truncated') !== null,
      Buffer.from(await record.readFully()).toString('base64'),
    ])
  expect(records).toEqual(
    items.map(({ evidence, truncated }) => [
      'request',
      'http://shop.example/',
      truncated,
      evidence,
    ]),
  )
  expect(statSync(out).mode & 0o777).toBe(0o600)
  expect(
    (await listed(dir, '--trace-id', items[0].traceId))[0].custody.map(({ type }) => type),
  ).toEqual(['capture', 'export', 'export', 'export'])
})

test('a copy without its key is read, and access to it is recorded elsewhere', async () => {
  const { th, dir, take } = open()
  const id = take({ payload: 1 })
  await th.flush()
  const [copy, elsewhere] = [copyOf(dir), scratch()]
  rmSync(join(copy, 'key'))
  const before = filesUnder(copy)
  expect(await cli(copy, 'reveal', '--trace-id', id, '--record-in', elsewhere)).toMatchObject({
    code: 0,
    stdout: '1',
  })
  expect([filesUnder(copy), await keyOf(copy)]).toEqual([before, await keyOf(dir)])
  expect((await verified(elsewhere)).entries).toBeGreaterThan(3)
  expect(
    await cli(copy, 'reveal', '--trace-id', id, '--record-in', join(saved(''), 'x')),
  ).toMatchObject({
    code: 2,
    stdout: '',
  })
  expect(
    (
      await cli(
        copy,
        'verify',
        saved((await cli(copy, 'export')).stdout),
        '--json',
        '--key',
        await keyOf(dir),
      )
    ).json,
  ).toMatchObject({ ok: true, sealed: false })
})

test('erase --ip leaves neither address nor payload in any file or in memory, beside a running application', async () => {
  const { th, dir, take } = open({ houndPool: {}, rateLimit: { maxRequests: 3 } })
  const other = take(from('192.0.2.1', 'shared'))
  const [erased, sighting] = [
    'PERSONAL http://203.0.113.77/',
    'shared',
    'PERSONAL http://203.0.113.77/',
    'refused',
  ].map((payload) => take(from('203.0.113.77', payload)))
  await th.houndPool.drain()
  await th.flush()
  expect([
    filesWith(join(dir, 'logs'), '203.0.113.77').map((path) => path.includes('vault')),
    filesWith(dir, erased).length,
  ]).toEqual([[true], 1])
  const { code, json } = await cli(
    dir,
    'erase',
    '--ip',
    '203.0.113.77',
    '--reason',
    'request from 203.0.113.77',
    '--yes',
    '--json',
  )
  expect([code, json]).toMatchObject([
    0,
    { captures: 1, sightings: 2, recorded: [{ origin: th.auditChain.origin }] },
  ])
  expect([
    ...filesWith(dir, '203.0.113.77'),
    ...filesWith(dir, 'PERSONAL'),
    ...filesWith(dir, erased),
  ]).toEqual([])
  await until(() => th.quarantine.count === 1)
  expect(await listed(dir, '--trace-id', erased)).toMatchObject([
    {
      traceId: erased,
      state: 'erased',
      analysis: null,
      source: { ip: null },
      custody: expect.arrayContaining([
        expect.objectContaining({ type: 'erase', reason: 'request from [the erased address]' }),
      ]),
    },
  ])
  expect(await listed(dir, '--trace-id', sighting)).toMatchObject([
    { state: 'erased', source: { ip: null } },
  ])
  for (const id of [erased, sighting])
    expect((await cli(dir, 'reveal', '--trace-id', id)).code).toBe(3)
  expect([await ids(dir), await verified(dir)]).toMatchObject([
    [other],
    { captured: 2, sightings: 2, gaps: 1 },
  ])
})

test('erase also removes what a crash left in other logs, and finishes an erasure that was interrupted', async () => {
  const { th, dir, take } = open()
  const crashed = open({ store: { dir } })
  for (const ip of ['203.0.113.77', '203.0.113.78']) take(from(ip, ip))
  crashed.take()
  for (const each of [th, crashed.th]) each.shutdown()
  appendFileSync(
    filesUnder(join(dir, 'logs', crashed.th.auditChain.origin.slice(-16), 'vault'))[0],
    '203.0.113.77',
  )
  const erase = (ip) => cli(dir, 'erase', '--ip', ip, '--reason', 'asked', '--yes')
  await erase('203.0.113.77')
  expect(filesWith(dir, '203.0.113.77')).toEqual([])

  const write = (file, bytes, position) =>
    bytes.some(Boolean) ? nodeDisk.write(file, bytes, position) : expect.unreachable('no zeros')
  const store = new Store(dir, { ...nodeDisk, write })
  const reader = await store.read({ logIds: [th.auditChain.origin.slice(-16)] })
  const selections = new Map(
    reader.logs.map((log) => [log, log.selectForErasure({ ip: '203.0.113.78' })]),
  )
  reader.close()
  const operator = store.operator(store.findSigner({}), noteOf('asked'))
  await expect(operator.erase(selections)).rejects.toThrow('no zeros')
  expect([(await verified(dir)).pendingRemovals, filesWith(dir, '203.0.113.78').length]).toEqual([
    2, 1,
  ])
  expect([(await erase('203.0.113.78')).code, filesWith(dir, '203.0.113.78')]).toEqual([0, []])
})

test('import keeps the recipients of the last application, though an older plain log was written to since', async () => {
  const older = open()
  const id = older.take()
  const { dir } = open({
    store: { dir: older.dir, recipients: [await identityToRecipient(await generateIdentity())] },
  })
  older.th.shutdown()
  await cli(dir, 'reveal', '--trace-id', id)
  expect(
    (await cli(dir, 'import', '--no-hounds', join(SAMPLES, 'modsecurity3-json.log'))).code,
  ).toBe(0)
  expect(filesWith(dir, 'shop.example')).toEqual([])
})

test('evidence that is blanked with no entry fails verify', async () => {
  const { th, dir, take } = open()
  take()
  th.shutdown()
  const vault = filesUnder(dir).find((path) => path.includes('vault'))
  writeFileSync(vault, Buffer.alloc(statSync(vault).size))
  expect(await cli(dir, 'verify')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('no entry records its erasure'),
  })
})

test('a hold outlasts erase, disk clear and retention, until it is released', async () => {
  const { th, dir, take } = open({ store: { vault: { maxBytes: 65_536 } } })
  const held = take(from('192.0.2.1', 'HELD'))
  const repeat = take(from('192.0.2.2', 'HELD'))
  take(from('192.0.2.1', 'LOOSE'))
  await th.flush()
  expect((await cli(dir, 'hold', '--trace-id', repeat, '--reason', 'case 7')).code).toBe(0)
  expect(
    (await cli(dir, 'erase', '--before', '2999-01-01', '--reason', 'old', '--yes', '--json')).json,
  ).toMatchObject({
    captures: 1,
    held: 1,
  })
  expect((await cli(dir, 'erase', '--trace-id', held, '--reason', 'asked', '--yes')).code).toBe(2)
  for (let count = 0; count < 30; count++)
    await (take({ payload: String(count).repeat(5000) }) && th.flush())
  expect(th.snapshot().counters.vault_files_removed).toBeGreaterThan(0)
  await cli(dir, 'disk', 'clear', '--yes')
  expect(await listed(dir)).toMatchObject([{ traceId: held, held: true }])
  expect((await cli(dir, 'reveal', '--trace-id', held)).stdout).toBe('"HELD"')
  await verified(dir)
  await cli(dir, 'hold', 'release', '--trace-id', held)
  await cli(dir, 'disk', 'clear', '--yes')
  expect([filesWith(dir, 'HELD'), filesWith(dir, 'LOOSE'), (await verified(dir)).ok]).toEqual([
    [],
    [],
    true,
  ])
})

test('history clear only hides, and after disk clear a running application captures the same bytes anew', async () => {
  const { th, dir, take } = open()
  const first = take({ payload: 'BYTES' })
  await th.flush()
  await cli(dir, 'history', 'clear')
  const second = take()
  await th.flush()
  expect([await ids(dir), await ids(dir, '--all'), await ids(dir, '--trace-id', first)]).toEqual([
    [second],
    [first, second],
    [first],
  ])
  expect((await cli(dir, 'disk', 'clear', '--yes')).code).toBe(0)
  expect([filesWith(dir, 'BYTES'), (await listed(dir, '--all')).map(({ state }) => state)]).toEqual(
    [[], ['cleared', 'cleared']],
  )
  const third = take({ payload: 'BYTES' })
  await th.flush()
  expect([await ids(dir), (await verified(dir)).captured]).toEqual([[third], 3])
})

test('an encrypted vault opens only with its identity, and verifies without it', async () => {
  const secret = await generateIdentity()
  const identity = ['--identity', saved(`# made for a test\r\n${secret}\r\n`)]
  const { th, dir, take } = open({
    houndPool: {},
    store: { recipients: [await identityToRecipient(secret)] },
  })
  const [id] = ['192.0.2.1', '192.0.2.2'].map((ip) => take(from(ip, `SECRET ${ip}`)))
  await th.houndPool.drain()
  await th.flush()
  await cli(dir, 'import', '--no-hounds', join(SAMPLES, 'modsecurity3-json.log'))
  expect(
    ['SECRET', '192.0.2.', id, 'shop.example'].flatMap((text) => filesWith(dir, text)),
  ).toEqual([])
  expect(await listed(dir, '--trace-id', id)).toMatchObject([
    { traceId: id, encrypted: true, source: { ip: null }, analysis: null },
  ])
  expect(await listed(dir, '--ip', '192.0.2.1', ...identity)).toMatchObject([
    { traceId: id, analysis: { status: 'completed' } },
  ])
  for (const command of [
    `reveal --trace-id ${id}`,
    'export',
    'inspect --ip 192.0.2.1',
    'erase --ip 192.0.2.1 --reason r --yes',
    `reveal --trace-id ${id} --identity ${saved(await generateIdentity())}`,
  ]) {
    expect(await cli(dir, ...command.split(' ')), command).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining('identity'),
    })
  }
  expect((await cli(dir, 'reveal', '--trace-id', id, ...identity)).stdout).toBe(
    '"SECRET 192.0.2.1"',
  )
  expect(
    (
      await cli(
        dir,
        'verify',
        saved((await cli(dir, 'export', '--with-payloads', ...identity)).stdout),
        '--json',
      )
    ).json,
  ).toMatchObject({ captured: 15, sealed: true })
  expect(
    (
      await cli(
        dir,
        'erase',
        '--ip',
        '192.0.2.2',
        '--reason',
        'asked',
        '--yes',
        '--json',
        ...identity,
      )
    ).json.captures,
  ).toBe(1)
  await verified(dir)
  th.shutdown()
  flipByte(
    filesUnder(dir).find((path) => path.includes('vault')),
    5,
  )
  expect((await cli(dir, 'verify')).code).toBe(1)
})

test('after two rotations beside a running application, the first key vouches for everything', async () => {
  const { th, dir, take } = open()
  open({ store: { dir } }).th.shutdown()
  const first = await keyOf(dir)
  const since = saved((await cli(dir, 'checkpoint')).stdout)
  for (const _ of [1, 2]) expect((await cli(dir, 'key', 'rotate')).code).toBe(0)
  const id = take()
  await th.flush()
  const last = await keyOf(dir)
  expect(last).not.toBe(first)
  expect(
    (await verified(dir, '--key', first, '--since', since)).logs.map(({ key }) => key),
  ).toEqual([last, last])
  expect(
    verifyProof((await cli(dir, 'prove', '--trace-id', id)).stdout, first).hasTraceId(id),
  ).toBe(true)
})

test('the signing key can come from an option, a file or the environment, and rotates with --out', async () => {
  const { stdout: key, stderr } = await cli('.', 'key', 'generate', '--name', 'shop.example')
  const [verifier] = /shop\.example\+\S+/.exec(stderr)
  const [dir, out] = [scratch(), join(scratch(), 'next')]
  for (const store of [{ key }, { keyFile: saved(key) }])
    open({ store: { dir, ...store } }).th.shutdown()
  const env = { TRACEHOUND_KEY: key }
  expect((await cli(dir, 'import', join(SAMPLES, 'modsecurity3-json.log'))).code).toBe(2)
  expect(
    (await cli(dir, 'import', '--no-hounds', join(SAMPLES, 'modsecurity3-json.log'), { env })).code,
  ).toBe(0)
  const next = (await cli(dir, 'key', 'rotate', '--out', out, { env })).stdout.trim()
  open({ store: { dir, key: readFileSync(out, 'utf8') } }).th.shutdown()
  expect([
    (await verified(dir, '--key', verifier)).logs.map((log) => log.key),
    filesWith(dir, 'PRIVATE'),
  ]).toEqual([[next], []])
})

test.each([
  ['store.key', { key: 'nonsense' }],
  ['store.keyFile', { keyFile: join(SAMPLES, 'no-such-key') }],
  ['store.recipients', { recipients: [`age1${'q'.repeat(58)}`] }],
])('a bad %s throws at start, and nothing is written', (name, store) => {
  const dir = scratch()
  expect(() => open({ store: { dir, ...store } })).toThrow(name)
  expect(readdirSync(dir)).toEqual([])
})
