// Runs are compared with the plain Set of the same integers, on seeded random input.

import { expect, test } from 'vitest'
import { eachRun, extendRuns, normalizeRuns, runsInclude, shiftRuns, subtractRuns } from './runs.js'

const ROUNDS = 300

/** The Lehmer generator of Park and Miller. It returns whole numbers below `limit`. */
function seededRandom(seed) {
  let state = seed
  return (limit) => {
    state = (state * 48_271) % 2_147_483_647
    return state % limit
  }
}

/** The range is small, so that the pairs often touch, overlap and contain each other. */
function randomPairs(random) {
  return Array.from({ length: random(9) }, () => [random(40), random(7)]).flat()
}

function setOf(pairs) {
  const set = new Set()
  for (let at = 0; at < pairs.length; at += 2) {
    for (let step = 0; step < pairs[at + 1]; step++) set.add(pairs[at] + step)
  }
  return set
}

/** The one shortest way to write the integers as runs. */
function runsOf(integers) {
  const set = new Set(integers)
  const starts = [...set].filter((value) => !set.has(value - 1)).sort((a, b) => a - b)
  return starts.flatMap((start) => {
    let length = 1
    while (set.has(start + length)) length++
    return [start, length]
  })
}

test('normalizeRuns gives the shortest runs of the same set', () => {
  const random = seededRandom(1)
  for (let round = 0; round < ROUNDS; round++) {
    const pairs = Object.freeze(randomPairs(random))
    expect(normalizeRuns(pairs), `${pairs}`).toEqual(runsOf(setOf(pairs)))
  }
})

test('subtractRuns gives the difference of the sets', () => {
  const random = seededRandom(2)
  for (let round = 0; round < ROUNDS; round++) {
    const all = setOf(randomPairs(random))
    const removed = setOf(randomPairs(random))
    const rest = [...all].filter((value) => !removed.has(value))
    const label = `${runsOf(all)} without ${runsOf(removed)}`
    expect(subtractRuns(runsOf(all), runsOf(removed)), label).toEqual(runsOf(rest))
  }
})

test('runsInclude agrees with the set', () => {
  const random = seededRandom(3)
  const candidates = Array.from({ length: 50 }, (_, at) => at - 1)
  for (let round = 0; round < ROUNDS; round++) {
    const set = setOf(randomPairs(random))
    const runs = runsOf(set)
    expect(candidates.filter((value) => runsInclude(runs, value))).toEqual(
      candidates.filter((value) => set.has(value)),
    )
  }
})

test('shiftRuns moves every integer', () => {
  const random = seededRandom(4)
  for (let round = 0; round < ROUNDS; round++) {
    const set = setOf(randomPairs(random))
    const by = random(100)
    expect(shiftRuns(runsOf(set), by)).toEqual(runsOf([...set].map((value) => value + by)))
  }
})

test.each([
  ['ignores an empty run', [20, 0], [1, 2, 10, 5]],
  ['joins a run that follows at once', [15, 2], [1, 2, 10, 7]],
  ['joins a longer run with the same start', [10, 6], [1, 2, 10, 6]],
  ['absorbs a run that lies inside', [11, 2], [1, 2, 10, 5]],
  ['appends a run that lies apart', [16, 1], [1, 2, 10, 5, 16, 1]],
  ['appends a run that is out of order', [9, 3], [1, 2, 10, 5, 9, 3]],
])('extendRuns %s', (_, [start, length], expected) => {
  const runs = [1, 2, 10, 5]
  extendRuns(runs, start, length)
  expect(runs).toEqual(expected)
})

test('eachRun yields the pairs', () => {
  expect([...eachRun([3, 2, 10, 1])]).toEqual([
    [3, 2],
    [10, 1],
  ])
})

test('integers past 2^32 are exact', () => {
  const far = 2 ** 40
  const rest = subtractRuns([0, Number.MAX_SAFE_INTEGER], [far, 1])
  expect(rest).toEqual([0, far, far + 1, Number.MAX_SAFE_INTEGER - far - 1])
  expect([far - 1, far, far + 1].map((at) => runsInclude(rest, at))).toEqual([true, false, true])
})
