// `tracehound watch`

import { setTimeout as sleep } from 'node:timers/promises'
import type { Snapshot } from '@tracehound/core'
import { EXIT, type Flags, integerFlag } from '../../flags.js'
import { dashboard, SPARK_CELLS, TRAFFIC } from '../../output/dashboard.js'
import { escapeText } from '../../output/escape.js'
import { print, printJson, stopSignal, write } from '../../output/streams.js'
import { isoTime } from '../../output/words.js'
import { type Absence, exitCodeOf, type Fleet, readFleet } from '../../snapshots.js'
import { status } from '../status/run.js'

/** Rates are taken for each worker between two of its own snapshots, so a restart or a late one causes no spike. */
class Rates {
  readonly series: number[][] = TRAFFIC.map(() => [])
  private workers = new Map<string, { snapshot: Snapshot; rates: number[] }>()

  add(instances: readonly Snapshot[]): void {
    this.workers = new Map(
      instances.map((snapshot) => {
        const last = this.workers.get(snapshot.instance)
        const seconds =
          (snapshot.generatedAt - (last?.snapshot.generatedAt ?? snapshot.generatedAt)) / 1000
        const rates =
          last && seconds > 0
            ? TRAFFIC.map(
                ([, name]) =>
                  ((snapshot.counters[name] ?? 0) - (last.snapshot.counters[name] ?? 0)) / seconds,
              )
            : (last?.rates ?? [])
        return [snapshot.instance, { snapshot, rates }]
      }),
    )
    for (const [at, values] of this.series.entries())
      if (
        values.push(
          [...this.workers.values()].reduce((sum, { rates }) => sum + (rates[at] ?? 0), 0),
        ) > SPARK_CELLS
      )
        values.shift()
  }
}

function takeScreen(): void {
  const { stdin, stdout } = process
  stdout.write('\x1b[?1049h\x1b[?25l')
  process
    .once('exit', () => stdout.write('\x1b[?25h\x1b[?1049l'))
    .once('SIGHUP', () => process.exit(129))
  if (!stdin.isTTY) return
  // In raw mode Ctrl-C is a key like any other.
  stdin
    .setRawMode(true)
    .on(
      'data',
      (keys: Buffer) => (keys.includes('q') || keys.includes(3)) && process.emit('SIGINT'),
    )
    .unref()
}

function draw(fleet: Fleet | Absence, { series }: Rates): Promise<void> {
  const { columns, rows } = process.stdout
  const lines =
    'error' in fleet ? [`Tracehound: ${fleet.error}`, '', fleet.message] : dashboard(fleet, series)
  const shown = [
    ...lines.slice(0, (rows || 24) - 1),
    `${isoTime(Date.now()).slice(11, 19)} UTC, q quits`,
  ]
  return write(
    `\x1b[H${shown.map((line) => `${escapeText(line).slice(0, (columns || 80) - 1)}\x1b[K`).join('\r\n')}\x1b[J`,
  )
}

function plainLine(fleet: Fleet | Absence, { series }: Rates): string {
  if ('error' in fleet) return `${isoTime(Date.now())} ${fleet.error}: ${fleet.message}`
  const traffic = TRAFFIC.map(
    ([label, name], at) =>
      `${label.replace(' ', '_')}=${fleet.counters[name] ?? 0} (${Math.round(series[at]?.at(-1) ?? 0)}/s)`,
  )
  return [
    isoTime(Date.now()),
    fleet.health,
    ...traffic,
    ...fleet.reasons.map(({ code }) => code),
  ].join(' ')
}

/** With nothing to watch at the start it exits. Later it waits for the application to come back. */
export async function run(flags: Flags): Promise<number> {
  const intervalMs = integerFlag('--interval-ms', flags.intervalMs, 1000, 10, 3_600_000)
  let fleet = readFleet(flags)
  if ('error' in fleet) return status(flags)
  const stop = stopSignal()
  const isScreen = process.stdout.isTTY && !flags.json && process.env.TERM !== 'dumb'
  const rates = new Rates()
  if (isScreen) takeScreen()
  while (!stop.aborted) {
    fleet = readFleet(flags)
    rates.add('error' in fleet ? [] : fleet.instances)
    await (isScreen
      ? draw(fleet, rates)
      : flags.json
        ? printJson(fleet)
        : print(plainLine(fleet, rates)))
    await sleep(intervalMs, undefined, { signal: stop }).catch(() => {})
  }
  return 'error' in fleet ? exitCodeOf(fleet) : EXIT.fine
}
