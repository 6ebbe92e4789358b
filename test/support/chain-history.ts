// Remembers every entry that is written to a disk, so that a test can tell what a log recorded even
// after pruning has removed the entries. It uses none of the code that reads stores.

import { createHash } from 'node:crypto'
import { decode } from '@msgpack/msgpack'

const CHAIN_FILE = /([0-9a-f]{16})\/chain\/\d{16}$/
const LENGTH_BYTES = 4
const NAME_BYTES = 8

const nameOf = (traceId) => createHash('sha256').update(traceId).digest().subarray(0, NAME_BYTES)
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0)

function covers(ranges, { start, end }) {
  return ranges.some((from, at) => at % 2 === 0 && from <= start && end <= from + ranges[at + 1])
}

/** Where a capture's context and its evidence lie in the vault. */
function findCapture(entries, traceId) {
  const name = nameOf(traceId)
  for (const { type, names, serials, file, block } of entries) {
    if (type !== 'capture') continue
    const row = serials.findIndex((_, at) =>
      name.equals(names.subarray(at * NAME_BYTES, (at + 1) * NAME_BYTES)),
    )
    if (row < 0) continue
    const records = [row, serials.length + row].map((position) => {
      const start = block.offset + sum(block.sizes.slice(0, position))
      return { start, end: start + block.sizes[position] }
    })
    return { file, records }
  }
  return undefined
}

export function chainHistory() {
  // By log, then by index. An entry that was never committed is overwritten by the one that was.
  const written = new Map()

  /** The same disk, watched. */
  function watch(disk) {
    const logOfFile = new Map()
    const open = (path, mode) => {
      const file = disk.open(path, mode)
      logOfFile.set(file, CHAIN_FILE.exec(path)?.[1])
      return file
    }
    const write = (file, bytes, position) => {
      const log = logOfFile.get(file)
      const frame = Buffer.from(bytes)
      // The rest of a short write is no whole frame, and was seen at the first attempt.
      const isFrame = log && frame.length > LENGTH_BYTES
      if (isFrame && frame.readUInt32BE() === frame.length - LENGTH_BYTES) {
        const entry = decode(frame.subarray(LENGTH_BYTES))
        if (!written.has(log)) written.set(log, [])
        written.get(log)[entry.index] = entry
      }
      return disk.write(file, bytes, position)
    }
    return { ...disk, open, write }
  }

  /**
   * Whether a committed entry removes a trace's capture. `sizes` gives each log's checkpoint size.
   */
  function recordsRemovalOf(traceId, sizes) {
    return [...sizes].some(([log, size]) => {
      const entries = written.get(log).slice(0, size)
      const capture = findCapture(entries, traceId)
      const removals = entries.filter(({ file }) => capture && file === capture.file)
      return removals.some(
        ({ type, ranges }) =>
          type === 'drop' ||
          (type === 'erase' && capture.records.every((record) => covers(ranges, record))),
      )
    })
  }

  return { watch, recordsRemovalOf }
}
