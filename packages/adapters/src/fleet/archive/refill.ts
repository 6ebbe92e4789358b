// Gives the archive again what it has lost from the middle of a log, as far as the host still has
// it.

import { eachRun, type Runs } from '@tracehound/core/format'
import type { CommittedLog, Store } from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { BATCH_BYTES, Batch } from './stage.js'

/** A log of the store, and the id that it has in the archive. */
interface Source {
  store: Store
  committed: CommittedLog
  id: string
}

async function send(archive: Archive, batch: Batch): Promise<number> {
  const [row] = await archive.query<{ refilled: number }>(
    'SELECT tracehound.refill($1, $2, $3, $4, $5) AS refilled',
    batch.toValues(),
  )
  return row?.refilled ?? 0
}

/** Returns the number of links that the archive took. If there are any, it has raised an alert. */
export async function refill(archive: Archive, { store, committed, id }: Source): Promise<number> {
  const [row] = await archive.query<{ lost: Runs }>('SELECT tracehound.lost_entries($1) AS lost', [
    id,
  ])
  let refilled = 0
  for (const [start, length] of eachRun(row?.lost ?? [])) {
    let batch: Batch | undefined
    for (const link of store.outgoingLinks(committed, start)) {
      if (link.index >= start + length) break
      batch ??= new Batch(id, link.index)
      batch.add(link)
      if (batch.byteCount < BATCH_BYTES) continue
      refilled += await send(archive, batch)
      batch = undefined
    }
    if (batch) refilled += await send(archive, batch)
  }
  return refilled
}
