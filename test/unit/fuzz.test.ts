// Feeds damaged input to every parser. Each must give a value or a TracehoundError; a hang meets
// the test's timeout.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { LogReader } from '../../packages/adapters/src/logs/index.ts'
import { checkCaseFile } from '../../packages/cli/src/case-file/document.ts'
import { checkCheckpoint, parseCheckpoints } from '../../packages/core/src/chain/checkpoint.ts'
import { decodeEntry } from '../../packages/core/src/chain/entry.ts'
import { Frontier } from '../../packages/core/src/chain/merkle.ts'
import { pack, unpack } from '../../packages/core/src/chain/messagepack.ts'
import { nodeSuite } from '../../packages/core/src/chain/node-suite.ts'
import { checkProof } from '../../packages/core/src/chain/proof.ts'
import { Signer } from '../../packages/core/src/chain/signer.ts'
import { parseVerifierKey } from '../../packages/core/src/chain/verifier-key.ts'
import { IntegrityError, TracehoundError } from '../../packages/core/src/errors.ts'
import { decodeAnalysis } from '../../packages/core/src/evidence/context.ts'
import { analyse } from '../../packages/core/src/hounds/analyse.ts'
import { FrameReader, frameOf } from '../../packages/core/src/hounds/frames.ts'
import { scanChainFile } from '../../packages/core/src/store/read/chain-scan.ts'
import { checkSnapshot, signSnapshot } from '../../packages/core/src/telemetry/snapshot.ts'
import { RECORDS } from '../support/detector-records.ts'
import { cli, filesUnder, open, SAMPLES, SEED, seeded } from '../support/index.ts'
import { SAVED_FORMS } from '../support/saved-forms.ts'

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 1000)
const TOKENS = [
  '\xff\xff\xff\xff',
  '\xdd\x7f\xff\xff\xff',
  '\xc7\x01\x00',
  '\x00\x00\x00\x00\x34',
  '\n\n',
  '"',
  '\\',
  '{',
  '[',
  'null',
  '1e999',
  '\\ud800',
  '__proto__',
]

function mutate(original, random) {
  let bytes = Buffer.from(original)
  for (let edits = 1 + random(3); edits > 0; edits--) {
    const at = random(bytes.length + 1)
    const from = random(bytes.length + 1)
    const inserted = [
      Buffer.of(random(256)),
      Buffer.alloc(0),
      Buffer.from(TOKENS[random(TOKENS.length)], 'latin1'),
      bytes.subarray(from, from + random(60)),
    ][random(4)]
    bytes = Buffer.concat([
      bytes.subarray(0, at),
      inserted,
      bytes.subarray(at + [inserted.length, 0, random(20), random(2) * bytes.length][random(4)]),
    ])
  }
  return bytes
}

function fuzz(name, original, parse, rounds = ROUNDS) {
  const random = seeded(SEED)
  parse(Buffer.from(original))
  let refused = 0
  for (let round = 0; round < rounds; round++) {
    try {
      parse(mutate(original, random))
    } catch (error) {
      if (!(error instanceof TracehoundError))
        throw new Error(`${name}, round ${round}`, { cause: error })
      refused++
    }
  }
  expect(refused, name).toBeGreaterThan(0)
}

function readLog(bytes, chunkBytes) {
  const reader = new LogReader('fuzz', {})
  const records = []
  for (let at = 0; at < bytes.length; at += chunkBytes)
    records.push(...reader.push(bytes.subarray(at, at + chunkBytes), 'more'))
  return [...records, ...reader.push(Buffer.alloc(0), 'end')]
}

test('entries, segments, notes, proofs, case files, hound frames and snapshots', {
  timeout: 3_600_000,
}, async () => {
  const { th, dir, take } = open()
  const id = take({ payload: 1 })
  take({ payload: 1 })
  th.shutdown()
  const keys = [parseVerifierKey(nodeSuite, th.auditChain.verifierKey)]
  const chainPath = filesUnder(dir).find((path) => path.includes('chain'))
  const chain = readFileSync(chainPath)
  const scan = (bytes) => [
    ...scanChainFile(
      bytes,
      { tree: new Frontier(nodeSuite) },
      { file: 'chain', until: th.auditChain.size, isPruned: true },
    ),
  ]
  for (const { entry, bytes } of scan(chain)) fuzz(entry.type, bytes, decodeEntry)
  fuzz('segment', chain, scan)
  fuzz('note', th.auditChain.checkpoint, (bytes) =>
    parseCheckpoints(String(bytes)).map((each) => checkCheckpoint(nodeSuite, each, keys)),
  )
  fuzz('key', readFileSync(join(dir, 'key')), (bytes) => Signer.parse(String(bytes), 'key'))
  fuzz('proof', (await cli(dir, 'prove', '--trace-id', id)).bytes, (bytes) =>
    checkProof(nodeSuite, String(bytes), keys),
  )
  const [before, data, after] = (await cli(dir, 'export', '--with-payloads')).stdout.split(
    /(?<=id="case">)([^<]+)/,
  )
  fuzz('case file', data, (bytes) => checkCaseFile(before + bytes + after, keys))
  fuzz('hound frame', frameOf(pack(analyse(Buffer.from('http://a.example'), 'bytes'))), (bytes) =>
    new FrameReader().push(bytes, decodeAnalysis),
  )
  fuzz('snapshot', signSnapshot(th.snapshot(), 'secret'), (bytes) => checkSnapshot(bytes, 'secret'))
})

test('detector logs', { timeout: 3_600_000 }, () => {
  const samples = filesUnder(SAMPLES)
    .filter((path) => path.endsWith('.log'))
    .map((path) => readFileSync(path).subarray(0, 14_000))
  for (const [at, log] of [
    ...samples,
    SAVED_FORMS.lines(RECORDS),
    SAVED_FORMS.pretty(RECORDS),
    SAVED_FORMS.array(RECORDS),
  ].entries()) {
    const random = seeded(SEED + at)
    expect(readLog(Buffer.from(log), 7)).toEqual(readLog(Buffer.from(log), 1 << 20))
    for (let round = 0; round < ROUNDS / 4; round++) {
      try {
        const records = readLog(mutate(log, random), 1 + random(5000))
        expect(records.filter(({ reason }) => /cannot be read \((?!Syntax)/.test(reason))).toEqual(
          [],
        )
        for (const { scent } of records)
          if (scent?.ingressBytes) analyse(scent.ingressBytes, 'http')
      } catch (error) {
        if (!(error instanceof TracehoundError))
          throw new Error(`log ${at}, round ${round}`, { cause: error })
      }
    }
  }
})

test.each([
  '{"a":\n',
  '{"a":[\n',
  '{',
  '[',
  '"\\',
  '{}',
  ' ',
  '\n',
  'x\n',
  '--abcd-A--\n',
  '{"a":"\\u00e9\\u00e9',
])('a log of %j, many times over, ends', (unit) => {
  const log = Buffer.from(SAVED_FORMS.lines([RECORDS[0]]) + unit.repeat(100_000))
  expect(readLog(log, 65_536)[0].kind).toBe('flagged')
})

test('lengths and nesting that MessagePack only declares cost nothing', () => {
  for (const hex of [
    'ddffffffff',
    'dfffffffff',
    'c6ffffffff',
    'dbffffffff',
    '91'.repeat(100_000),
    'd47200',
  ])
    expect(() => unpack(Buffer.from(hex, 'hex'))).toThrow(IntegrityError)
})
