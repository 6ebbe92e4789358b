// How much of a log an archive has. The shipper writes it and retention reads it.

import { readFile } from './files.js'
import { type StoreDirectory, sidePath, writeSideFile } from './layout.js'

export interface ArchivePosition {
  /** Entries that the archive has accepted under a checkpoint. */
  accepted: number
  /** Where the shipper may resume. Pruning keeps the tree's hashes at these sizes. */
  resumeAt: number[]
}

/** Undefined if the log has never had a shipper. */
export function readArchivePosition(
  store: StoreDirectory,
  log: string,
): ArchivePosition | undefined {
  const text = readFile(store.disk, sidePath(store, 'shipped', log), 256)?.toString()
  if (text === undefined) return undefined
  const [accepted = 0, ...resumeAt] = text.match(/\d{1,15}/g)?.map(Number) ?? []
  return { accepted, resumeAt }
}

export function writeArchivePosition(
  store: StoreDirectory,
  log: string,
  mark: ArchivePosition,
): void {
  writeSideFile(
    store,
    sidePath(store, 'shipped', log),
    `${[mark.accepted, ...mark.resumeAt].join(' ')}\n`,
  )
}
