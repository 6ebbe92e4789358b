// Shows that the simulation of a year can fail, by putting old faults back one at a time.

import { expect, test } from 'vitest'
import { FAULTS } from '../year/faults.mjs'
import { liveYears, reportOf } from '../year/run.mjs'

/** A fault that so many years do not bring out is not guarded by the short form either. */
const SEEDS = Array.from({ length: 16 }, (_, at) => at + 1)

async function firstSeedThatBreaks({ rule, alsoBreaks, patches }): Promise<number> {
  for await (const outcome of liveYears(SEEDS, patches)) {
    if (outcome.violation === undefined) continue
    expect([rule, ...alsoBreaks], reportOf(outcome)).toContain(outcome.violation.rule)
    if (outcome.violation.rule === rule) return outcome.seed
  }
  throw new Error(`no year broke the rule ${rule}`)
}

test.each(Object.values(FAULTS))('the year catches it when $description', async (fault) => {
  const seed = await firstSeedThatBreaks(fault)
  // The same year passes without the patches, so they are what it caught.
  for await (const outcome of liveYears([seed])) {
    expect(outcome.violation, reportOf(outcome)).toBeUndefined()
  }
})

test('a patch that no longer fits the source is an error', async () => {
  const patch = { file: 'agent/agent.ts', from: 'no such code', to: '' }
  await expect(liveYears([1], [patch]).next()).rejects.toThrow('fits agent/agent.ts in 0 places')
})

test('a seed lives the same year alone as after another', async () => {
  const outcomes = []
  for await (const outcome of liveYears([2, 3, 2])) outcomes.push(outcome)
  expect(outcomes[2]).toEqual(outcomes[0])
})
