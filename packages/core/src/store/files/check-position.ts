// The side file that says how far the background check has come, so that a restart goes on there.
// Nothing vouches for it. A wrong one only changes where a pass begins, since it goes all round.

import { join } from 'node:path'
import { readFile } from './files.js'
import { type StoreDirectory, writeSideFile } from './layout.js'

const FILE_NAME = 'checked'
const MAX_FILE_BYTES = 128
/** A log's id and the index of an entry. */
const LINE = /^([0-9a-f]{16}) (\d{1,15})$/

/** An entry of a log. */
export interface EntryPlace {
  log: string
  entry: number
}

/** The file has one line for each of these, in this order. */
export interface CheckPosition {
  /** Where the check is to go on. */
  next: EntryPlace | undefined
  /** Where it has found damage. That is looked at first, so that a restart does not hide it. */
  damaged: EntryPlace | undefined
}

function placeOf(line: string | undefined): EntryPlace | undefined {
  const [, log, entry] = LINE.exec(line ?? '') ?? []
  return log === undefined ? undefined : { log, entry: Number(entry) }
}

/** What is missing or cannot be understood is undefined. */
export function readCheckPosition({ disk, dir }: StoreDirectory): CheckPosition {
  const lines = readFile(disk, join(dir, FILE_NAME), MAX_FILE_BYTES)?.toString().split('\n') ?? []
  return { next: placeOf(lines[0]), damaged: placeOf(lines[1]) }
}

/** All the writers of a store share the file. Any one's position is as good as another's. */
export function writeCheckPosition(store: StoreDirectory, { next, damaged }: CheckPosition): void {
  const lines = [next, damaged].map((place) => (place ? `${place.log} ${place.entry}\n` : '\n'))
  writeSideFile(store, join(store.dir, FILE_NAME), lines.join(''))
}
