// How much of a log an archive has. The shipper writes it and retention reads it.

import { readFile } from './files.js'
import { type Store, sidePath, writeSideFile } from './layout.js'

export interface ShipMark {
  /** Entries that the archive has accepted under a checkpoint. */
  sealed: number
  /** Where the shipper may resume. Pruning keeps the tree's hashes at these sizes. */
  resumeAt: number[]
}

/** Undefined if the log has never had a shipper. */
export function readShipMark(store: Store, log: string): ShipMark | undefined {
  const text = readFile(store.disk, sidePath(store, 'shipped', log), 256)?.toString()
  if (text === undefined) return undefined
  const [sealed = 0, ...resumeAt] = text.match(/\d{1,15}/g)?.map(Number) ?? []
  return { sealed, resumeAt }
}

export function writeShipMark(store: Store, log: string, mark: ShipMark): void {
  writeSideFile(
    store,
    sidePath(store, 'shipped', log),
    `${[mark.sealed, ...mark.resumeAt].join(' ')}\n`,
  )
}
