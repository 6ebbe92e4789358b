// Ships a store round after round over one connection, and makes a new one when that fails.

import { messageOf } from '@tracehound/core/adapter'
import { isDenied, type Store } from '@tracehound/core/store'
import { Archive, type ConnectOptions } from './connection.js'
import { migrate } from './migrations.js'
import { markForShipping, type Shipment, type ShipOptions, shipLog } from './ship.js'

/**
 * A refused log is offered again only after this, because each offer sends all that is unshipped.
 */
const REFUSED_PAUSE_MS = 30_000

interface LastShipment {
  shipment: Shipment
  /** The log's checkpoint when the shipment began. */
  checkpoint: string | undefined
  time: number
}

/** Whether shipping the log again now would only give the same result. */
function stillApplies(last: LastShipment, checkpoint: string | undefined): boolean {
  if (last.shipment.result === 'shipped') return last.checkpoint === checkpoint
  if (last.shipment.result === 'busy') return false
  return Date.now() - last.time < REFUSED_PAUSE_MS
}

/** A log that this user may not open must not keep the others from the archive. */
function unopened(log: string, error: unknown): Shipment {
  if (!isDenied(error)) throw error
  return { log, entries: 0, result: 'damaged', cause: `it cannot be opened (${messageOf(error)})` }
}

/** It connects at its first round, and creates or upgrades the schema if that is needed. */
export class Shipper {
  private readonly url: string
  private readonly store: Store
  private readonly options: ConnectOptions & ShipOptions
  private readonly lastByLog = new Map<string, LastShipment>()
  private archive: Archive | undefined

  constructor(url: string, store: Store, options: ConnectOptions & ShipOptions) {
    this.url = url
    this.store = store
    this.options = options
  }

  /** One shipment for each log. Throws if the archive cannot be reached. */
  async round(): Promise<Shipment[]> {
    markForShipping(this.store)
    try {
      if (this.archive === undefined) {
        this.archive = await Archive.connect(this.url, this.options)
        await migrate(this.archive)
      }
      const shipments: Shipment[] = []
      for (const log of this.store.ownLogIds()) {
        shipments.push(await this.ship(this.archive, log).catch((error) => unopened(log, error)))
      }
      return shipments
    } catch (error) {
      this.close()
      throw error
    }
  }

  close(): void {
    this.archive?.close()
    this.archive = undefined
    this.lastByLog.clear()
  }

  private async ship(archive: Archive, log: string): Promise<Shipment> {
    const checkpoint = this.store.checkpointText(log)
    const last = this.lastByLog.get(log)
    if (last && stillApplies(last, checkpoint)) return { ...last.shipment, entries: 0 }

    const shipment = await shipLog(archive, this.store, log, this.options)
    // A divergence is told once, by the shipment that finds it.
    const { divergence: _, ...lasting } = shipment
    this.lastByLog.set(log, { checkpoint, shipment: lasting, time: Date.now() })
    return shipment
  }
}
