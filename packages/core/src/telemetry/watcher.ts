// Compares metrics with the user's thresholds once a second, and raises throttled alerts.

import { type Clock, every } from '../clock.js'
import { badOption, integerOption, objectOption, textOption } from '../option-checks.js'
import type { Alert } from './events.js'
import type { Metric, Metrics } from './metrics.js'

const CHECK_INTERVAL_MS = 1000
const DEFAULT_WINDOW_MS = 60_000
/** One reading is kept for each second of a window, so this bounds a threshold's memory. */
const MAX_WINDOW_MS = 3_600_000
const DEFAULT_THROTTLE_MS = 300_000
const MAX_THRESHOLDS = 100
const MAX_KEPT_ALERTS = 100

/** A level of a metric above which the watcher raises an alert. It is checked once a second. */
export interface Threshold {
  /** A name from `snapshot().counters` or `snapshot().gauges`, such as `flagged.gaps`. */
  metric: string
  /** The level that a gauge's value, or a counter's increase over `windowMs`, must exceed. */
  above: number
  /**
   * The milliseconds over which a counter's increase is measured, up to an hour. It is rounded up
   * to whole seconds, and has no effect on a gauge. Default: 60,000.
   */
  windowMs?: number
  /** The least number of milliseconds between two alerts of this threshold. Default: 300,000. */
  throttleMs?: number
}

/** Raises alerts on metrics. Each alert is logged as a warning, and emitted as `watcher.alert`. */
export interface Watcher {
  /**
   * Adds a threshold. Throws `invalid_option` if the metric does not exist yet, or if there are 100
   * thresholds already.
   */
  watch(threshold: Threshold): void
  /** Returns the last 100 alerts, oldest first. */
  alerts(): Alert[]
}

/** A threshold after its checks, with what the watcher remembers about it. */
interface WatchedThreshold {
  readonly metric: string
  readonly series: Metric
  readonly above: number
  /** The length of the window, as a number of checks. */
  readonly windowChecks: number
  readonly throttleMs: number
  /** The readings of the last window, oldest first. */
  readonly readings: number[]
  /** No alert is raised before this time. */
  throttledUntil: number
  /** How many alerts the throttle has prevented since the last one. */
  suppressed: number
}

/** Takes a reading. Returns a gauge's value, or a counter's increase over the window. */
function measure({ series, readings, windowChecks }: WatchedThreshold): number {
  const reading = series.read()
  const readingAtWindowStart = readings[0] as number

  readings.push(reading)
  if (readings.length > windowChecks) readings.shift()
  return series.kind === 'gauge' ? reading : reading - readingAtWindowStart
}

/** The watcher of an instance. Its timer starts with the first threshold. */
export class ThresholdWatcher implements Watcher {
  private readonly clock: Clock
  private readonly metrics: Metrics
  private readonly onAlert: (alert: Alert) => void
  private readonly thresholds: WatchedThreshold[] = []
  private readonly recentAlerts: Alert[] = []
  private stopChecks: (() => void) | undefined

  constructor(clock: Clock, metrics: Metrics, onAlert: (alert: Alert) => void) {
    this.clock = clock
    this.metrics = metrics
    this.onAlert = onAlert
  }

  /** An error calls the threshold `name`. */
  watch(threshold: Threshold, name = 'threshold'): void {
    this.thresholds.push(this.prepare(threshold, name))
    this.stopChecks ??= every(this.clock, CHECK_INTERVAL_MS, () => {
      for (const watched of this.thresholds) this.check(watched)
    })
  }

  alerts(): Alert[] {
    return [...this.recentAlerts]
  }

  stop(): void {
    this.stopChecks?.()
  }

  /** Checks a threshold's options, and takes its first reading. */
  private prepare(threshold: Threshold, name: string): WatchedThreshold {
    objectOption(name, threshold, ['metric', 'above', 'windowMs', 'throttleMs'])
    const { metric, above } = threshold

    const series = this.metrics.find(textOption(`${name}.metric`, metric))
    if (series === undefined) {
      throw badOption(`${name}.metric`, 'the name of a counter or gauge in the snapshot')
    }
    if (!Number.isFinite(above)) throw badOption(`${name}.above`, 'a number', above)
    if (this.thresholds.length === MAX_THRESHOLDS) {
      throw badOption('the thresholds', `at most ${MAX_THRESHOLDS}`)
    }

    const windowMs = integerOption(`${name}.windowMs`, threshold.windowMs, {
      fallback: DEFAULT_WINDOW_MS,
      max: MAX_WINDOW_MS,
    })
    return {
      metric,
      series,
      above,
      windowChecks: Math.ceil(windowMs / CHECK_INTERVAL_MS),
      throttleMs: integerOption(`${name}.throttleMs`, threshold.throttleMs, {
        fallback: DEFAULT_THROTTLE_MS,
        min: 0,
      }),
      readings: [series.read()],
      throttledUntil: Number.NEGATIVE_INFINITY,
      suppressed: 0,
    }
  }

  private check(watched: WatchedThreshold): void {
    const { metric, above, suppressed } = watched
    const value = measure(watched)
    const time = this.clock.now()
    if (value <= above) return
    if (time < watched.throttledUntil) {
      watched.suppressed++
      return
    }

    watched.throttledUntil = time + watched.throttleMs
    watched.suppressed = 0

    const alert = { metric, value, above, time, suppressed }
    this.recentAlerts.push(alert)
    if (this.recentAlerts.length > MAX_KEPT_ALERTS) this.recentAlerts.shift()
    this.onAlert(alert)
  }
}
