// `tracehound status` and `tracehound stats`

import { EXIT, type Flags } from '../../flags.js'
import { dashboard } from '../../output/dashboard.js'
import { printJson, report, say } from '../../output/streams.js'
import { tableLines } from '../../output/table.js'
import { count } from '../../output/words.js'
import { exitCodeOf, type Fleet, readFleet } from '../../snapshots.js'

async function show(flags: Flags, linesOf: (fleet: Fleet) => string[]): Promise<number> {
  const fleet = readFleet(flags)
  if ('error' in fleet) {
    say(`tracehound: ${fleet.error}: ${fleet.message}`)
    if (flags.json) await printJson(fleet)
    return exitCodeOf(fleet)
  }
  await report(flags, fleet, ...linesOf(fleet))
  return EXIT.fine
}

export const status = (flags: Flags): Promise<number> => show(flags, dashboard)

export const stats = (flags: Flags): Promise<number> =>
  show(flags, ({ health, counters, gauges }) =>
    tableLines([
      ['health', health],
      ...Object.entries(counters)
        .sort()
        .map(([name, value]) => [name, count(value)]),
      ...Object.entries(gauges)
        .filter(([name]) => name !== 'health')
        .map(([name, { value, limit }]) => [
          name,
          count(value) + (limit === undefined ? '' : ` of ${count(limit)}`),
        ]),
    ]),
  )
