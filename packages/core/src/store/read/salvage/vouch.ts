// Decides which links of a damaged chain the signed checkpoint still vouches for.
//
// Trust begins at the checkpoint's root, and passes from the last file to the first. A link is
// trusted if it helps to compute a trusted subtree, if its file has a trusted hash, or if a trusted
// entry has its hash as `prev`. A trusted `segment` or `prune` entry adds the subtrees and the
// hashes of files that it carries. Nothing else is trusted, however sound it looks.

import { bytesEqual } from '../../../chain/bytes.js'
import type { Entry } from '../../../chain/entry.js'
import { frontierSpans, leafHash, type Span, type TreeHead } from '../../../chain/merkle.js'
import { asBuffer, nodeSuite } from '../../../chain/node-suite.js'
import type { ChainFile } from '../../../chain/state-shape.js'
import type { Leaf } from '../../files/leaf-files.js'
import { type FileLink, type FoundFile, linksOf } from './file-links.js'
import {
  entryCandidates,
  type FileRange,
  findFrames,
  indexAfter,
  isPrunedFile,
} from './find-frames.js'
import { hasDigest, OriginalSearch } from './original-bytes.js'
import { KnownSubtrees, type MaybeHash, PartialTree } from './partial-tree.js'

/** The links of one file that are trusted, in order, and the bytes that they were found in. */
export interface VouchedFile {
  file: FileRange
  content: Buffer
  links: FileLink[]
}

/** Where a log's files are read. */
export interface FileSource {
  /** A chain file's content, or no bytes if it is missing. */
  content(file: FileRange): Buffer
  /** The leaves that were kept for a chain file, by index. They may be wrong. */
  leaves(file: FileRange): ReadonlyMap<number, Leaf>
}

function countIntact(links: readonly FileLink[]): number {
  return links.filter((link) => !link.isDamaged).length
}

function extend(tree: PartialTree, links: readonly FileLink[], size: number): PartialTree {
  for (const { index, hash, level } of links) {
    tree.skipTo(index)
    tree.push(hash, level)
  }
  tree.skipTo(size)
  return tree
}

function liesWithin(spans: readonly Span[], start: number, end: number): boolean {
  return spans.some(([from, to]) => from <= start && end <= to)
}

/** One backward pass over a log's chain files. */
export class Voucher {
  /** The subtrees that are trusted without being computed. Proofs need them beside a hole. */
  readonly trusted: KnownSubtrees = new KnownSubtrees()
  private readonly files: readonly FileRange[]
  private readonly head: TreeHead
  private readonly source: FileSource
  private readonly search = new OriginalSearch()
  /** What trusted entries record of each pruned file, by its name. */
  private readonly prunedFiles = new Map<string, { bytes: number; sha256: Uint8Array }>()
  /** By position, the tree before a file that does not open with it. It is not trusted. */
  private readonly computedFrontiers = new Map<number, MaybeHash[]>()

  constructor(files: readonly FileRange[], head: TreeHead, source: FileSource) {
    this.files = files
    this.head = head
    this.source = source
  }

  /** Yields the files from the last to the first. */
  *vouch(): Generator<VouchedFile> {
    for (const [position, file] of [...this.files.entries()].reverse()) {
      const content = this.source.content(file)
      yield { file, content, links: this.vouchForFile(position, file, content) }
    }
  }

  private vouchForFile(position: number, file: FileRange, content: Buffer): FileLink[] {
    const wholeFile = this.linksOfTrustedFile(file, content)
    if (wholeFile) {
      const confirmed = this.confirmedSpans(position, wholeFile)
      return this.trustedLinks(wholeFile, [...confirmed, [file.start, file.end]])
    }

    const found = this.find(file, content)
    const links = this.vouchForFound(position, found)
    if (found.leaves.size === 0 || links.length === file.end - file.start) return links

    // A leaf file that is wrong must not cost what the chain file gives without it.
    const unaided = this.vouchForFound(position, { ...found, leaves: new Map() })
    return countIntact(unaided) > countIntact(links) ? unaided : links
  }

  private vouchForFound(position: number, found: FoundFile): FileLink[] {
    const links = this.linksAt(position, found)
    return this.trustedLinks(links, this.confirmedSpans(position, links))
  }

  private find(file: FileRange, content: Buffer): FoundFile {
    const isLast = file.end === this.head.size
    const leaves = isPrunedFile(file) ? new Map() : this.source.leaves(file)
    return { file, content, isLast, leaves, ...findFrames(content, file) }
  }

  /** The links of a pruned file that has its recorded hash, or had it before one byte changed. */
  private linksOfTrustedFile(file: FileRange, content: Buffer): FileLink[] | undefined {
    const recorded = this.prunedFiles.get(file.name)
    if (recorded === undefined || content.length !== recorded.bytes) return undefined

    const original = this.search.find([content], hasDigest(recorded.sha256))
    if (original === undefined) return undefined

    return findFrames(asBuffer(original), file).frames.map((frame) => {
      const { offset, end } = frame
      const isDamaged = content.compare(original, offset, end, offset, end) !== 0
      return { ...frame, isDamaged }
    })
  }

