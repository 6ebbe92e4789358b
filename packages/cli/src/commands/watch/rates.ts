// Turns successive snapshots into requests per second, for each kind of traffic.

import type { Snapshot } from '@tracehound/core'
import { SPARK_CELLS, TRAFFIC } from '../../output/dashboard.js'

/** An instance's latest snapshot, and its rates in the order of `TRAFFIC`. */
interface InstanceRates {
  snapshot: Snapshot
  rates: number[]
}

function ratesSince(last: InstanceRates | undefined, snapshot: Snapshot): number[] {
  if (last === undefined) return []

  const seconds = (snapshot.generatedAt - last.snapshot.generatedAt) / 1000
  const isNewer = seconds > 0
  if (!isNewer) return last.rates

  return TRAFFIC.map(([, counter]) => {
    const increase = (snapshot.counters[counter] ?? 0) - (last.snapshot.counters[counter] ?? 0)
    return increase / seconds
  })
}

/**
 * Each instance's rates are taken between two of its own snapshots, so neither a restart nor a late
 * snapshot causes a spike.
 */
export class Rates {
  /** For each row of `TRAFFIC`, the latest rates of all instances together, oldest first. */
  readonly series: number[][] = TRAFFIC.map(() => [])
  private byInstance = new Map<string, InstanceRates>()

  /** Adds one point to each series, and forgets those that are not among `instances`. */
  add(instances: readonly Snapshot[]): void {
    const byInstance = new Map<string, InstanceRates>()
    for (const snapshot of instances) {
      const rates = ratesSince(this.byInstance.get(snapshot.instance), snapshot)
      byInstance.set(snapshot.instance, { snapshot, rates })
    }
    this.byInstance = byInstance

    for (const [row, points] of this.series.entries()) {
      let total = 0
      for (const { rates } of byInstance.values()) total += rates[row] ?? 0
      points.push(total)
      if (points.length > SPARK_CELLS) points.shift()
    }
  }
}
