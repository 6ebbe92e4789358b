// Public test vectors, which are read from the shared folder and not kept in this repository.

import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { createTestTracehound, flaggedScent } from 'tracehound/testing'
import { IntegrityError, verifyConsistency, verifyInclusion } from 'tracehound/verify'
import { expect, test } from 'vitest'
import { checkConsistency, checkInclusion } from '../../packages/core/src/chain/merkle.ts'
import { nodeSuite } from '../../packages/core/src/chain/node-suite.ts'
import { jsonLines, SHARED, sha256 } from '../support/index.ts'

const vector = (name) => readFileSync(join(SHARED, 'vectors', name))
const bytes = (base64) => Buffer.from(base64, 'base64')

const argumentsOf = {
  inclusion: ({ leafHash, leafIdx, proof, treeSize, root }) => [
    bytes(leafHash),
    leafIdx,
    (proof ?? []).map(bytes),
    { size: treeSize, root: bytes(root) },
  ],
  consistency: ({ size1, root1, proof, size2, root2 }) => [
    { size: size1, root: bytes(root1) },
    (proof ?? []).map(bytes),
    { size: size2, root: bytes(root2) },
  ],
}

test.each([
  ['inclusion', verifyInclusion, checkInclusion],
  ['consistency', verifyConsistency, checkConsistency],
])('RFC 6962 %s, with noble and with node:crypto', (name, verify, check) => {
  const cases = jsonLines(String(vector(`merkle/${name}.jsonl`)))
  expect(cases).toHaveLength(98)
  for (const each of cases) {
    const given = argumentsOf[name](each)
    expect(check(nodeSuite, ...given), each.desc).toBe(!each.wantErr)
    if (each.wantErr) expect(() => verify(...given), each.desc).toThrow(IntegrityError)
    else verify(...given)
  }
})

test.each(readdirSync(join(SHARED, 'vectors/jcs/input')))('RFC 8785 %s', (name) => {
  const { handle } = createTestTracehound().agent.intercept(
    flaggedScent({ payload: JSON.parse(vector(`jcs/input/${name}`)) }),
  )
  expect(handle.signature).toBe(`injection:${sha256(vector(`jcs/output/${name}`))}`)
})
