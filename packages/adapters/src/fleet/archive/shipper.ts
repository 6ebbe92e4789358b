// Ships a store round after round over one connection, and makes a new one when that fails.

import { ownLogs, readCheckpointText, type StoreDirectory } from '@tracehound/core/store'
import { Archive } from './connection.js'
import { markForShipping, type Shipment, shipLog } from './ship.js'

/** A log that was refused is offered again only after this, since each offer sends its whole tail. */
const REFUSED_PAUSE_MS = 30_000

export class Shipper {
  private readonly url: string
  private readonly store: StoreDirectory
  private readonly background: boolean
  private readonly last = new Map<
    string,
    { checkpoint: string | undefined; shipment: Shipment; time: number }
  >()
  private archive: Archive | undefined

  constructor(url: string, store: StoreDirectory, background: boolean) {
    this.url = url
    this.store = store
    this.background = background
  }

  /** One shipment for each log. Throws if the archive cannot be reached. */
  async round(): Promise<Shipment[]> {
    markForShipping(this.store)
    try {
      if (this.archive === undefined) {
        this.archive = await Archive.connect(this.url, this.background)
        await this.archive.migrate(true)
      }
      const shipments: Shipment[] = []
      for (const log of ownLogs(this.store)) shipments.push(await this.ship(this.archive, log))
      return shipments
    } catch (error) {
      this.close()
      throw error
    }
  }

  close(): void {
    this.archive?.close()
    this.archive = undefined
    this.last.clear()
  }

  private async ship(archive: Archive, log: string): Promise<Shipment> {
    const checkpoint = readCheckpointText(this.store, log)
    const last = this.last.get(log)
    const isSettled =
      last?.shipment.outcome === 'shipped'
        ? last.checkpoint === checkpoint
        : last?.shipment.cause !== undefined && Date.now() - last.time < REFUSED_PAUSE_MS
    if (last && isSettled) return { ...last.shipment, entries: 0 }
    const shipment = await shipLog(archive, this.store, log)
    this.last.set(log, { checkpoint, shipment, time: Date.now() })
    return shipment
  }
}
