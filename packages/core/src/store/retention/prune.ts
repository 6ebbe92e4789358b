// Rewrites closed chain files so that only the entries that stored evidence needs remain.
// The others give way to the hashes of their subtrees, which keeps the root and every proof.

import { bytesEqual } from '../../chain/bytes.js'
import { decodeEntry } from '../../chain/entry.js'
import { readFrame, subtreeFrame } from '../../chain/frames.js'
import { joinSubtrees, leafHash } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { fileName, findVaultFile, vaultFileNeeding } from '../../chain/state.js'
import type { ChainFile } from '../../chain/state-shape.js'
import { atPlace, IntegrityError } from '../../errors.js'
import { readFile } from '../files/files.js'
import type { LogWriter } from '../log/log-writer.js'

interface Subtree {
  start: number
  level: number
  hash: Uint8Array
}

/** Pushes a subtree, and joins it with its left sibling unless a kept size lies between them. */
function pushSubtree(stack: Subtree[], subtree: Subtree, keepSizes: readonly number[]): void {
  const left = stack.at(-1)
  if (
    left?.level === subtree.level &&
    left.start % 2 ** (left.level + 1) === 0 &&
    !keepSizes.includes(subtree.start)
  ) {
    stack.pop()
    pushSubtree(
      stack,
      {
        start: left.start,
        level: left.level + 1,
        hash: joinSubtrees(nodeSuite, [left.hash, subtree.hash]),
      },
      keepSizes,
    )
  } else stack.push(subtree)
}

function readChecked(writer: LogWriter, file: ChainFile): Buffer {
  const content = readFile(writer.store.disk, `${writer.path}/chain/${file.name}`, file.bytes)
  if (content?.length !== file.bytes) throw new IntegrityError('the file is missing or cut short')
  if (file.sha256 && !bytesEqual(nodeSuite.sha256(content), file.sha256))
    throw new IntegrityError('the pruned file was changed')
  return content
}

/** Replaces neighbouring files with one. Damage in them is thrown, not sealed into the new file. */
export function pruneFiles(
  writer: LogWriter,
  files: readonly ChainFile[],
  keepSizes: readonly number[],
): void {
  const frames: Uint8Array[] = []
  const needs = new Map<number, number>()
  const dropped: Subtree[] = []
  const closeDropped = (): void => {
    for (const { level, hash } of dropped.splice(0)) frames.push(subtreeFrame(level, hash))
  }
  const first = files[0] as ChainFile
  let index = first.start
  let prev: Uint8Array | undefined
  for (const file of files) {
    atPlace({ log: writer.lock.log, file: `chain/${file.name}` }, () => {
      const content = readChecked(writer, file)
      for (let offset = 0; offset < content.length; ) {
        const frame = readFrame(content, offset)
        if (frame.bytes === undefined) {
          pushSubtree(dropped, { start: index, level: frame.level, hash: frame.hash }, keepSizes)
          index += 2 ** frame.level
          prev = undefined
        } else {
          const entry = decodeEntry(frame.bytes)
          if (entry.index !== index || (prev && !bytesEqual(prev, entry.prev)))
            throw new IntegrityError('the entry was changed', { entry: index })
          prev = leafHash(nodeSuite, frame.bytes)
          const needed = vaultFileNeeding(entry)
          if (needed !== undefined && findVaultFile(writer.state, needed)) {
            closeDropped()
            frames.push(content.subarray(offset, frame.end))
            needs.set(needed, (needs.get(needed) ?? 0) + frame.end - offset)
          } else pushSubtree(dropped, { start: index, level: 0, hash: prev }, keepSizes)
          index++
        }
        offset = frame.end
      }
    })
  }
  closeDropped()
  const content = Buffer.concat(frames)
  const name = `${fileName(first.start)}-${writer.size}`
  writer.addFile(`chain/${name}`, content)
  const lastTime = Math.max(...files.map((file) => file.lastTime))
  writer.append({
    type: 'prune',
    chain: {
      name,
      start: first.start,
      end: index,
      bytes: content.length,
      headBytes: content.length - [...needs.values()].reduce((sum, bytes) => sum + bytes, 0),
      firstTime: first.firstTime,
      lastTime,
      needs: [...needs],
      sha256: nodeSuite.sha256(content),
    },
  })
}
