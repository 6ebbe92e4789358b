// `export --ip` answers an access request: it gives that address's traces, and nobody else's.

import { expect, test } from 'vitest'
import { checkCaseFile } from '../../packages/cli/src/case-file/document.ts'
import { cli, jsonLines, keyOf, open, saved, scratch, verified } from '../support/index.ts'
import { releasedStore, rowsOf } from '../support/repeats.ts'

const ADDRESSES = { alice: '192.0.2.1', bob: '203.0.113.2', carol: '2001:db8::3' }
type Person = keyof typeof ADDRESSES
const SHARED = 'SHARED http://quoted.example/'

/** Each request is a sender and a payload. All that describes it has the sender's name in it. */
async function storeWith(requests: [Person, string][], options = {}): Promise<string> {
  const { th, dir, take } = open(options)
  for (const [at, [name, payload]] of requests.entries()) {
    take({
      id: `${name}-${at}`,
      payload,
      source: { ip: ADDRESSES[name], userAgent: `${name}-agent`, peer: `${name}-peer` },
      threat: {
        provider: `${name}-waf`,
        ruleIds: [`${name}-rule`],
        requestId: `${name}-request`,
        provenance: { file: `${name}.log` },
      },
    })
    await th.houndPool?.drain()
  }
  await th.flush()
  th.shutdown()
  return dir
}

const exportOf = (dir: string, name: Person, ...flags: string[]) =>
  cli(dir, 'export', '--ip', ADDRESSES[name], ...flags)

/** An export's text, and then the bytes of each string of base64 in its data. */
function decoded(output: string): string {
  const data = /id="case">(.*?)<\/script>/s.exec(output)?.[1] ?? output
  const strings = Array.from(data.matchAll(/"([A-Za-z0-9+/]{8,}=*)"/g), ([, base64]) => base64)
  const texts = strings.map((base64) => Buffer.from(base64, 'base64').toString('latin1'))
  const withoutBase64 = data.replaceAll(/[A-Za-z0-9+/]{40,}/g, '')
  return [withoutBase64, ...texts].join('\n')
}

function peopleIn(output: string): string[] {
  const text = decoded(output)
  const isThere = ([name, ip]: string[]): boolean =>
    text.includes(ip) || new RegExp(`${name}(-\\w|\\.log)`).test(text)
  return Object.entries(ADDRESSES)
    .filter(isThere)
    .map(([name]) => name)
}

const REPEATS: [Person, string][] = [
  ['alice', SHARED],
  ['bob', SHARED],
  ['carol', SHARED],
  ['alice', SHARED],
  ['bob', 'only his'],
]

test.each(['html', 'jsonl', 'csv', 'ocsf', 'warc'])('%s has one person only', async (format) => {
  const dir = await storeWith(REPEATS, { houndPool: {} })
  const everything = format === 'csv' ? ['--all'] : ['--all', '--with-payloads']
  const check = async (name: Person, ids: string[], flags: string[]): Promise<void> => {
    const { stdout } = await exportOf(dir, name, '--format', format, ...flags)
    expect(peopleIn(stdout)).toEqual([name])
    for (const id of ids) expect(decoded(stdout)).toContain(id)
    const hasBytes = format === 'warc' || flags.includes('--with-payloads')
    expect(decoded(stdout).includes(SHARED)).toBe(hasBytes)
  }
  await Promise.all(
    [[], everything].flatMap((flags) => [
      check('alice', ['alice-0', 'alice-3'], flags),
      check('bob', ['bob-1', 'bob-4'], flags),
    ]),
  )
})

test('the counts are of their own traces, and inspect keeps its rows', async () => {
  const dir = await storeWith(REPEATS)
  const [alice, lines, carol, key, rows] = await Promise.all([
    exportOf(dir, 'alice', '--format', 'jsonl'),
    exportOf(dir, 'carol', '--format', 'jsonl'),
    exportOf(dir, 'carol'),
    keyOf(dir),
    rowsOf(dir, `--ip ${ADDRESSES.carol}`),
  ])
  expect(jsonLines(alice.stdout)).toMatchObject([{ sightingCount: 1, moreSightings: 0 }])
  expect(jsonLines(lines.stdout)).toMatchObject([{ traceId: 'carol-2', kind: 'sighting' }])
  expect(carol.stderr).toContain('Exported 1 sighting.\n')
  expect(await verified(dir, saved(carol.stdout), '--key', key)).toMatchObject({
    captured: 0,
    sightings: 1,
    sealed: true,
  })
  expect(rows).toEqual(['alice-0: carol-2'])
})

test('a note is given only if its command concerned nobody else', async () => {
  const dir = await storeWith(REPEATS)
  const out = `${scratch()}/out.csv`
  for (const [command, reason] of [
    ['hold --trace-id alice-0', 'about the first sender'],
    ['reveal --trace-id carol-2', 'about another sender'],
    [`export --out ${out}`, 'about everyone'],
    ['reveal --trace-id bob-4', 'like [2001:DB8:0::3]:443'],
    ['hold --trace-id bob-4', `only ${ADDRESSES.bob}, at 12:30:00`],
  ]) {
    expect((await cli(dir, ...command.split(' '), '--reason', reason)).code).toBe(0)
  }

  const { stdout, stderr } = await exportOf(dir, 'bob', '--reason', `see ${ADDRESSES.alice}.`)
  expect(peopleIn(stdout)).toEqual(['bob'])
  expect(decoded(stdout)).not.toMatch(/about |like \[/)
  expect(stderr).toMatch(/Left out.*: 4 notes\.[\s\S]*--reason names another address/)
  const stepsOf = ({ custody }): string[] =>
    custody.map(({ entry, note }) => [entry.type, note?.reason].join(' ').trim()).sort()
  expect(checkCaseFile(stdout, []).traces.map(stepsOf).sort()).toEqual([
    ['capture', 'export', 'export', 'hold only 203.0.113.2, at 12:30:00', 'reveal'],
    ['export', 'export', 'hold', 'reveal', 'sighting'],
  ])
})

test("a gap gives no sources, and a hold on the address's own keeps its note", async () => {
  const { th, dir, take } = open({ rateLimit: { maxRequests: 2 } })
  const from = (name: Person, timestamp: number) =>
    take({ source: { ip: ADDRESSES[name] }, timestamp })
  from('bob', Date.now() - 60_000)
  from('bob', Date.now() + 60_000)
  for (let at = 0; at < 200; at++) from(at % 2 === 0 ? 'alice' : 'bob', Date.now())
  await th.flush()
  th.shutdown()
  await cli(dir, 'hold', '--ip', ADDRESSES.bob, '--reason', 'his flood')
  const { stdout } = await exportOf(dir, 'bob', '--reason', 'request 7')
  expect(peopleIn(stdout)).toEqual(['bob'])
  expect(decoded(stdout)).toMatch(/his flood[\s\S]*request 7/)
  expect(checkCaseFile(stdout, []).gaps).not.toEqual([])
})

test("the removal of the first sender's capture is not the person's", async () => {
  const { stdout } = await cli(releasedStore(), 'export', '--ip', '203.0.113.2', '--all')
  expect(checkCaseFile(stdout, [])).toMatchObject({
    captures: [],
    traces: [{ context: { id: 'survivor' }, severity: 'high' }],
  })
})
