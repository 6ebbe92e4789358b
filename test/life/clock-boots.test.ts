// Between two boots of the host, no steady clock can tell a long pause from a wrong clock.

import { expect, test } from 'vitest'
import { Signer } from '../../packages/core/src/chain/signer.js'
import { DEFAULT_SETTINGS } from '../../packages/core/src/chain/state-shape.ts'
import { prepareStore } from '../../packages/core/src/store/files/layout.js'
import { followClock } from '../../packages/core/src/store/log/clock-entries.js'
import { startLog } from '../../packages/core/src/store/log/open-log.js'
import { recordsOf } from '../../packages/core/src/store/log/records.js'
import { enforceRetention } from '../../packages/core/src/store/retention/retention.js'
import { memoryDisk } from '../support/memory-disk.ts'

const HOUR = 3_600_000
const DAY = 24 * HOUR
const YEAR = 365 * DAY
const START = 1_800_000_000_000

/** A host with a 30-day age limit, and one vault file from its first moment. */
function host() {
  const store = { disk: memoryDisk().disk, dir: '/store' }
  prepareStore(store)
  const settings = { ...DEFAULT_SETTINGS, vaultMaxAgeMs: 30 * DAY }
  const writer = startLog({ store, signer: Signer.generate(), time: START }, settings)
  let [trueTime, bootedAt, boots, errorMs] = [START, START, 0, 0]

  /** Lets time pass, and returns the ids of the vault files that are left. */
  function after(ms, { reboot = false, wrongBy = errorMs } = {}) {
    trueTime += ms
    errorMs = wrongBy
    if (reboot) [bootedAt, boots] = [trueTime, boots + 1]
    writer.time = trueTime + errorMs
    followClock(writer, { boot: `${boots}`, bootedAt: bootedAt + errorMs })
    enforceRetention(writer)
    return writer.state.vault.map(({ id }) => id)
  }
  function write(severity) {
    writer.append({ type: 'note', ...writer.writeRecords(severity, recordsOf([Buffer.of(1)])) })
  }

  after(0)
  write('low')
  return { after, write }
}

test('a host that was really off for months removes old files within a day', () => {
  const { after } = host()
  expect(after(90 * DAY, { reboot: true })).toEqual([0])
  expect(after(DAY)).toEqual([])
})

test('a short pause between boots delays nothing', () => {
  const { after } = host()
  after(29 * DAY, { reboot: true })
  after(23 * HOUR, { reboot: true })
  expect(after(2 * DAY, { reboot: true })).toEqual([])
})

test.each([
  ['ahead', YEAR, false],
  ['ahead', YEAR, true],
  ['back', -YEAR, false],
  ['back', -YEAR, true],
])(
  'a boot with the clock %s by %d ms changes no age (corrected by a boot: %s)',
  (_, by, reboot) => {
    const { after, write } = host()
    after(10 * DAY)
    write('medium')
    expect(after(HOUR, { reboot: true, wrongBy: by })).toEqual([0, 1])
    write('high')
    expect(after(HOUR, { reboot: true })).toEqual([0, 1, 2])
    expect(after(HOUR, { reboot, wrongBy: 0 })).toEqual([0, 1, 2])

    expect(after(19 * DAY)).toEqual([0, 1, 2])
    expect(after(2 * DAY)).toEqual([1, 2])
    expect(after(8 * DAY)).toEqual([1, 2])
    expect(after(2 * DAY)).toEqual([])
  },
)

test('a jump in a later boot moves the files of earlier boots too', () => {
  const { after } = host()
  after(2 * DAY, { reboot: true })
  for (const wrongBy of [YEAR, 0, -YEAR, 0]) expect(after(DAY, { wrongBy })).toEqual([0])
  expect(after(23 * DAY)).toEqual([0])
  expect(after(2 * DAY)).toEqual([])
})
