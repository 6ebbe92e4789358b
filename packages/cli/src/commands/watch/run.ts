// `tracehound watch` shows the running application's state again and again, with its rates.

import { EXIT } from '../../exit.js'
import { integerFlag } from '../../flags.js'
import { dashboard, TRAFFIC } from '../../output/dashboard.js'
import { showFleet } from '../../output/show-fleet.js'
import { print, printJson } from '../../output/streams.js'
import { isoTime } from '../../output/words.js'
import { type Absence, exitCodeOf, type Fleet, readFleet } from '../../snapshots.js'
import { sleepUnlessStopped, stopSignal } from '../../stop-signal.js'
import type { WatchFlags } from './command.js'
import { Rates } from './rates.js'
import { drawScreen, takeScreen } from './screen.js'

const INTERVAL_MS = { fallback: 1000, min: 10, max: 3_600_000 }

function draw(fleet: Fleet | Absence, { series }: Rates): Promise<void> {
  const lines =
    'error' in fleet ? [`Tracehound: ${fleet.error}`, '', fleet.message] : dashboard(fleet, series)
  const timeOfDay = isoTime(Date.now()).slice('YYYY-MM-DDT'.length, -'.000Z'.length)
  return drawScreen(lines, `${timeOfDay} UTC, q quits`)
}

/** One line for each reading, for a pipe or a terminal that cannot redraw. */
function plainLine(fleet: Fleet | Absence, { series }: Rates): string {
  const time = isoTime(Date.now())
  if ('error' in fleet) return `${time} ${fleet.error}: ${fleet.message}`

  const traffic = TRAFFIC.map(([label, counter], row) => {
    const total = fleet.counters[counter] ?? 0
    const rate = Math.round(series[row]?.at(-1) ?? 0)
    return `${label.replace(' ', '_')}=${total} (${rate}/s)`
  })
  const reasons = fleet.reasons.map(({ code }) => code)
  return [time, fleet.health, ...traffic, ...reasons].join(' ')
}

/**
 * With nothing to watch at the start, it says why and exits as `status` does. If the application
 * goes away later, it waits for it to come back.
 */
export async function run(flags: WatchFlags): Promise<number> {
  const intervalMs = integerFlag('--interval-ms', flags.intervalMs, INTERVAL_MS)
  let fleet = await readFleet(flags)
  if ('error' in fleet) return showFleet(flags, dashboard)

  const stop = stopSignal()
  const rates = new Rates()
  const isFullScreen = process.stdout.isTTY && !flags.json && process.env.TERM !== 'dumb'
  if (isFullScreen) takeScreen()

  while (!stop.aborted) {
    fleet = await readFleet(flags)
    rates.add('error' in fleet ? [] : fleet.instances)
    if (isFullScreen) await draw(fleet, rates)
    else if (flags.json) await printJson(fleet)
    else await print(plainLine(fleet, rates))
    await sleepUnlessStopped(intervalMs, stop)
  }
  return 'error' in fleet ? exitCodeOf(fleet) : EXIT.fine
}
