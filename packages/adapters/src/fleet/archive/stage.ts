// Sends a log's committed entries and records to the archive, a batch at a time. The archive keeps
// them staged, which is out of readers' sight, until it has accepted a checkpoint that covers them.

import { type BlockEntry, hasBlock } from '@tracehound/core/format'
import type { CommittedLog, OutgoingLink, Store } from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { searchDataOf } from './terms.js'

/** Small enough that building one does not hold up an application's event loop for long. */
export const BATCH_BYTES: number = 1 << 20

/** What staging found. */
export interface Staged {
  /** Whether records were blank or gone, which the checkpoint in hand may not explain yet. */
  sawRemovals: boolean
}

/** The bytes at the start of a block that a search may fetch: all but a capture's evidence. */
export function listedBytesOf(entry: BlockEntry): number {
  const { sizes } = entry.block
  const listed = entry.type === 'capture' ? sizes.slice(0, entry.serials.length) : sizes
  return listed.reduce((sum, size) => sum + size, 0)
}

/** A link's description, with the field names that the SQL function `stage` reads. */
function describe(log: string, { entry, level, bytes, block }: OutgoingLink): object {
  const description = { type: entry?.type ?? 'pruned', level, length: bytes.length }
  // A store has purges that were meant only for its own copies, so shipping one must permit nothing.
  if (entry?.type === 'purge') return { ...description, needsPermit: true }
  if (entry === undefined || !hasBlock(entry)) return description

  const { terms, firstTime, lastTime } = searchDataOf(log, entry, block)
  return {
    ...description,
    file: entry.file,
    offset: entry.block.offset,
    block: block?.length,
    listed: listedBytesOf(entry),
    terms: `{${terms.join()}}`,
    first: firstTime,
    last: lastTime,
  }
}

/** Links that go to the archive in one call. */
export class Batch {
  byteCount = 0
  private readonly log: string
  private readonly start: number
  private readonly descriptions: object[] = []
  private readonly links: Uint8Array[] = []
  private readonly blocks: Uint8Array[] = []

  /** `start` is the index of its first link. */
  constructor(log: string, start: number) {
    this.log = log
    this.start = start
  }

  add(link: OutgoingLink): void {
    this.descriptions.push(describe(this.log, link))
    this.links.push(link.bytes)
    if (link.block) this.blocks.push(link.block)
    this.byteCount += link.bytes.length + (link.block?.length ?? 0)
  }

  /** The arguments of the SQL functions `stage` and `refill`. */
  toValues(): unknown[] {
    const descriptions = JSON.stringify(this.descriptions)
    return [
      this.log,
      this.start,
      descriptions,
      Buffer.concat(this.links),
      Buffer.concat(this.blocks),
    ]
  }
}

/**
 * Sends the links from index `from` on to the archive's log `id`. Returns undefined, having sent
 * nothing, if `from` lies inside a range that has been pruned.
 */
export async function stage(
  archive: Archive,
  store: Store,
  committed: CommittedLog,
  { id, from }: { id: string; from: number },
): Promise<Staged | undefined> {
  let sawRemovals = false
  let batch = new Batch(id, from)
  let sending: Promise<unknown> = Promise.resolve()

  for (const link of store.outgoingLinks(committed, from)) {
    if (link.index < from) return undefined
    batch.add(link)
    sawRemovals ||= link.hasRemovals
    const end = link.index + 2 ** link.level
    if (batch.byteCount < BATCH_BYTES && end !== committed.checkpoint.size) continue

    // Each batch is built while the archive works on the one before it.
    const values = batch.toValues()
    await sending
    sending = archive.query('SELECT tracehound.stage($1, $2, $3, $4, $5)', values)
    // If the next batch throws before this one is awaited, its failure must not go unhandled.
    sending.catch(() => {})
    batch = new Batch(id, end)
  }
  await sending
  return { sawRemovals }
}
