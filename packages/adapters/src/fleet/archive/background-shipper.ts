// Ships an instance's store on a timer, and reports how that goes in its health and metrics.

import {
  type Counter,
  keepingAlive,
  messageOf,
  type Services,
  TracehoundError,
  type WriteQueueView,
} from '@tracehound/core/adapter'
import { Store } from '@tracehound/core/store'
import { lagOf, retryWhileBusy } from './ship.js'
import {
  divergenceText,
  type Setback,
  type Shipment,
  setbackText,
  troubleText,
} from './shipment.js'
import { Shipper } from './shipper.js'

/** The checked options of `shipToArchive`. */
export interface BackgroundShipperOptions {
  services: Services
  writeQueue: WriteQueueView
  url: string
  intervalMs: number
}

/** It starts when it is made. Neither its timer nor its connection keeps the process alive. */
export class BackgroundShipper {
  private readonly faults: Services['faults']
  private readonly writeQueue: WriteQueueView
  private readonly intervalMs: number
  private readonly store: Store
  private readonly shipper: Shipper
  private readonly shippedEntries: Counter
  private readonly withdrawFromShutdown: () => void
  /** The lag of all logs after the last round, and this process's log and its size then. */
  private lastRound = { lagEntries: 0, ownLog: '', ownLogSize: 0 }
  private caughtUpAt = Date.now()
  /** Resolves when the rounds asked for so far have ended. They run one at a time. */
  private rounds: Promise<unknown> = Promise.resolve()
  private timer: NodeJS.Timeout
  private stopped = false

  constructor({ services, writeQueue, url, intervalMs }: BackgroundShipperOptions) {
    const { metrics } = services
    this.faults = services.faults
    this.writeQueue = writeQueue
    this.intervalMs = intervalMs
    this.store = new Store(writeQueue.options.dir, writeQueue.options.disk)
    const { keySource } = writeQueue.options
    this.shipper = new Shipper(url, this.store, {
      background: true,
      keySource,
      onSetback: (setback) => this.reportSetback(setback),
    })

    this.shippedEntries = metrics.counter(
      'archive_entries',
      'Entries that the archive accepted from this process.',
    )
    metrics.gauge('archive_lag_entries', 'Committed entries that the archive lacks.', () =>
      this.lagEntries(),
    )
    metrics.gauge('archive_lag_seconds', 'Time since the archive last had everything.', () =>
      this.lagEntries() === 0 ? 0 : (Date.now() - this.caughtUpAt) / 1000,
    )

    this.withdrawFromShutdown = services.onShutdown(() => this.stop())
    this.timer = setTimeout(() => this.tick(), 0).unref()
  }

  flush(): Promise<void> {
    return keepingAlive(async () => {
      await this.writeQueue.flush()
      await retryWhileBusy(() => this.queueRound())
    })
  }

  stop(): void {
    this.stopped = true
    clearTimeout(this.timer)
    this.withdrawFromShutdown()
    void this.rounds.then(() => this.shipper.close())
  }

  private ownLogSize(): number {
    return this.writeQueue.latest?.size ?? 0
  }

  private lagEntries(): number {
    const { lagEntries, ownLog, ownLogSize } = this.lastRound
    const sizeThen = this.writeQueue.latest?.log === ownLog ? ownLogSize : 0
    return lagEntries + Math.max(0, this.ownLogSize() - sizeThen)
  }

  private async tick(): Promise<void> {
    // A round reports its own failure in health, so there is nothing more to do about one here.
    await this.queueRound().catch(() => {})
    if (!this.stopped) this.timer = setTimeout(() => this.tick(), this.intervalMs).unref()
  }

  /** Resolves to whether another shipper had one of the logs. */
  private queueRound(): Promise<boolean> {
    const round = this.rounds.then(() => this.runRound())
    this.rounds = round.catch(() => {})
    return round
  }

  private async runRound(): Promise<boolean> {
    const startedAt = Date.now()
    let shipments: Shipment[] = []
    try {
      shipments = await this.shipAllLogs()
      for (const { entries } of shipments) this.shippedEntries.value += entries
      this.reportDivergences(shipments)
      this.throwIfRefused(shipments)
      this.caughtUpAt = startedAt
      return shipments.some(({ result }) => result === 'busy')
    } finally {
      this.measureLag(shipments)
      if (this.stopped) this.shipper.close()
    }
  }

  private async shipAllLogs(): Promise<Shipment[]> {
    try {
      const shipments = await this.shipper.round()
      this.faults.clear('archive_unavailable')
      return shipments
    } catch (error) {
      if (!this.stopped) this.faults.raise('archive_unavailable', messageOf(error))
      throw error
    }
  }

  /** Shipping goes on, but the cause may be an attack, so each is logged and sent as a panic. */
  private reportDivergences(shipments: readonly Shipment[]): void {
    for (const shipment of shipments) {
      if (shipment.divergence === undefined) continue
      this.faults.raise('log_diverged', divergenceText(shipment), 'critical')
      this.faults.clear('log_diverged')
    }
  }

  /** The shipment mends what it can, so the fault passes. The archive's alert is what lasts. */
  private reportSetback(setback: Setback): void {
    this.faults.note('archive_went_back', setbackText(setback))
  }

  private throwIfRefused(shipments: readonly Shipment[]): void {
    const failed = shipments.find(({ cause }) => cause !== undefined)
    if (failed === undefined) {
      this.faults.clear('archive_refused')
      return
    }
    const message = troubleText(failed)
    this.faults.raise('archive_refused', message, 'critical')
    throw new TracehoundError('integrity', message)
  }

  /** A damaged log is left out, because its checkpoint may not be readable. */
  private measureLag(shipments: readonly Shipment[]): void {
    const damaged = shipments.filter(({ result }) => result === 'damaged').map(({ log }) => log)
    const sound = this.store.ownLogIds().filter((log) => !damaged.includes(log))
    this.lastRound = {
      ownLog: this.writeQueue.latest?.log ?? '',
      ownLogSize: this.ownLogSize(),
      lagEntries: sound.reduce((sum, log) => sum + lagOf(this.store, log), 0),
    }
  }
}
