// Rewrites closed chain files so that only the entries that stored evidence needs remain. The
// others are replaced by the hashes of their subtrees, which keeps the root and every proof valid.

import { bytesEqual } from '../../chain/bytes.js'
import { decodeEntry } from '../../chain/entry.js'
import { readFrame, subtreeFrame } from '../../chain/frames.js'
import { joinSubtrees, leafHash } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { fileName, findVaultFile, vaultFileNeeding } from '../../chain/state.js'
import type { ChainFile, LogState } from '../../chain/state-shape.js'
import { atPlace, IntegrityError } from '../../errors.js'
import { readFile } from '../files/files.js'
import type { LogWriter } from '../log/log-writer.js'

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
  /** The index of the next entry. */
  index: number
  /** For each vault file, the bytes of the frames that were kept for its sake. */
  readonly needs = new Map<number, number>()
  private readonly state: LogState
  private readonly keepSizes: readonly number[]
  private readonly frames: Uint8Array[] = []
  /** What was dropped since the last kept entry. It may still be joined with what follows. */
  private dropped: Subtree[] = []
  /** The hash of the last entry, unless that entry had been pruned already. */
  private prev: Uint8Array | undefined

  constructor(state: LogState, start: number, keepSizes: readonly number[]) {
    this.state = state
    this.index = start
    this.keepSizes = keepSizes
  }

  addFile(content: Buffer): void {
    let offset = 0
    while (offset < content.length) {
      const frame = readFrame(content, offset)
      if (frame.bytes === undefined) this.addSubtree(frame.level, frame.hash)
      else this.addEntry(frame.bytes, content.subarray(offset, frame.end))
      offset = frame.end
    }
  }

  finish(): Buffer {
    this.writeDropped()
    return Buffer.concat(this.frames)
  }

  private addSubtree(level: number, hash: Uint8Array): void {
    this.drop({ start: this.index, level, hash })
    this.index += 2 ** level
    this.prev = undefined
  }

  private addEntry(bytes: Uint8Array, wholeFrame: Uint8Array): void {
    const entry = decodeEntry(bytes)
    const linksBack = this.prev === undefined || bytesEqual(this.prev, entry.prev)
    if (entry.index !== this.index || !linksBack) {
      throw new IntegrityError('the entry was changed', { entry: this.index })
    }

    const hash = leafHash(nodeSuite, bytes)
    const vaultFile = vaultFileNeeding(entry)
    const isNeeded = vaultFile !== undefined && findVaultFile(this.state, vaultFile) !== undefined
    if (isNeeded) this.keep(wholeFrame, vaultFile)
    else this.drop({ start: this.index, level: 0, hash })

    this.index++
    this.prev = hash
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

function readChecked(writer: LogWriter, file: ChainFile): Buffer {
  const content = readFile(writer.store.disk, `${writer.path}/chain/${file.name}`, file.bytes)
  if (content?.length !== file.bytes) throw new IntegrityError('the file is missing or cut short')
  if (file.sha256 && !bytesEqual(nodeSuite.sha256(content), file.sha256)) {
    throw new IntegrityError('the pruned file was changed')
  }
  return content
}

/**
 * Replaces neighbouring chain files with one pruned file, as of the next commit. The tree's root at
 * each of `keepSizes` can still be worked out afterwards. Damage in the files throws an
 * IntegrityError, so that it is not signed as part of the new file.
 */
export function pruneFiles(
  writer: LogWriter,
  files: readonly ChainFile[],
  keepSizes: readonly number[],
): void {
  const first = files[0] as ChainFile
  const builder = new PrunedFileBuilder(writer.state, first.start, keepSizes)
  for (const file of files) {
    const place = { log: writer.lock.log, file: `chain/${file.name}` }
    atPlace(place, () => builder.addFile(readChecked(writer, file)))
  }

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
      end: builder.index,
      bytes: content.length,
      headBytes: content.length - keptBytes,
      firstTime: first.firstTime,
      lastTime: Math.max(...files.map((file) => file.lastTime)),
      needs,
      sha256: nodeSuite.sha256(content),
    },
  })
}
