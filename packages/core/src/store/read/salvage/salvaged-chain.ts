// The part of a damaged chain that its checkpoint still vouches for, ready to be read many times.

import { bytesEqual } from '../../../chain/bytes.js'
import { decodeEntry, type Entry } from '../../../chain/entry.js'
import { readFrame } from '../../../chain/frames.js'
import { leafHash, type TreeHead } from '../../../chain/merkle.js'
import { nodeSuite } from '../../../chain/node-suite.js'
import { IntegrityError } from '../../../errors.js'
import type { ChainFiles } from '../chain-files.js'
import type { ChainLink } from '../chain-scan.js'
import type { FileLink } from './file-links.js'
import { type FileRange, indexAfter } from './find-frames.js'
import { PartialTree } from './partial-tree.js'
import { type FileSource, type VouchedFile, Voucher } from './vouch.js'

/** The entries from `start` up to `end` of a chain file, which cannot be shown. */
export interface LostEntries {
  /** The path within the log's directory. */
  file: string
  start: number
  end: number
}

/** Intact frames that lie end to end in a file, or what stands in for one damaged frame. */
type Part = Pick<FileLink, 'index' | 'offset' | 'end'> & { standIn?: FileLink }

/** How to read one file again, without the work of finding its trusted links. */
interface FilePlan {
  file: FileRange
  /** The length and the hash of the bytes in which the parts lie. */
  bytes: number
  sha256: Uint8Array
  parts: Part[]
}

function partsOf(links: readonly FileLink[]): Part[] {
  const parts: Part[] = []
  let nextIndex = -1
  for (const link of links) {
    const { index, offset, end } = link
    const last = parts.at(-1)
    const continuesLast = last?.end === offset && index === nextIndex && !last.standIn
    if (link.isDamaged) {
      parts.push({ index, offset, end, standIn: { ...link, hash: new Uint8Array(link.hash) } })
    } else if (continuesLast) {
      last.end = end
    } else {
      parts.push({ index, offset, end })
    }
    nextIndex = indexAfter(link)
  }
  return parts
}

function lostIn({ file, links }: VouchedFile): LostEntries[] {
  const lost: LostEntries[] = []
  let start = file.start
  const shown = links.filter((link) => !link.isDamaged || link.level > 0)
  for (const link of [...shown, { index: file.end, level: 0 }]) {
    if (link.index > start) lost.push({ file: `chain/${file.name}`, start, end: link.index })
    start = indexAfter(link)
  }
  return lost
}

function* linksIn(content: Buffer, part: Part): Generator<ChainLink> {
  let { index, offset } = part
  while (offset < part.end) {
    const frame = readFrame(content, offset)
    const { end, bytes } = frame
    const link: ChainLink = bytes
      ? { index, level: 0, hash: leafHash(nodeSuite, bytes), end, entry: decodeEntry(bytes), bytes }
      : { index, level: frame.level, hash: frame.hash, end }
    yield link
    index = indexAfter(link)
    offset = end
  }
}

/** Making one reads every file. It says nothing about who signed `head`. */
export class SalvagedChain {
  /** In order. */
  readonly lost: LostEntries[] = []
  /**
   * Damaged entries whose original bytes were found. They are never shown, but what they did to the
   * log, such as a hold or an erasure, still counts.
   */
  readonly mended: Entry[] = []
  /** The indexes of the lost entries that, by their leaf file, were not holds. */
  readonly noHolds: Set<number> = new Set()
  /** The index of the last `segment` entry that is known, or undefined if none is. */
  lastSegment: number | undefined
  private readonly files: ChainFiles
  private readonly voucher: Voucher
  private readonly plans: FilePlan[] = []

  /** The `ranges` must be open in `files`. */
  constructor(
    files: ChainFiles,
    ranges: readonly FileRange[],
    head: TreeHead,
    leaves: FileSource['leaves'],
  ) {
    this.files = files
    this.voucher = new Voucher(ranges, head, {
      content: (file) => files.readWhole(file.name),
      leaves,
    })
    for (const vouched of this.voucher.vouch()) this.addEarlierFile(vouched)
  }

  /** Whether the checkpoint vouches for nothing at all. */
  get isEmpty(): boolean {
    return this.plans.every(({ parts }) => parts.every(({ standIn }) => standIn && !standIn.entry))
  }

  /** The intact links of the file at `position`. `tree` is moved past the file, if it is given. */
  *links(position: number, tree: PartialTree | undefined): Generator<ChainLink> {
    const plan = this.plans[position] as FilePlan
    for (const link of this.read(plan)) {
      tree?.skipTo(link.index)
      tree?.push(link.hash, link.level)
      if (!('isDamaged' in link)) yield link as ChainLink
    }
    tree?.skipTo(plan.file.end)
  }

  /** Every entry that is known from index `from` on, mended ones too, and its frame's length. */
  *history(from: number): Generator<{ entry: Entry; frameBytes: number }> {
    for (const plan of this.plans.filter(({ file }) => file.end > from)) {
      let offset = 0
      for (const { entry, end } of this.read(plan)) {
        if (entry) yield { entry, frameBytes: end - offset }
        offset = end
      }
    }
  }

  /** An empty tree for `links`, which fills in the trusted subtrees that span a hole. */
  newTree(): PartialTree {
    const tree = new PartialTree()
    tree.known = this.voucher.trusted
    return tree
  }

  /** The files, in order. */
  get ranges(): FileRange[] {
    return this.plans.map(({ file }) => file)
  }

  private addEarlierFile(vouched: VouchedFile): void {
    const { file, content, links } = vouched
    const bytes = links.at(-1)?.end ?? 0
    const sha256 = nodeSuite.sha256(content.subarray(0, bytes))
    this.plans.unshift({ file, bytes, sha256, parts: partsOf(links) })
    this.lost.unshift(...lostIn(vouched))
    this.mended.unshift(...links.flatMap(({ isDamaged, entry }) => (isDamaged && entry) || []))
    for (const { index, wasNoHold } of links) if (wasNoHold) this.noHolds.add(index)
    if (links[0]?.entry?.type === 'segment') this.lastSegment ??= file.start
  }

  private *read({ file, bytes, sha256, parts }: FilePlan): Generator<ChainLink | FileLink> {
    const content = this.files.readWhole(file.name).subarray(0, bytes)
    if (!bytesEqual(nodeSuite.sha256(content), sha256)) {
      const place = { log: this.files.log, file: `chain/${file.name}`, entry: file.start }
      throw new IntegrityError('the file changed while it was being read', place)
    }
    for (const part of parts) {
      if (part.standIn) yield part.standIn
      else yield* linksIn(content, part)
    }
  }
}
