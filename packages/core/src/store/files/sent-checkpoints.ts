// The sizes of a log's checkpoints that have been sent off the host. Pruning keeps the hashes that
// give the root at each, so that they can still be compared with the log.
//
// Each writer adds a file of its own to sent/<log>/, so none needs a lock. Files are merged by
// writing their union first and removing them afterwards.

import { isCount, listOf, mapOf } from '../../chain/shape.js'
import { listIfThere, readFile } from './files.js'
import { randomId, type StoreDirectory, sidePath, writeSideFile } from './layout.js'

const MAX_FILES = 16
/** The most sizes that one log remembers. */
const MAX_SIZES = 200_000
const MAX_FILE_BYTES = 8 * 1024 * 1024
const MAX_READ_ATTEMPTS = 5
/** Thinning takes nothing from a list this short. */
const MIN_SIZES_TO_THIN = 4

/** Sizes in ascending order. Those that a person asked for are the last to be given up. */
export interface SentSizes {
  /** Printed by a command. */
  asked: number[]
  /** Sent by the application. */
  fed: number[]
}

/** The sizes, and the files that they were read from. */
export interface SentRecord extends SentSizes {
  names: string[]
}

const isSentSizes = mapOf({ asked: listOf(isCount), fed: listOf(isCount) })

function sortedUnion(lists: readonly number[][]): number[] {
  return [...new Set(lists.flat())].sort((a, b) => a - b)
}

/** Every size that any of the parts has. */
export function unionOf(...parts: SentSizes[]): SentSizes {
  return {
    asked: sortedUnion(parts.map(({ asked }) => asked)),
    fed: sortedUnion(parts.map(({ fed }) => fed)),
  }
}

/** A damaged file has no sizes. `verify` says so if one of them is ever missed. */
function parse(content: Buffer): SentSizes {
  try {
    const sizes: unknown = JSON.parse(content.toString())
    if (isSentSizes(sizes)) return sizes as SentSizes
  } catch {
    // It is not JSON.
  }
  return { asked: [], fed: [] }
}

export function readSent(store: StoreDirectory, log: string): SentRecord {
  for (let attempt = 1; ; attempt++) {
    const names = listIfThere(store.disk, sidePath(store, 'sent', log))
    const contents = names
      .map((name) => readFile(store.disk, sidePath(store, 'sent', log, name), MAX_FILE_BYTES))
      .filter((content) => content !== undefined)
    // A file that has gone was merged into one that is not in `names`.
    const isComplete = contents.length === names.length
    if (isComplete || attempt === MAX_READ_ATTEMPTS) {
      return { ...unionOf(...contents.map(parse)), names }
    }
  }
}

/** Writes the record's sizes to one file, in place of the files that it names. */
export function replaceSent(store: StoreDirectory, log: string, record: SentRecord): void {
  const { asked, fed, names } = record
  writeSideFile(store, sidePath(store, 'sent', log, randomId()), JSON.stringify({ asked, fed }))
  for (const name of names) store.disk.remove(sidePath(store, 'sent', log, name))
}

/** Drops every second size from the older half, so that some remain from every age. */
function thinOnce(sizes: readonly number[]): number[] {
  return sizes.filter((_, at) => at % 2 === 0 || at >= sizes.length / 2)
}

/** Gives up sizes until `fits` accepts the rest, or too few are left. */
export function thinned(sizes: SentSizes, fits: (sizes: SentSizes) => boolean): SentSizes {
  const rest = { asked: sizes.asked, fed: sizes.fed }
  for (const kind of ['fed', 'asked'] as const) {
    while (rest[kind].length >= MIN_SIZES_TO_THIN && !fits(rest)) rest[kind] = thinOnce(rest[kind])
  }
  return rest
}

/** Adds sizes, durably. */
export function addSent(store: StoreDirectory, log: string, sizes: SentSizes): void {
  const hasRoom = listIfThere(store.disk, sidePath(store, 'sent', log)).length < MAX_FILES
  if (hasRoom) {
    replaceSent(store, log, { ...sizes, names: [] })
    return
  }

  const known = readSent(store, log)
  const isWithinCap = ({ asked, fed }: SentSizes): boolean => asked.length + fed.length <= MAX_SIZES
  replaceSent(store, log, { ...thinned(unionOf(known, sizes), isWithinCap), names: known.names })
}
