// What format 1 stored must open in every later release. The fixture's keys are throwaways.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { verifyProof } from 'tracehound/verify'
import { expect, test } from 'vitest'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import { cli, copyOf, jsonLines, listed, open, ROOT, verified } from '../support/index.ts'

const TYPES =
  'analysis capture close drop erase evict expire export gap hold note open prune purge recover release reveal rotate segment sighting swept vault'
const path = (name) => join(ROOT, 'test/fixtures/format-1', name)
const text = (name) => readFileSync(path(name), 'utf8')

test.each(['plain', 'encrypted'])(
  'the %s format-1 store opens whole, and takes new evidence',
  async (name) => {
    const dir = copyOf(path(name))
    const key = text(`${name}.key.txt`).trim()
    const [anchors, identity] = [
      ['--key', key, '--since', path(`${name}.checkpoint.txt`)],
      ['--identity', path('identity.txt')],
    ]
    const types = new Set()
    const reader = await new Store(dir).read({ onEntry: ({ type }) => types.add(type) })
    reader.close()
    expect([...types].sort().join(' ')).toBe(TYPES)
    expect(await verified(dir, ...anchors)).toMatchObject({
      captured: 17,
      sightings: 1,
      gaps: 1,
      unsealed: [],
    })
    expect(await listed(dir, '--all', ...identity)).toMatchObject(
      jsonLines(text(`${name}.listing.jsonl`)),
    )
    for (const [id, bytes] of [
      ['oldest', '"oldest"'],
      ['sighting', '"repeated"'],
      ['purged', ''],
    ])
      expect((await cli(dir, 'reveal', '--trace-id', id, ...identity)).stdout).toBe(bytes)
    expect(verifyProof(text(`${name}.proof.txt`), key).hasTraceId('oldest')).toBe(true)
    expect((await cli(dir, 'verify', path(`${name}.case.html`), '--key', key)).code).toBe(0)

    const { th, take } = open({ store: { dir } })
    take()
    th.shutdown()
    expect(await verified(dir, ...anchors)).toMatchObject({ captured: 18, logs: { length: 2 } })
  },
)

test("the verifier knows the released page, which an unsealed case file's check relies on", async () => {
  const { KNOWN_PAGES } = await import('../../packages/cli/src/case-file/document.ts')
  expect(KNOWN_PAGES).toContain(/id="case">\[1,"(\w+)"/.exec(text('plain.case.html'))[1])
})
