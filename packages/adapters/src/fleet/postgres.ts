// The entry point `tracehound/postgres`: ships the instance's store to the archive, in the background.

import type { Agent } from '@tracehound/core'
import {
  badOption,
  integerOption,
  keepingAlive,
  MAX_TIMER_MS,
  messageOf,
  objectOption,
  servicesOf,
  TracehoundError,
} from '@tracehound/core/adapter'
import { nodeDisk, ownLogs } from '@tracehound/core/store'
import { checkArchiveUrl, upgradeArchive } from './archive/connection.js'
import { lagOf, retryWhileBusy } from './archive/ship.js'
import { Shipper } from './archive/shipper.js'

export interface ArchiveOptions {
  agent: Agent
  /** Default: TRACEHOUND_ARCHIVE_URL. */
  url?: string | undefined
  /** Default 1,000. */
  intervalMs?: number
}

export interface Shipping {
  /** Resolves once everything before it is in the archive. Rejects if the archive failed or refused. */
  flush(): Promise<void>
  stop(): void
}

/** Creates or upgrades the archive's schema and roles. Returns its version. */
export function migrateArchive(url: string): Promise<number> {
  return upgradeArchive(checkArchiveUrl('the URL', url))
}

export function shipToArchive(options: ArchiveOptions): Shipping {
  objectOption('shipToArchive', options, ['agent', 'url', 'intervalMs'])
  const { writeQueue, metrics, faults, onShutdown } = servicesOf(options.agent)
  if (writeQueue === undefined)
    throw badOption('shipToArchive.agent', 'of an instance that has a store')
  const url = checkArchiveUrl(
    'shipToArchive.url (or TRACEHOUND_ARCHIVE_URL)',
    options.url ?? process.env.TRACEHOUND_ARCHIVE_URL,
  )
  const intervalMs = integerOption(
    'shipToArchive.intervalMs',
    options.intervalMs,
    1000,
    1,
    MAX_TIMER_MS,
  )
  const store = { disk: writeQueue.options.disk ?? nodeDisk, dir: writeQueue.options.dir }
  const shipper = new Shipper(url, store, true)
  const shipped = metrics.counter(
    'archive_entries',
    'Entries that the archive accepted from this process.',
  )
  let lag = { entries: 0, size: 0 }
  let caughtUpAt = Date.now()
  let rounds: Promise<unknown> = Promise.resolve()
  let timer: NodeJS.Timeout | undefined
  let stopped = false
  const lagEntries = (): number =>
    lag.entries + Math.max(0, (writeQueue.latest?.size ?? 0) - lag.size)
  metrics.gauge('archive_lag_entries', 'Committed entries that the archive lacks.', lagEntries)
  metrics.gauge('archive_lag_seconds', 'Time since the archive last had everything.', () =>
    lagEntries() === 0 ? 0 : (Date.now() - caughtUpAt) / 1000,
  )

  /** Resolves to whether another shipper had one of the logs. */
  async function round(): Promise<boolean> {
    const startedAt = Date.now()
    let damaged: string[] = []
    try {
      const shipments = await shipper.round().catch((error: unknown) => {
        if (!stopped) faults.raise('archive_unavailable', messageOf(error))
        throw error
      })
      faults.clear('archive_unavailable')
      for (const { entries } of shipments) shipped.value += entries
      damaged = shipments.filter(({ outcome }) => outcome === 'damaged').map(({ log }) => log)
      const bad = shipments.find(({ cause }) => cause !== undefined)
      if (bad) {
        const message =
          bad.outcome === 'refused'
            ? `the archive refused log ${bad.log}: ${bad.cause}`
            : `log ${bad.log} cannot be shipped: ${bad.cause}`
        faults.raise('archive_refused', message, 'critical')
        throw new TracehoundError('integrity', message)
      }
      faults.clear('archive_refused')
      caughtUpAt = startedAt
      return shipments.some(({ outcome }) => outcome === 'busy')
    } finally {
      lag = {
        size: writeQueue?.latest?.size ?? 0,
        entries: ownLogs(store).reduce(
          (sum, log) => sum + (damaged.includes(log) ? 0 : lagOf(store, log)),
          0,
        ),
      }
      if (stopped) shipper.close()
    }
  }

  function nextRound(): Promise<boolean> {
    const result = rounds.then(round)
    // Each failure is in health by now.
    rounds = result.catch(() => {})
    return result
  }

  async function tick(): Promise<void> {
    void nextRound().catch(() => {})
    await rounds
    if (!stopped) timer = setTimeout(tick, intervalMs).unref()
  }

  const stop = (): void => {
    stopped = true
    clearTimeout(timer)
    withdraw()
    void rounds.then(() => shipper.close())
  }
  const withdraw = onShutdown(stop)
  timer = setTimeout(tick, 0).unref()
  return {
    stop,
    flush: () =>
      keepingAlive(async () => {
        await writeQueue.flush()
        await retryWhileBusy(nextRound)
      }),
  }
}
