// Checks every byte of one log's files against its chain.

import { type BlockEntry, blockBytes, hasBlock } from '../../chain/entry.js'
import { digestMatches } from '../../chain/node-suite.js'
import { vaultPath } from '../../chain/state.js'
import { IntegrityError } from '../../errors.js'
import { logPath } from '../../store/files/layout.js'
import { withCommittedState } from '../../store/read/committed-state.js'
import { inventoryOf, type Tail } from '../../store/read/file-inventory.js'
import type { LogView } from '../read/log-view.js'
import type { VaultReader } from '../read/vault-reader.js'
import { isBlank } from '../records.js'

export interface LogFindings {
  tails: Tail[]
  /** Records and files whose removal is recorded and not yet done. */
  pendingRemovals: number
}

/** Returns the number of records that are erased in the chain and not yet on the disk. */
function checkBlock(vault: VaultReader, entry: BlockEntry, buffer: Buffer): number {
  if (!vault.hasBlock(entry)) return 0
  const { offset, sizes, hashes, sealed } = entry.block
  const content = vault.readRange(entry.file, offset, buffer)
  let pending = 0
  for (let position = 0, at = 0; position < sizes.length; position++) {
    const size = sizes[position] as number
    const record = content.subarray(at, at + size)
    let problem: string | undefined
    if (record.length < size) problem = 'is missing, and no entry records its removal'
    else if (!vault.isErased(entry.file, offset + at)) {
      if (!digestMatches(record, sealed?.hashes ?? hashes, position))
        problem = isBlank(record)
          ? 'was blanked, and no entry records its erasure'
          : 'was changed: it does not match its hash in the chain'
    } else if (!isBlank(record)) {
      if (vault.mayBeUnswept(entry.file, offset + at)) pending++
      else problem = 'was erased, and is no longer blank'
    }
    if (problem !== undefined) {
      if (vault.catchUp()) return checkBlock(vault, entry, buffer)
      throw vault.damage(entry, position, problem)
    }
    at += size
  }
  return pending
}

export function verifyLogFiles(
  view: LogView,
  vault: VaultReader,
  onProgress: (bytes: number) => void,
): LogFindings {
  const { store } = view
  const { log } = view.committed
  let pendingRemovals = 0
  let buffer = Buffer.alloc(0)
  const checkedBytes = new Map<string, number>()
  for (const { entry } of view.links({ reuse: true })) {
    if (entry === undefined || !hasBlock(entry)) continue
    const bytes = blockBytes(entry.block)
    if (buffer.length < bytes) buffer = Buffer.allocUnsafeSlow(bytes)
    pendingRemovals += checkBlock(vault, entry, buffer.subarray(0, bytes))
    if (vault.hasBlock(entry))
      checkedBytes.set(
        vaultPath(entry.file),
        (checkedBytes.get(vaultPath(entry.file)) ?? 0) + bytes,
      )
    onProgress(bytes)
  }
  // The listing is held against the newest head, since a running writer adds and removes files.
  return withCommittedState(store, log, (head) => {
    const { tails, strays } = inventoryOf(store, head)
    let pendingFiles = 0
    for (const file of strays) {
      const info = store.disk.stat(logPath(store, log, file))
      if (head.state.pending.unlink.includes(file)) pendingFiles++
      else if (info && (info.kind !== 'file' || checkedBytes.get(file) !== info.size))
        throw new IntegrityError('no entry accounts for this file', { file })
    }
    return { tails, pendingRemovals: pendingRemovals + pendingFiles }
  })
}
