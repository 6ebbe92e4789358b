// The capture path against the floor: JSON.stringify and one SHA-256 of the same payload.

import { fsyncSync, openSync } from 'node:fs'
import { join } from 'node:path'
import { generateIdentity, identityToRecipient } from 'age-encryption'
import { pino } from 'pino'
import {
  captureTime,
  compare,
  flagged,
  floor,
  instance,
  number,
  result,
  scratch,
  timed,
} from './measure.mjs'

const COUNT = 200_000

/** A case with a new instance each round, which takes `fill` scents before the clock starts. */
function capturing(options = {}, fill = 10_000, count = COUNT) {
  return async () => {
    const { th, close } = instance(options)
    await captureTime(th, fill)
    const time = await captureTime(th, count)
    close()
    return time
  }
}

function logging() {
  const dest = openSync(join(scratch(), 'log'), 'w')
  const logger = pino(pino.destination({ dest, sync: true }))
  return timed(COUNT / 2, () => logger.warn(flagged()), { end: () => fsyncSync(dest) })
}

const recipients = [await identityToRecipient(await generateIdentity())]
const roomy = { quarantine: { maxCount: 100_000, maxBytes: 200_000_000 } }
const [base, full, logLine, hounds, encrypted, large] = await compare([
  () => timed(COUNT, floor),
  capturing(),
  logging,
  capturing({ houndPool: {} }),
  capturing({ store: { recipients } }),
  capturing(roomy, 100_000),
])
result(
  'capture, 1 KB, quarantine full',
  `${number(full)} µs, ${number(full / base)} times the floor of ${number(base)} µs`,
  'at most 4',
  full / base <= 4,
)
result('a synchronous pino line of the same scent', `${number(logLine)} µs`)
result(
  'maxCount 100,000 against 10,000',
  `${number(large / full)} times`,
  'within 1.25',
  large / full <= 1.25,
)
result(
  'hounds on',
  `${number((full / hounds) * 100)}% of the capture rate`,
  'at least 70%',
  full / hounds >= 0.7,
)
result(
  'encrypted',
  `${number((full / encrypted) * 100)}% of the capture rate`,
  'at least 50%',
  full / encrypted >= 0.5,
)

const [empty, filled] = await compare([
  capturing(roomy, 100, 99_000),
  capturing(roomy, 100_000, 99_000),
])
result(
  'quarantine full against empty',
  `${number(filled / empty)} times`,
  'within 1.25',
  Math.max(filled / empty, empty / filled) <= 1.25,
)

const { th } = instance({ houndPool: {} })
const analysing = () =>
  timed(10_000, () => th.agent.intercept(flagged()), { end: th.houndPool.drain })
const [analysis] = await compare([analysing], 3)
result(
  'analysis, two hounds',
  `${number(1e6 / analysis)} a second, ${th.houndPool.getStats().skipped} skipped`,
)
