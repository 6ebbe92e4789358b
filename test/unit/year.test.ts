// The short form of the simulation of a year. docs/development.md describes it.

import { expect, test } from 'vitest'
import { addEvents, liveYears, reportOf } from '../year/run.mjs'

/** The test stops as soon as every event has occurred, which takes far fewer years than these. */
const SEEDS = Array.from({ length: 40 }, (_, at) => at + 1)

/** A year in which none of these happened would pass, and show nothing. */
const EVENTS = [
  ...['quiet days', 'burst', 'flood', 'flood from many'],
  ...['restart', 'kill', 'killed within a commit', 'lost in a kill', 'workers change'],
  ...['hold', 'release', 'an erasure met a hold', 'a hold outlasted the age limit'],
  ...['erase by address', 'erase by trace id', 'erase by time'],
  ...['key rotation', 'encrypted records', 'backup', 'restore'],
  ...['burst, on a full disk', 'restart, on a full disk', 'kill, on a full disk'],
  ...['request: kept', 'request: shed', 'request: refused', 'request: refused and kept'],
  ...['entry: sighting', 'entry: evict', 'entry: prune', 'entry: recover', 'entry: rotate'],
  ...['gap: rate_limited', 'gap: pressure', 'gap: store_failed', 'gap: unannounced_end'],
  ...['removed: age', 'removed: cap', 'removed: cap, in a store with maxBytes', 'removed: request'],
]

test('the store and the model agree after every step of a year', async () => {
  const totals = {}
  const missing = (): string[] => EVENTS.filter((event) => !(event in totals))
  for await (const outcome of liveYears(SEEDS)) {
    expect(outcome.violation, reportOf(outcome)).toBeUndefined()
    addEvents(totals, outcome)
    if (missing().length === 0) break
  }
  expect(missing()).toEqual([])
})
