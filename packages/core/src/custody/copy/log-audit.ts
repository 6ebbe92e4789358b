// Finds what an archive lacks of one log, and takes away all that a signed entry excuses.

import { toHex } from '../../chain/bytes.js'
import { type BlockEntry, type Entry, hasBlock, type Runs } from '../../chain/entry.js'
import { leafHash } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { RangesByFile } from '../../chain/ranges-by-file.js'
import {
  extendRuns,
  normalizeRuns,
  runsInclude,
  runsOverlap,
  subtractRuns,
} from '../../chain/runs.js'
import type { LogState } from '../../chain/state-shape.js'
import { isBlank, matchesStoredHash, recordsIn } from '../record-checks.js'
import { HostPruning } from './host-pruning.js'
import { HostRemovals } from './host-removals.js'
import type { ArchivedLink } from './log-copy.js'

const NO_BYTES = new Uint8Array(0)

interface LackingRecords {
  file: number
  ranges: Runs
  /** Whether the entry has a block at all. */
  hasBlock: boolean
}

/** A link that is a hash in place of entries, or an entry that lacks some of its records. */
export interface Lack {
  index: number
  /** The link stands for 2^level entries. */
  level: number
  /** The link's hash in the tree, in hex. */
  hash: string
  cameEmpty: boolean
  /** Undefined for a hash in place of entries. */
  records: LackingRecords | undefined
}

/** The ranges of the entry's file that are cut off or overwritten with zeros. */
function lackingRanges(entry: BlockEntry, block: Uint8Array): Runs {
  const lacking: Runs = []
  let offset = entry.block.offset
  for (const [position, record] of recordsIn(entry, block).entries()) {
    const size = entry.block.sizes[position] as number
    // A request can consist of zeros.
    const isZeroed = isBlank(record) && !matchesStoredHash(entry, position, record)
    if (record.length < size || isZeroed) extendRuns(lacking, offset, size)
    offset += size
  }
  return lacking
}

/** Give it every link of the log, in order. A changed record is for `verify` to find. */
export class LogAudit {
  readonly removals: HostRemovals = new HostRemovals()
  /** The bytes that the archive has. */
  readonly present: RangesByFile = new RangesByFile()
  /** The archive's own holds. */
  readonly held: RangesByFile
  private readonly pruning = new HostPruning()
  private readonly liveFiles: ReadonlySet<number>
  private readonly lacks: Lack[] = []

  constructor({ vault }: LogState, held: RangesByFile) {
    this.held = held
    this.liveFiles = new Set(vault.map(({ id }) => id))
  }

  /** `entry` is the link's, and is undefined for a hash. */
  add(link: ArchivedLink, entry: Entry | undefined): void {
    if (entry === undefined) {
      this.pruning.addHash()
      this.addLack(link, link.bytes, undefined)
      return
    }
    this.pruning.addEntry(entry, link.bytes.length)
    if (entry.type === 'erase' || entry.type === 'drop') this.removals.add(entry)
    if (!hasBlock(entry)) return

    const { block } = link
    const ranges = lackingRanges(entry, block ?? NO_BYTES)
    this.present.add(entry.file, subtractRuns([entry.block.offset, block?.length ?? 0], ranges))
    if (ranges.length === 0) return
    const records = { file: entry.file, ranges, hasBlock: block !== undefined }
    this.addLack(link, leafHash(nodeSuite, link.bytes), records)
  }

  /** What was shipped and is not there. `purged` has what rightful purges cover in this log. */
  losses(purged: RangesByFile): Lack[] {
    const prunedUnshipped = this.pruning.mayBeUnshipped()
    return this.lacks.filter((lack) => {
      const mayFollowPruning = lack.cameEmpty && runsInclude(prunedUnshipped, lack.index)
      if (lack.records === undefined) return !mayFollowPruning

      const { file, ranges } = lack.records
      const unpurged = subtractRuns(ranges, purged.of(file))
      // No entry of a host excuses the loss of what the archive holds.
      if (runsOverlap(unpurged, this.held.of(file))) return true
      if (mayFollowPruning && this.isDropPruned(file)) return false
      return subtractRuns(unpurged, this.removedByHost(lack, lack.records)).length > 0
    })
  }

  /** Whether the file is gone from its host, and the entry that says why has been pruned. */
  private isDropPruned(file: number): boolean {
    return !this.liveFiles.has(file) && !this.removals.dropped.has(file)
  }

  /** What the host removed from the file on request, or before it could ship this entry. */
  private removedByHost({ index, cameEmpty }: Lack, { file, hasBlock }: LackingRecords): Runs {
    // A dropped file leaves a block out, and an emptied one gives it with zeros.
    const retentions = this.removals
      .retentionsBeforeShipping(file, index)
      .filter(({ isDrop }) => cameEmpty || (hasBlock && !isDrop))
    const requested = this.removals.requested.of(file)
    return normalizeRuns([...requested, ...retentions.flatMap(({ ranges }) => ranges)])
  }

  private addLack(link: ArchivedLink, hash: Uint8Array, records: Lack['records']): void {
    const { index, level } = link
    const cameEmpty = link.cameEmpty && link.block === undefined
    this.lacks.push({ index, level, hash: toHex(hash), cameEmpty, records })
  }
}
