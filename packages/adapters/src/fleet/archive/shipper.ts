// Ships a store round after round over one connection, and makes a new one when that fails.

import { messageOf } from '@tracehound/core/adapter'
import { isDenied, type Store } from '@tracehound/core/store'
import { Archive, type ConnectOptions } from './connection.js'
import { isMigrated, migrateIfAllowed } from './migrations.js'
import { type LogShipOptions, markForShipping, shipLog } from './ship.js'
import type { Shipment } from './shipment.js'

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

/** It connects at its first round, and creates or upgrades the schema if its role may. */
export class Shipper {
  private readonly url: string
  private readonly store: Store
  private readonly options: ConnectOptions & LogShipOptions
  private readonly lastByLog = new Map<string, LastShipment>()
  /** The logs that were searched for lost rows. That is slow, so it is done once a connection. */
  private readonly searchedLogs = new Set<string>()
  /** A hole that this store cannot fill must not cause a search in every round. */
  private readonly logsWithHoles = new Set<string>()
  private archive: Archive | undefined

  constructor(url: string, store: Store, options: ConnectOptions & LogShipOptions) {
    this.url = url
    this.store = store
    this.options = options
  }

  /** One shipment for each log. Throws if the archive cannot be reached. */
  async round(): Promise<Shipment[]> {
    markForShipping(this.store)
    try {
      this.archive ??= await Archive.connect(this.url, this.options)
      if (!isMigrated(this.archive)) await migrateIfAllowed(this.archive)
      await this.forgetShipmentsThatAreLost(this.archive)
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
    // The next connection may be to a database that has been restored.
    this.searchedLogs.clear()
  }

  /** A log that has not changed is not offered again, so its loss would otherwise go unnoticed. */
  private async forgetShipmentsThatAreLost(archive: Archive): Promise<void> {
    const shipped = [...this.lastByLog.values()].flatMap(({ shipment: { log, inArchive } }) =>
      inArchive ? [{ log, ...inArchive }] : [],
    )
    if (shipped.length === 0 || !isMigrated(archive)) return

    const rows = await archive.query<{ id: string; size: number; isWhole: boolean }>(
      'SELECT id, size, is_whole AS "isWhole" FROM tracehound.log_sizes($1)',
      [shipped.map(({ id }) => id)],
    )
    const rowById = new Map(rows.map((row) => [row.id, row]))
    for (const { log, id, accepted } of shipped) {
      const { size, isWhole } = rowById.get(id) ?? { size: 0, isWhole: true }
      const hasNewHole = !isWhole && !this.logsWithHoles.has(log)
      if (isWhole) this.logsWithHoles.delete(log)
      else this.logsWithHoles.add(log)
      if (size >= accepted && !hasNewHole) continue
      this.lastByLog.delete(log)
      this.searchedLogs.delete(log)
    }
  }

  private async ship(archive: Archive, log: string): Promise<Shipment> {
    const checkpoint = this.store.checkpointText(log)
    const last = this.lastByLog.get(log)
    if (last && stillApplies(last, checkpoint)) return { ...last.shipment, entries: 0 }

    const seeksLostRows = !this.searchedLogs.has(log)
    const shipment = await shipLog(archive, this.store, log, { ...this.options, seeksLostRows })
    if (shipment.result === 'shipped') this.searchedLogs.add(log)
    // A divergence is told once, by the shipment that finds it.
    const { divergence: _, ...lasting } = shipment
    this.lastByLog.set(log, { checkpoint, shipment: lasting, time: Date.now() })
    return shipment
  }
}
