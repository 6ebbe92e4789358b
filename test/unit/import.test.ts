import {
  appendFileSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  truncateSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { RECORDS, TIME } from '../support/detector-records.ts'
import {
  BIN,
  background,
  cli,
  filesWith,
  listed,
  SAMPLES,
  sampleRequests,
  saved,
  scratch,
  sha256,
  until,
  verified,
} from '../support/index.ts'
import { SAVED_FORMS } from '../support/saved-forms.ts'

const LOGS = [
  'modsecurity2-native.log',
  'modsecurity2-json.log',
  'modsecurity3-native.log',
  'modsecurity3-json.log',
]
const ANSWER = { read: 14, captured: 13, duplicates: 0, notFlagged: 1, rejected: 0 }
const sample = (name) => readFileSync(join(SAMPLES, name), 'latin1')
const savedBytes = (latin1) => saved(Buffer.from(latin1, 'latin1'))
const importing = (dir, ...args) => cli(dir, 'import', '--json', '--no-hounds', ...args)
const exported = async (dir) =>
  (await cli(dir, 'export', '--format', 'jsonl', '--with-payloads', '--json')).lines.map(
    (line) => ({
      ...line,
      evidence: Buffer.from(line.evidence, 'base64').toString('latin1'),
    }),
  )

test.each(LOGS)(
  '%s gives its answer, exact bodies, analyses and no secret, and adds nothing again',
  async (name) => {
    const dir = scratch()
    expect(await cli(dir, 'import', '--json', join(SAMPLES, name))).toMatchObject({
      code: 0,
      json: ANSWER,
    })
    const items = await exported(dir)
    for (const request of sampleRequests().filter(({ flagged }) => flagged)) {
      const item = items.find(({ evidence }) => evidence.includes(`X-Case: ${request.case}\r\n`))
      const isCut = name.includes('json') && request.case === 'multipart-binary'
      const body = Buffer.from(item.evidence.slice(item.evidence.indexOf('\r\n\r\n') + 4), 'latin1')
      expect(
        [item.source.ip, item.truncated, sha256(body) === request.bodySha256],
        request.case,
      ).toEqual([request.ip, isCut, !isCut])
      expect(item.signature).toContain(item.analysis.sha256)
    }
    const [{ traceId, provenance, evidence, ...first }] = items
    expect(first).toMatchObject({
      provider: 'modsecurity',
      category: 'injection',
      severity: 'critical',
      ruleIds: expect.arrayContaining(['942100']),
      requestId: expect.any(String),
    })
    expect(provenance).toMatchObject({
      file: join(SAMPLES, name),
      offset: 0,
      sha256: sha256(Buffer.from(/^\{.*|^[\s\S]*?-Z--/.exec(sample(name))[0], 'latin1')),
    })
    expect((await cli(dir, 'reveal', '--trace-id', traceId)).bytes.toString('latin1')).toBe(
      evidence,
    )
    expect(filesWith(dir, 'not-a-real')).toEqual([])
    expect(
      (await importing(dir, '-', { input: gzipSync(readFileSync(join(SAMPLES, name))) })).json,
    ).toEqual({
      ...ANSWER,
      captured: 0,
      duplicates: 13,
    })
    expect(await verified(dir)).toMatchObject({ captured: 13, sightings: 0 })
  },
)

test.each(LOGS)(
  '%s gives the same answer with CRLF, and loses only a record that is cut',
  async (name) => {
    const text = sample(name)
    expect((await importing(scratch(), savedBytes(text.replaceAll('\n', '\r\n')))).json).toEqual(
      ANSWER,
    )
    const second = text.slice(10).search(/^(\{|-+\w+-+A--)/m) + 10
    for (const cut of [text.slice(0, -300), `${text.slice(0, 700)}\n${text.slice(second)}`]) {
      const { code, json, stderr } = await importing(scratch(), savedBytes(cut))
      expect([code, json]).toEqual([2, { ...ANSWER, captured: 12, rejected: 1 }])
      expect(stderr).toMatch(/line \d+, byte \d+: the record is (cut short|not valid JSON)/)
    }
  },
)

test("reads ModSecurity's concurrent directories", async () => {
  const root = scratch()
  for (const [at, record] of sample(LOGS[2])
    .split(/(?<=---Z--\n)/)
    .entries()) {
    mkdirSync(join(root, `20261221/${at % 3}`), { recursive: true })
    writeFileSync(join(root, `20261221/${at % 3}/${at}`), record, 'latin1')
  }
  expect((await importing(scratch(), root)).json).toEqual(ANSWER)
})

test('a missing body is marked, with the reason, and a marker line in a body is body', async () => {
  const dir = scratch()
  const record = (id, body) =>
    `--${id}-A--\n[21/Dec/2026:03:09:25 +0100] ${id} 192.0.2.1 1 127.0.0.1 2\n--${id}-B--\nPOST / HTTP/1.1\nContent-Length: 26\n\n${body && `--${id}-C--\n${body}\n`}--${id}-H--\nMessage: x [id "1"]\n\n--${id}-Z--\n\n`
  await importing(dir, saved(record('aaaa', '') + record('bbbb', '--cccc-Z--\n--cccc-A--\nend\n')))
  expect(await exported(dir)).toMatchObject([
    {
      truncated: true,
      time: Date.UTC(2026, 11, 21, 2, 9, 25),
      notes: [expect.any(String), expect.stringContaining('part C')],
    },
    { truncated: false, evidence: expect.stringMatching(/\r\n\r\n--cccc-Z--\n--cccc-A--\nend\n$/) },
  ])
})

test('translates each detector, and keeps the record where there is no request', async () => {
  const dir = scratch()
  expect((await importing(dir, saved(SAVED_FORMS.lines(RECORDS)))).json).toEqual({
    read: 12,
    captured: 6,
    duplicates: 0,
    notFlagged: 6,
    rejected: 0,
  })
  const items = await exported(dir)
  expect(
    items.map(({ provider, category, severity, ruleIds, source, time }) => [
      provider,
      category,
      severity,
      ...ruleIds,
      source.ip,
      time - TIME,
    ]),
  ).toEqual([
    ['aws-waf', 'injection', 'medium', 'SQLi_QUERY', '203.0.113.1', 0],
    ['cloudflare', 'flood', 'medium', 'cf1', '203.0.113.2', 0],
    ['suricata', 'malware', 'high', '7', '203.0.113.3', 0],
    ['coraza', 'injection', 'critical', '941100', '203.0.113.4', 0],
    ['crowdsec', 'credentials', 'high', 'crowdsecurity/ssh-bf', '203.0.113.5', 0],
    ['own', 'spam', 'low', 's1', '203.0.113.6', 0],
  ])
  expect(items.map(({ evidence }) => Buffer.from(evidence, 'latin1').toString())).toEqual([
    'GET /é?id=1 HTTP/1.1\r\nCookie: [redacted 14 bytes]\r\n\r\n',
    'GET /?a HTTP/1.1\r\nHost: a.example\r\n\r\n',
    JSON.stringify(RECORDS[4]),
    'POST / HTTP/1.1\r\nx-tag: a\r\nx-tag: b\r\n\r\nq=1',
    JSON.stringify(RECORDS[8]),
    '{"a":1,"b":"é"}',
  ])
  expect(items[0].provenance).toMatchObject({ mapping: 'aws-waf-log/1', action: 'ALLOW' })
})

test('however a log is saved, it holds the same events', async () => {
  const dir = scratch()
  const files = Object.values(SAVED_FORMS).map((form) => saved(form(RECORDS)))
  expect(await importing(dir, ...files)).toMatchObject({
    stderr: '',
    json: { read: 12 * files.length, captured: 6, notFlagged: 6 * files.length, rejected: 0 },
  })
  expect((await verified(dir)).sightings).toBe(0)
})

test('--timezone serves times with no zone, and --format refuses other formats', async () => {
  const dir = scratch()
  const { json, stderr } = await importing(
    dir,
    '--timezone',
    'America/New_York',
    '--format',
    'coraza',
    saved(SAVED_FORMS.lines([RECORDS[0], RECORDS[6]])),
  )
  expect([json.rejected, stderr, (await listed(dir))[0].time]).toEqual([
    1,
    expect.stringContaining('not of the format coraza'),
    TIME + 4 * 3_600_000,
  ])
  expect(await importing(dir, '--timezone', 'Mars', 'file')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('time zone'),
  })
})

test.each([
  ['time,ip\n1,\x1b[2J\n', 'text that begins "time,ip'],
  ['{"level":30,"msg":"hello"}\n'.repeat(500), 'JSON with the keys ["level","msg"]'],
])(
  'an unknown file gets one message that says what was seen, and leaves no store',
  async (content, seen) => {
    const dir = join(scratch(), 'store')
    const { code, stderr } = await importing(dir, saved(content))
    expect([
      code,
      stderr.trim().split('\n').length,
      stderr.includes('\x1b'),
      existsSync(dir),
    ]).toEqual([2, 1, false, false])
    expect(stderr).toContain(seen)
    expect(stderr).toContain('modsecurity, coraza, aws-waf')
  },
)

test('a record past the limit, a missing file and damaged gzip are refused, and the rest is read', async () => {
  const good = SAVED_FORMS.lines([RECORDS[0]])
  const { code, json, stderr } = await importing(
    scratch(),
    saved(`{"big":"${'x'.repeat(20_000_000)}"}\n${good}`),
    'no-such-file',
    saved(gzipSync(good).subarray(0, 60)),
  )
  expect([code, json.captured, json.rejected]).toEqual([2, 1, 3])
  expect(stderr).toMatch(
    /longer than the limit of 16777216 bytes[\s\S]*ENOENT[\s\S]*gzip data is damaged/,
  )
})

test('--follow loses and doubles nothing through both rotations and a kill', async () => {
  const [dir, log] = [scratch(), join(scratch(), 'audit.log')]
  let written = 0
  const line = () => `${JSON.stringify({ ...RECORDS[10], payload: written++ })}\n`
  const follow = () =>
    background(process.execPath, [BIN, 'import', '--follow', '--no-hounds', '--dir', dir, log])
  const caughtUp = () => until(async () => (await listed(dir)).length === written)
  let follower = follow()
  const half = line()
  writeFileSync(log, line() + half.slice(0, 30))
  await until(async () => (await listed(dir)).length === 1)
  appendFileSync(log, half.slice(30))
  await caughtUp()
  renameSync(log, `${log}.1`)
  writeFileSync(log, line())
  await caughtUp()
  appendFileSync(`${log}.1`, line())
  await caughtUp()
  follower.child.kill('SIGSTOP')
  appendFileSync(log, line())
  copyFileSync(log, `${log}.2`)
  truncateSync(log)
  appendFileSync(log, line() + line() + line())
  follower.child.kill('SIGCONT')
  await caughtUp()
  appendFileSync(log, line())
  follower.child.kill('SIGKILL')
  await follower.done
  appendFileSync(log, line())
  writeFileSync(`${log}-20261221.gz`, gzipSync(readFileSync(log)))
  writeFileSync(log, line())
  follower = follow()
  await caughtUp()
  follower.child.kill('SIGTERM')
  expect((await follower.done).code).toBe(0)
  expect(await verified(dir)).toMatchObject({ captured: written, sightings: 0 })
})
