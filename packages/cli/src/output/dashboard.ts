// Shows the running application on one screen of 80 columns, for `status` and `watch`.

import type { Snapshot } from '@tracehound/core'
import type { Fleet } from '../snapshots.js'
import { bytesText, count, durationText, plural } from './words.js'

// Widths in terminal cells. A line of traffic is the widest, and takes 78 of them.
const LABEL_CELLS = 16
const TOTAL_CELLS = 13
const RATE_CELLS = 9
const BAR_CELLS = 20
const PERCENT_CELLS = '100%'.length
const HOST_CELLS = 16
/** A sparkline has one cell for each rate, so this is also how many rates are worth keeping. */
export const SPARK_CELLS = 36

/** A log's origin ends with its id, which has this many hex digits. */
const LOG_ID_CHARACTERS = 16
const MAX_LISTED_INSTANCES = 4

/** Lowest first. */
const SPARK_LEVELS = '▁▂▃▄▅▆▇█'
const SPARK_ZERO = '·'

/** The counters that the dashboard shows, in order. */
export const TRAFFIC: readonly (readonly [label: string, counter: string])[] = [
  ['clean', 'scents.clean'],
  ['rate limited', 'scents.rate_limited'],
  ['captured', 'flagged.captured'],
  ['sightings', 'flagged.sightings'],
  ['gaps', 'flagged.gaps'],
  ['errors', 'scents.error'],
]

/** The gauges that the dashboard shows as a share of their limit, in order. */
const GAUGES: readonly (readonly [label: string, gauge: string])[] = [
  ['quarantine', 'quarantine_items'],
  ['quarantine size', 'quarantine_bytes'],
  ['disk backlog', 'backlog_bytes'],
  ['vault', 'vault_bytes'],
  ['chain', 'chain_bytes'],
  ['store', 'store_bytes'],
  ['hound queue', 'hound_queue_items'],
  ['limiter sources', 'limiter_sources'],
]

/** Events a second, oldest first. */
type RateSeries = readonly number[]

function labelled(label: string, text: string): string {
  return label.padEnd(LABEL_CELLS) + text
}

function healthLines({ health, reasons, instances, gauges }: Fleet): string[] {
  const version = instances[0]?.version
  const limits = gauges.limits_shared?.value ? 'shared' : 'per process'
  return [
    `Tracehound ${version}: ${health}, ${plural(instances.length, 'instance')}, limits ${limits}`,
    ...reasons.map(({ code, message }) => `  ! ${code}: ${message}`),
  ]
}

/** Draws each rate as a share of the highest one, with the newest at the right edge. */
function sparkline(series: RateSeries): string {
  const highest = Math.max(...series)
  const cells = series.map((rate) => {
    if (rate === 0) return SPARK_ZERO
    const level = Math.floor((rate / highest) * SPARK_LEVELS.length)
    return SPARK_LEVELS[Math.min(SPARK_LEVELS.length - 1, level)]
  })
  return cells.join('').padStart(SPARK_CELLS)
}

function rateText(series: RateSeries): string {
  const latest = series.at(-1)
  if (latest === undefined) return ''
  return `${count(latest).padStart(RATE_CELLS)}/s  ${sparkline(series)}`
}

function trafficLines({ counters }: Fleet, rates: readonly RateSeries[]): string[] {
  return TRAFFIC.map(([label, counter], at) => {
    const total = count(counters[counter] ?? 0).padStart(TOTAL_CELLS)
    return labelled(label, total + rateText(rates[at] ?? []))
  })
}

/** The bar rounds up, so that any use shows. The percentage rounds down, so 100% means full. */
function usageBar(share: number): string {
  const filled = Math.min(BAR_CELLS, Math.ceil(share * BAR_CELLS))
  const bar = '█'.repeat(filled) + '░'.repeat(BAR_CELLS - filled)
  const percent = `${Math.floor(share * 100)}%`
  return `${bar} ${percent.padStart(PERCENT_CELLS)}`
}

function gaugeLines({ gauges }: Fleet): string[] {
  const lines: string[] = []
  for (const [label, name] of GAUGES) {
    const gauge = gauges[name]
    if (!gauge?.limit) continue
    const format = name.endsWith('_bytes') ? bytesText : count
    const amount = `${format(gauge.value)} of ${format(gauge.limit)}`
    lines.push(labelled(label, `${usageBar(gauge.value / gauge.limit)}  ${amount}`))
  }

  const lag = gauges.archive_lag_entries
  if (lag) lines.push(labelled('archive lag', plural(lag.value, 'entry', 'entries')))
  return lines
}

function instanceLine({ pid, host, uptimeMs, checkpoint }: Snapshot): string {
  const log = checkpoint
    ? `log ${checkpoint.origin.slice(-LOG_ID_CHARACTERS)} at ${count(checkpoint.size)}`
    : 'no checkpoint'
  return `pid ${pid} on ${host.slice(0, HOST_CELLS)}, up ${durationText(uptimeMs)}, ${log}`
}

function instanceLines({ instances }: Fleet): string[] {
  const lines = instances.slice(0, MAX_LISTED_INSTANCES).map(instanceLine)
  const unlisted = instances.length - lines.length
  if (unlisted > 0) lines.push(`and ${unlisted} more; --json lists them`)
  return lines
}

/**
 * The dashboard's lines. `rates` has one series for each counter of `TRAFFIC`. Without it, only
 * the totals are shown.
 */
export function dashboard(fleet: Fleet, rates: readonly RateSeries[] = []): string[] {
  return [
    ...healthLines(fleet),
    '',
    ...trafficLines(fleet, rates),
    '',
    ...gaugeLines(fleet),
    '',
    ...instanceLines(fleet),
  ]
}
