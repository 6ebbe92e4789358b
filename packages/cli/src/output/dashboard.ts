// The running application on one screen of 80 columns.

import type { Fleet } from '../snapshots.js'
import { bytesText, count, durationText, plural } from './words.js'

const BAR_CELLS = 20
const MAX_LISTED = 4
export const SPARK_CELLS = 36

export const TRAFFIC: readonly (readonly [label: string, counter: string])[] = [
  ['clean', 'scents.clean'],
  ['rate limited', 'scents.rate_limited'],
  ['captured', 'flagged.captured'],
  ['sightings', 'flagged.sightings'],
  ['gaps', 'flagged.gaps'],
  ['errors', 'scents.error'],
]
const GAUGES = {
  quarantine_items: 'quarantine',
  quarantine_bytes: 'quarantine size',
  backlog_bytes: 'disk backlog',
  vault_bytes: 'vault',
  chain_bytes: 'chain',
  hound_queue_items: 'hound queue',
  limiter_sources: 'limiter sources',
}

function sparkline(values: readonly number[]): string {
  const most = Math.max(...values)
  return values
    .map((value) => (value === 0 ? '·' : '▁▂▃▄▅▆▇█'[Math.min(7, Math.floor((value / most) * 8))]))
    .join('')
    .padStart(SPARK_CELLS)
}

function gaugeLine(
  label: string,
  name: string,
  { value, limit }: { value: number; limit?: number },
): string {
  const text = name.endsWith('_bytes') ? bytesText : count
  const filled = Math.min(BAR_CELLS, Math.ceil((value / (limit ?? 1)) * BAR_CELLS))
  return `${label.padEnd(16)}${'█'.repeat(filled)}${'░'.repeat(BAR_CELLS - filled)} ${`${Math.floor((value / (limit ?? 1)) * 100)}%`.padStart(4)}  ${text(value)} of ${text(limit ?? 0)}`
}

/** `rates` are for each counter of TRAFFIC, per second, oldest first. */
export function dashboard(
  { health, reasons, instances, counters, gauges }: Fleet,
  rates?: readonly (readonly number[])[],
): string[] {
  const lag = gauges.archive_lag_entries
  return [
    `Tracehound ${instances[0]?.version}: ${health}, ${plural(instances.length, 'instance')}, limits ${gauges.limits_shared?.value ? 'shared' : 'per process'}`,
    ...reasons.map(({ code, message }) => `  ! ${code}: ${message}`),
    '',
    ...TRAFFIC.map(([label, counter], at) => {
      const series = rates?.[at]
      return `${label.padEnd(16)}${count(counters[counter] ?? 0).padStart(13)}${series?.length ? `${count(series.at(-1) as number).padStart(9)}/s  ${sparkline(series)}` : ''}`
    }),
    '',
    ...Object.entries(GAUGES).flatMap(([name, label]) =>
      gauges[name]?.limit ? [gaugeLine(label, name, gauges[name])] : [],
    ),
    ...(lag ? [`${'archive lag'.padEnd(16)}${plural(lag.value, 'entry', 'entries')}`] : []),
    '',
    ...instances
      .slice(0, MAX_LISTED)
      .map(
        ({ pid, host, uptimeMs, checkpoint }) =>
          `pid ${pid} on ${host.slice(0, 16)}, up ${durationText(uptimeMs)}, ${checkpoint ? `log ${checkpoint.origin.slice(-16)} at ${count(checkpoint.size)}` : 'no checkpoint'}`,
      ),
    ...(instances.length > MAX_LISTED
      ? [`and ${instances.length - MAX_LISTED} more; --json lists them`]
      : []),
  ]
}
