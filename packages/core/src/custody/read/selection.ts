// Finds every record that belongs to a trace, an address or a span of time, for erasure and holds.

import { bytesEqual, cell } from '../../chain/bytes.js'
import { type BlockEntry, hasBlock, NAME_BYTES, type Runs } from '../../chain/entry.js'
import { extendRuns, normalizeRuns } from '../../chain/runs.js'
import { TracehoundError } from '../../errors.js'
import { decodeContext, decodeGapSource } from '../../evidence/context.js'
import { canonicalAddress } from '../../net/address.js'
import type { FileRanges } from '../../store/orders/apply.js'
import { nameOf, type OpenLog } from './stored-log.js'

export type Selector = { traceId: string } | { ip: string } | { before: number }

export interface Selection {
  files: FileRanges[]
  /** The captures chosen. */
  serials: Runs
  captures: number
  /** Captures that match, and are left out because they are held. */
  held: number
  sightings: number
  /** Sightings chosen on their own: the bytes belong to a capture that stays. */
  sightingsOfOthers: number
  records: number
}

/** `serials` carries chosen captures from one round to the next, for records that arrive after their context has gone. */
export function selectRecords(
  log: OpenLog,
  selector: Selector,
  skipHeld: boolean,
  serials: Set<number> = new Set(),
): Selection {
  const { vault } = log
  const ranges = new Map<number, Runs>()
  const kept = new Set<number>()
  const selection: Selection = {
    files: [],
    serials: [],
    captures: 0,
    held: 0,
    sightings: 0,
    sightingsOfOthers: 0,
    records: 0,
  }
  const name = 'traceId' in selector ? nameOf(selector.traceId) : undefined
  const address = 'ip' in selector ? canonicalAddress(selector.ip) : undefined

  const matches = (entry: BlockEntry, position: number): boolean => {
    if (name) return 'names' in entry && bytesEqual(cell(entry.names, position, NAME_BYTES), name)
    if ('before' in selector && entry.type === 'gap') return entry.to < selector.before
    const record = vault.read(entry, position)
    if (record === 'encrypted')
      throw new TracehoundError(
        'invalid_input',
        'the vault is encrypted; give --identity FILE, with an identity for every key in it',
      )
    if (typeof record === 'string') return false
    if ('before' in selector) return decodeContext(record).time < selector.before
    return (
      canonicalAddress(
        (entry.type === 'gap' ? decodeGapSource(record) : decodeContext(record)).ip,
      ) === address
    )
  }
  const take = (entry: BlockEntry, position: number): boolean => {
    if (vault.removalOf(entry, position) || (skipHeld && vault.isHeld(entry, position)))
      return false
    if (!ranges.has(entry.file)) ranges.set(entry.file, [])
    extendRuns(
      ranges.get(entry.file) as Runs,
      vault.offsetOf(entry, position),
      entry.block.sizes[position] as number,
    )
    selection.records++
    return true
  }

  for (const { entry } of log.view.links({ reuse: true })) {
    if (entry === undefined || !hasBlock(entry)) continue
    if (entry.type === 'gap')
      entry.block.sizes.forEach(
        (_, position) => void (matches(entry, position) && take(entry, position)),
      )
    if (entry.type !== 'capture' && entry.type !== 'sighting' && entry.type !== 'analysis') continue
    for (const [row, serial] of entry.serials.entries()) {
      if (entry.type === 'analysis') {
        if (serials.has(serial)) take(entry, row)
      } else if (entry.type === 'sighting') {
        // To hold a sighting is to hold the bytes that it repeats, so then its capture is chosen as well.
        if (kept.has(serial) || !(serials.has(serial) || matches(entry, row)) || !take(entry, row))
          continue
        selection.sightings++
        if (!serials.has(serial)) selection.sightingsOfOthers++
        if (!skipHeld) serials.add(serial)
      } else if (serials.has(serial) || matches(entry, row)) {
        if (skipHeld && vault.isHeld(entry, row)) {
          kept.add(serial)
          selection.held++
          continue
        }
        serials.add(serial)
        if (take(entry, row)) selection.captures++
        take(entry, entry.serials.length + row)
      }
    }
  }
  selection.files = [...ranges].map(([file, runs]) => ({ file, ranges: normalizeRuns(runs) }))
  selection.serials = normalizeRuns([...serials].flatMap((serial) => [serial, 1]))
  return selection
}
