// A log's run file says whether an application is writing to the log, and counts the flagged
// requests that the chain does not account for yet. It is how those facts outlive a kill.
//
// The file is JSON, padded to a fixed length and overwritten in place. That needs no new space, so
// it works on a full disk. It is not signed, and has no personal data.

import { dirname } from 'node:path'
import type { EntryOf } from '../../chain/entry.js'
import { SEVERITIES } from '../../chain/severity.js'
import { isCount, isText, listOf, mapOf, oneOf, optional } from '../../chain/shape.js'
import { readFile, withFile, writeAll } from './files.js'
import { type StoreDirectory, sidePath } from './layout.js'

/** One block of most file systems. The longest content is about three quarters of it. */
export const RUN_FILE_BYTES = 4096

/** A gap without its sources. */
export type GapCount = Pick<EntryOf<'gap'>, 'reason' | 'severity' | 'count' | 'from' | 'to'>

/**
 * Each part has the totals that the log had when the part was written. Recording the part changes
 * them, so it is never recorded twice, whenever a crash comes.
 */
export interface Run {
  /** Present until the run has ended in good order. */
  running?: { unannouncedEnds: number }
  /** Gaps that are waiting for their entry. */
  gaps?: { totalGaps: number; counts: GapCount[] }
  /** Traces that are waiting in memory for a disk that refuses them. */
  traces?: { totalFlagged: number; counts: GapCount[] }
}

const isGapCounts = listOf(
  mapOf({
    reason: isText,
    severity: oneOf(SEVERITIES),
    count: isCount,
    from: isCount,
    to: isCount,
  }),
)

const isRun = mapOf({
  running: optional(mapOf({ unannouncedEnds: isCount })),
  gaps: optional(mapOf({ totalGaps: isCount, counts: isGapCounts })),
  traces: optional(mapOf({ totalFlagged: isCount, counts: isGapCounts })),
})

/** An empty run if there is no file, and `torn` for one that a crash left half written. */
export function readRun(store: StoreDirectory, log: string): Run | 'torn' {
  return readRunAt(store, sidePath(store, 'runs', log))
}

/** As `readRun`, for the run file at a path. */
export function readRunAt(store: StoreDirectory, path: string): Run | 'torn' {
  const content = readFile(store.disk, path, RUN_FILE_BYTES)
  if (content === undefined) return {}

  try {
    const run: unknown = JSON.parse(content.toString())
    return isRun(run) ? (run as Run) : 'torn'
  } catch {
    return 'torn'
  }
}

/** The whole content of a run file. */
export function encodeRun(run: Run): Buffer {
  return Buffer.from(JSON.stringify(run).padEnd(RUN_FILE_BYTES))
}

/** Overwrites the run file, and makes it if it is missing. Only the log's writer may call this. */
export function writeRun(store: StoreDirectory, log: string, run: Run, sync: boolean): void {
  const { disk } = store
  const path = sidePath(store, 'runs', log)
  const isNew = disk.stat(path) === undefined
  if (isNew) disk.makeDirectory(dirname(path))

  withFile(disk, path, isNew ? 'create' : 'write', (file) => {
    writeAll(disk, file, encodeRun(run), 0)
    if (sync) disk.sync(file)
  })
  if (isNew) for (const directory of [dirname(path), store.dir]) disk.syncDirectory(directory)
}

/** Whether the run file has anything that the log's next writer would have to look at. */
export function hasOpenRun(store: StoreDirectory, log: string): boolean {
  const run = readRun(store, log)
  return run === 'torn' || Object.keys(run).length > 0
}

/** Call this once the chain has all that the file says. */
export function removeRun(store: StoreDirectory, log: string): void {
  store.disk.remove(sidePath(store, 'runs', log))
}