  private linksAt(position: number, found: FoundFile): FileLink[] {
    const { end } = found.file
    const links = linksOf(found, this.trusted.get(end - 1, end), this.search)
    if (!found.isLast || this.isSignedRoot(this.treeAfter(position, links, end))) return links

    const lastHash = this.hashOfLastEntry(position, found)
    return lastHash ? linksOf(found, lastHash, this.search) : links
  }

  /** No entry follows the last one of the log, so only the root can tell what its hash was. */
  private hashOfLastEntry(position: number, found: FoundFile): MaybeHash {
    const index = found.file.end - 1
    const frames = found.frames.filter((frame) => frame.index < index)
    const offset = frames.at(-1)?.end ?? 0
    const others = { ...found, file: { ...found.file, end: index }, frames, endOffset: offset }
    const before = this.treeAfter(position, linksOf(others, undefined, this.search), index)
    if (before.hashes.includes(undefined)) return undefined

    const candidates = entryCandidates(found.content, offset, found.endOffset)
    const original = this.search.find(candidates, (bytes) => {
      const tree = new PartialTree(index, before.hashes)
      tree.push(leafHash(nodeSuite, bytes), 0)
      return this.isSignedRoot(tree)
    })
    return original && leafHash(nodeSuite, original)
  }

  private isSignedRoot(tree: PartialTree): boolean {
    const root = tree.size === this.head.size ? tree.root() : undefined
    return root !== undefined && bytesEqual(root, this.head.root)
  }

  private treeAfter(position: number, links: readonly FileLink[], size: number): PartialTree {
    return extend(this.treeBefore(position, links), links, size)
  }

  /** The tree that the file's `segment` entry gives, or else the one that earlier files do. */
  private treeBefore(position: number, links: readonly FileLink[]): PartialTree {
    const { start } = this.files[position] as FileRange
    const first = links[0]?.index === start ? links[0].entry : undefined
    if (first?.type === 'segment' && first.frontier.length === frontierSpans(start).length) {
      return new PartialTree(start, first.frontier)
    }

    const hashes = this.computedFrontiers.get(position) ?? this.computeFrontier(position, start)
    this.computedFrontiers.set(position, hashes)
    return new PartialTree(start, hashes)
  }

  private computeFrontier(position: number, start: number): MaybeHash[] {
    const file = this.files[position - 1]
    if (file === undefined) return extend(new PartialTree(), [], start).hashes

    // A pruned file has no `segment` entry. Going back first keeps one file in memory at a time.
    if (isPrunedFile(file)) this.treeBefore(position - 1, [])
    const found = this.find(file, this.source.content(file))
    // Nothing can check the leaves yet, so they are used only where frames are missing.
    if (found.frames.length === file.end - file.start) found.leaves = new Map()
    const links = linksOf(found, this.trusted.get(file.end - 1, file.end), this.search)
    return this.treeAfter(position - 1, links, start).hashes.map(
      (hash) => hash && Uint8Array.from(hash),
    )
  }

  /** The trusted subtrees that the file's links add up to. They can reach into earlier files. */
  private confirmedSpans(position: number, links: readonly FileLink[]): Span[] {
    const { start, end } = this.files[position] as FileRange
    const tree = this.treeBefore(position, links)
    const frontier = [...tree.hashes]

    const confirmed: Span[] = []
    tree.onSubtree = (from, to, hash) => {
      const trusted = this.trusted.get(from, to)
      if (trusted && bytesEqual(trusted, hash)) confirmed.push([from, to])
    }
    if (this.isSignedRoot(extend(tree, links, end))) confirmed.push([0, end])

    for (const [at, [from, to]] of frontierSpans(start).entries()) {
      if (liesWithin(confirmed, from, to)) this.trusted.add(from, to, frontier[at] as Uint8Array)
    }
    return confirmed
  }

  private trustedLinks(links: readonly FileLink[], confirmed: readonly Span[]): FileLink[] {
    const trusted: FileLink[] = []
    for (const link of links.toReversed()) {
      const next = trusted.at(-1)?.entry
      const isPrevOfNext =
        link.level === 0 && next?.index === link.index + 1 && bytesEqual(next.prev, link.hash)
      if (!isPrevOfNext && !liesWithin(confirmed, link.index, indexAfter(link))) continue

      trusted.push(link)
      if (link.entry) this.learnFrom(link.entry)
    }
    return trusted.reverse()
  }

  private learnFrom(entry: Entry): void {
    if (entry.type === 'prune') this.learnAboutFile(entry.chain)
    if (entry.type !== 'segment' || entry.index === 0) return

    this.trusted.add(entry.index - 1, entry.index, entry.prev)
    for (const [at, [start, end]] of frontierSpans(entry.index).entries()) {
      const hash = entry.frontier[at]
      if (hash) this.trusted.add(start, end, hash)
    }
    for (const file of entry.state.chain) this.learnAboutFile(file)
  }

  private learnAboutFile({ name, end, bytes, sha256, lastHash }: ChainFile): void {
    if (sha256) this.prunedFiles.set(name, { bytes, sha256: new Uint8Array(sha256) })
    if (lastHash) this.trusted.add(end - 1, end, lastHash)
  }
}
