// Rewrites closed chain files so that only the entries that stored evidence needs remain. The
// others are replaced by the hashes of their subtrees, which keeps the root and every proof valid.

import { subtreeFrame } from '../../chain/frames.js'
import { joinSubtrees } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { fileName, findVaultFile, vaultFileNeeding } from '../../chain/state.js'
import type { ChainFile, LogState } from '../../chain/state-shape.js'
import { IntegrityError } from '../../errors.js'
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
  private readonly state: LogState
  private readonly keepSizes: readonly number[]
  private readonly frames: Uint8Array[] = []
  /** What was dropped since the last kept entry. It may still be joined with what follows. */
  private dropped: Subtree[] = []

  constructor(state: LogState, keepSizes: readonly number[]) {
    this.state = state
    this.keepSizes = keepSizes
  }

  addFile(content: Buffer, links: Iterable<ChainLink>): void {
    let offset = 0
    for (const { index, level, hash, end, entry } of links) {
      const vaultFile = entry && vaultFileNeeding(entry)
      const isNeeded = vaultFile !== undefined && findVaultFile(this.state, vaultFile) !== undefined
      if (isNeeded) this.keep(content.subarray(offset, end), vaultFile)
      else this.drop({ start: index, level, hash })
      offset = end
    }
  }

  finish(): Buffer {
    this.writeDropped()
    return Buffer.concat(this.frames)
  }

  private keep(frame: Uint8Array, vaultFile: number): void {
    this.writeDropped()
    this.frames.push(frame)
    this.needs.set(vaultFile, (this.needs.get(vaultFile) ?? 0) + frame.length)
  }

  /** Joins the subtree with its left sibling, again and again, unless a kept size divides them. */
  private drop(subtree: Subtree): void {
    const left = this.dropped.at(-1)
    const canJoin =
      left !== undefined && areSiblings(left, subtree) && !this.keepSizes.includes(subtree.start)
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
  const log = { store: writer.store, log: writer.lock.log, state: writer.state }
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
  keepSizes: readonly number[],
): void {
  const builder = new PrunedFileBuilder(writer.state, keepSizes)
  if (!files.every((file) => addIfIntact(builder, writer, file))) return

  const first = files[0] as ChainFile
  const content = builder.finish()
  const name = `${fileName(first.start)}-${writer.size}`
  writer.addFile(`chain/${name}`, content)

  const needs = [...builder.needs]
  const keptBytes = needs.reduce((total, [, bytes]) => total + bytes, 0)
  writer.append({
    type: 'prune',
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
