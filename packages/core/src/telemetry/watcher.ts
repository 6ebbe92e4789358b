// Compares metrics with the user's thresholds once a second, and raises throttled alerts.

import { type Clock, every } from '../clock.js'
import { badOption, integerOption, objectOption, textOption } from '../option-checks.js'
import type { Alert } from './events.js'
import type { Metrics } from './metrics.js'

const TICK_MS = 1000
const MAX_WINDOW_MS = 3_600_000
const MAX_THRESHOLDS = 100
const MAX_KEPT_ALERTS = 100

export interface Threshold {
  /** A name from `snapshot().counters` or `snapshot().gauges`. */
  metric: string
  /** For a counter, its increase over `windowMs`. */
  above: number
  /** Default 60,000. */
  windowMs?: number
  /** The least time between two alerts. Default 300,000. */
  throttleMs?: number
}

export interface Watcher {
  watch(threshold: Threshold): void
  /** The last 100, oldest first. */
  alerts(): Alert[]
}

export class ThresholdWatcher implements Watcher {
  private readonly clock: Clock
  private readonly metrics: Metrics
  private readonly onAlert: (alert: Alert) => void
  private readonly checks: (() => void)[] = []
  private readonly kept: Alert[] = []
  private stopTicks: (() => void) | undefined

  constructor(clock: Clock, metrics: Metrics, onAlert: (alert: Alert) => void) {
    this.clock = clock
    this.metrics = metrics
    this.onAlert = onAlert
  }

  watch(threshold: Threshold, name = 'threshold'): void {
    objectOption(name, threshold, ['metric', 'above', 'windowMs', 'throttleMs'])
    const { metric, above } = threshold
    const series = this.metrics.find(textOption(`${name}.metric`, metric))
    if (series === undefined)
      throw badOption(`${name}.metric`, 'the name of a counter or gauge in the snapshot')
    if (!Number.isFinite(above)) throw badOption(`${name}.above`, 'a number', above)
    if (this.checks.length === MAX_THRESHOLDS)
      throw badOption('the thresholds', `at most ${MAX_THRESHOLDS}`)
    const ticks = Math.ceil(
      integerOption(`${name}.windowMs`, threshold.windowMs, 60_000, 1, MAX_WINDOW_MS) / TICK_MS,
    )
    const throttleMs = integerOption(`${name}.throttleMs`, threshold.throttleMs, 300_000, 0)
    const history = [series.read()]
    let quietUntil = Number.NEGATIVE_INFINITY
    let suppressed = 0
    this.checks.push(() => {
      const reading = series.read()
      const value = series.kind === 'gauge' ? reading : reading - (history[0] as number)
      if (history.push(reading) > ticks) history.shift()
      const time = this.clock.now()
      if (value <= above) return
      if (time < quietUntil) return void suppressed++
      const alert = { metric, value, above, time, suppressed }
      quietUntil = time + throttleMs
      suppressed = 0
      if (this.kept.push(alert) > MAX_KEPT_ALERTS) this.kept.shift()
      this.onAlert(alert)
    })
    this.stopTicks ??= every(this.clock, TICK_MS, () => {
      for (const check of this.checks) check()
    })
  }

  alerts(): Alert[] {
    return [...this.kept]
  }

  stop(): void {
    this.stopTicks?.()
  }
}
