// `tracehound stats` lists every counter and gauge of the running application.

import { showFleet } from '../../output/show-fleet.js'
import { tableLines } from '../../output/table.js'
import { count } from '../../output/words.js'
import type { Fleet } from '../../snapshots.js'
import type { StatsFlags } from './command.js'

function statsLines({ health, counters, gauges }: Fleet): string[] {
  const rows = [['health', health]]
  for (const [name, value] of Object.entries(counters).sort()) rows.push([name, count(value)])
  for (const [name, { value, limit }] of Object.entries(gauges)) {
    // The first row gives the health as a word, which says more than the gauge's number.
    if (name === 'health') continue
    rows.push([name, limit === undefined ? count(value) : `${count(value)} of ${count(limit)}`])
  }
  return tableLines(rows)
}

export function run(flags: StatsFlags): Promise<number> {
  return showFleet(flags, statsLines)
}
