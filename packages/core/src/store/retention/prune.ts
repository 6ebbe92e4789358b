// Rewrites closed chain files so that only the entries that stored evidence needs remain. The
// others are replaced by the hashes of their subtrees, which keeps the root and every proof valid.

import type { Entry } from '../../chain/entry.js'
import { subtreeFrame } from '../../chain/frames.js'
import { joinSubtrees } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { fileName, findVaultFile, vaultFileNeeding } from '../../chain/state.js'
import type { ChainFile } from '../../chain/state-shape.js'
import { IntegrityError } from '../../errors.js'
import { shippedField } from '../files/archive-position.js'
import { listLogs } from '../files/layout.js'
import type { LogWriter } from '../log/log-writer.js'
import { checkChainFile, readChainFile } from '../read/chain-file-check.js'
import type { ChainLink } from '../read/chain-scan.js'

/** The hash of the 2^level entries from index `start` on. */
interface Subtree {
  start: number
  level: number
  hash: Uint8Array
}

/** Whether a subtree and the one that follows it are the two halves of a larger one. */
function areSiblings(left: Subtree, right: Subtree): boolean {
  const parentEntries = 2 ** (left.level + 1)
  return left.level === right.level && left.start % parentEntries === 0
}

/** Builds the content of a pruned file from the content of the files that it replaces. */
class PrunedFileBuilder {
  /** For each vault file, the bytes of the frames that were kept for its sake. */
  readonly needs = new Map<number, number>()
  private readonly writer: LogWriter
  private readonly keepSizes: ReadonlySet<number>
  private readonly frames: Uint8Array[] = []
  /** What was dropped since the last kept entry. It may still be joined with what follows. */
  private dropped: Subtree[] = []

  constructor(writer: LogWriter, keepSizes: ReadonlySet<number>) {
    this.writer = writer
    this.keepSizes = keepSizes
  }

  addFile(content: Buffer, links: Iterable<ChainLink>): void {
    let offset = 0
    for (const { index, level, hash, end, entry } of links) {
      const frame = content.subarray(offset, end)
      const isKept = entry !== undefined && this.keepIfNeeded(entry, frame)
      if (!isKept) this.drop({ start: index, level, hash })
      offset = end
    }
  }

  finish(): Buffer {
    this.writeDropped()
    return Buffer.concat(this.frames)
  }

  private keepIfNeeded(entry: Entry, frame: Uint8Array): boolean {
    const vaultFile = vaultFileNeeding(entry)
    const isNeeded =
      vaultFile === undefined
        ? this.isNeededWithoutFile(entry)
        : findVaultFile(this.writer.state, vaultFile) !== undefined
    if (!isNeeded) return false

    if (vaultFile !== undefined) {
      this.needs.set(vaultFile, (this.needs.get(vaultFile) ?? 0) + frame.length)
    }

    this.writeDropped()
    this.frames.push(frame)
    return true
  }

  private isNeededWithoutFile(entry: Entry): boolean {
    switch (entry.type) {
      case 'purge': {
        // Nothing else explains the blank records in the other log.
        const logs = listLogs(this.writer.store)
        return entry.targets.some(({ log }) => logs.includes(log))
      }
      case 'reveal':
      case 'export':
        // Release 0.1.0 did not name the file of the note, which comes just before the entry.
        return entry.note !== undefined && !this.wasJustDropped(entry.note)
      default:
        return false
    }
  }

  private wasJustDropped(index: number): boolean {
    return this.dropped.some(({ start, level }) => start <= index && index < start + 2 ** level)
  }

  /** Joins the subtree with its left sibling, again and again, unless a kept size divides them. */
  private drop(subtree: Subtree): void {
    const left = this.dropped.at(-1)
    const canJoin =
      left !== undefined && areSiblings(left, subtree) && !this.keepSizes.has(subtree.start)
    if (!canJoin) {
      this.dropped.push(subtree)
      return
    }

    this.dropped.pop()
    const hash = joinSubtrees(nodeSuite, [left.hash, subtree.hash])
    this.drop({ start: left.start, level: left.level + 1, hash })
  }

  private writeDropped(): void {
    for (const { level, hash } of this.dropped) this.frames.push(subtreeFrame(level, hash))
    this.dropped = []
  }
}

/** Returns false if the file is damaged, and notes that in the writer. */
function addIfIntact(builder: PrunedFileBuilder, writer: LogWriter, file: ChainFile): boolean {
  const log = writer.known
  try {
    const content = readChainFile(log, file)
    builder.addFile(content, checkChainFile(log, file, content))
    return true
  } catch (error) {
    if (!(error instanceof IntegrityError)) throw error
    writer.damage.set(`chain/${file.name}`, error)
    return false
  }
}

/**
 * Replaces neighbouring chain files with one pruned file, as of the next commit. The tree's root at
 * each of `keepSizes` can still be worked out afterwards. If a file is damaged, nothing is replaced
 * and the file is noted in `writer.damage`, so that its bytes are not signed as part of a new one.
 */
export function pruneFiles(
  writer: LogWriter,
  files: readonly ChainFile[],
  keepSizes: ReadonlySet<number>,
): void {
  const builder = new PrunedFileBuilder(writer, keepSizes)
  if (!files.every((file) => addIfIntact(builder, writer, file))) return

  const first = files[0] as ChainFile
  const content = builder.finish()
  const name = `${fileName(first.start)}-${writer.size}`
  writer.addFile(`chain/${name}`, content)

  const needs = [...builder.needs]
  const keptBytes = needs.reduce((total, [, bytes]) => total + bytes, 0)
  writer.append({
    type: 'prune',
    ...shippedField(writer.store, writer.lock.log, writer.size),
    chain: {
      name,
      start: first.start,
      end: (files.at(-1) as ChainFile).end,
      bytes: content.length,
      headBytes: content.length - keptBytes,
      firstTime: first.firstTime,
      lastTime: Math.max(...files.map((file) => file.lastTime)),
      needs,
      sha256: nodeSuite.sha256(content),
    },
  })
}
