// Runs the simulation of a year for many seeds. docs/development.md describes it and its variables.

import { FAULTS } from '../test/year/faults.mjs'
import { addEvents, liveYears, reportOf } from '../test/year/run.mjs'

const DEFAULT_SEEDS = 2000
const PROGRESS_EVERY_SEEDS = 100
/** Later failures get one line each. */
const MAX_FULL_REPORTS = 3

function refuse(message) {
  console.error(message)
  process.exit(2)
}

function countFrom(name, fallback) {
  const text = process.env[name]
  if (!text) return fallback
  if (!/^[1-9]\d*$/.test(text)) refuse(`${name} must be a whole number from 1, and is "${text}"`)
  return Number(text)
}

function chooseSeeds() {
  if (process.env.SEED) return [countFrom('SEED')]
  const [shard, shards] = [countFrom('SHARD', 1), countFrom('SHARDS', 1)]
  const all = Array.from({ length: countFrom('SEEDS', DEFAULT_SEEDS) }, (_, at) => at + 1)
  const seeds = all.filter((seed) => (seed - 1) % shards === shard - 1)
  if (seeds.length === 0) refuse(`shard ${shard} of ${shards} has no seeds`)
  return seeds
}

function choosePatches() {
  const name = process.env.FAULT
  if (!name) return []
  if (!Object.hasOwn(FAULTS, name)) refuse(`FAULT must be one of ${Object.keys(FAULTS).join(', ')}`)
  return FAULTS[name].patches
}

const seeds = chooseSeeds()
const startedAt = performance.now()
const events = {}
let lived = 0
let failed = 0

function progress() {
  const seconds = Math.round((performance.now() - startedAt) / 1000)
  return `${lived} of ${seeds.length} seeds in ${seconds} s, ${failed} failed`
}

for await (const outcome of liveYears(seeds, choosePatches())) {
  const { seed, violation } = outcome
  lived++
  if (violation) failed++
  addEvents(events, outcome)

  const isShownInFull = seeds.length === 1 || (violation && failed <= MAX_FULL_REPORTS)
  if (isShownInFull) console.log(`${reportOf(outcome)}\n`)
  else if (violation) console.log(`Seed ${seed}: ${violation.rule}: ${violation.message}`)
  if (lived % PROGRESS_EVERY_SEEDS === 0 && lived < seeds.length) console.error(progress())
}

if (seeds.length > 1) {
  for (const event of Object.keys(events).sort()) {
    console.log(`${String(events[event]).padStart(9)}  ${event}`)
  }
}
console.log(progress())
process.exitCode = failed > 0 ? 1 : 0
