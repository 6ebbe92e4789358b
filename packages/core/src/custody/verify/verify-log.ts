// Checks every byte of one log's files against its chain.

import { type BlockEntry, blockBytes, hasBlock } from '../../chain/entry.js'
import { vaultPath } from '../../chain/state.js'
import { IntegrityError } from '../../errors.js'
import { logPath } from '../../store/files/layout.js'
import { withCommittedState } from '../../store/read/committed-state.js'
import { inventoryOf, type Tail } from '../../store/read/file-inventory.js'
import type { LogView } from '../read/log-view.js'
import type { VaultReader } from '../read/vault-reader.js'
import { isBlank, matchesStoredHash } from '../record-checks.js'

/** What is out of the ordinary in a log, without being damage. */
export interface LogFindings {
  tails: Tail[]
  /** Records and files whose removal is recorded and not yet done. */
  pendingRemovals: number
}

/** A part of a log that cannot be read. */
export interface Damage {
  log: string
  /** The path within the log's directory. */
  file: string
  /** The first entry that is lost, or that has a damaged record. */
  firstEntry: number
  /** The last such entry. */
  lastEntry: number
  /** In a vault file, the number of damaged records. */
  records?: number
}

/** Collects the damage in one log's vault. */
export class VaultDamage {
  /** The first damaged record. */
  first: IntegrityError | undefined
  /** By the file's path. */
  readonly files: Map<string, Required<Damage>> = new Map()

  add(vault: VaultReader, entry: BlockEntry, position: number, problem: string): void {
    this.first ??= vault.damage(entry, position, problem)
    const log = this.first.place.log as string
    const file = vaultPath(entry.file)
    const { firstEntry = entry.index, records = 0 } = this.files.get(file) ?? {}
    this.files.set(file, { log, file, firstEntry, lastEntry: entry.index, records: records + 1 })
  }
}

/** The ways in which a record can be damaged, each as the end of the sentence that reports it. */
const PROBLEMS = {
  missing: 'is missing, and no entry records its removal',
  blanked: 'was blanked, and no entry records its erasure',
  changed: 'was changed: it does not match its hash in the chain',
  refilled: 'was erased, and is no longer blank',
} as const

type RecordCondition = 'sound' | 'awaitsBlanking' | keyof typeof PROBLEMS

function conditionOf(
  vault: VaultReader,
  entry: BlockEntry,
  position: number,
  stored: Uint8Array,
): RecordCondition {
  if (stored.length < (entry.block.sizes[position] as number)) return 'missing'
  const offset = vault.offsetOf(entry, position)
  if (vault.status.isErased(entry.file, offset)) {
    if (isBlank(stored)) return 'sound'
    return vault.status.mayAwaitBlanking(entry.file, offset) ? 'awaitsBlanking' : 'refilled'
  }
  if (matchesStoredHash(entry, position, stored)) return 'sound'
  return isBlank(stored) ? 'blanked' : 'changed'
}

/** Returns the number of records that are erased in the chain and not yet on the disk. */
function checkBlock(
  vault: VaultReader,
  entry: BlockEntry,
  buffer: Buffer,
  damage: VaultDamage,
): number {
  if (!vault.status.expectsBlock(entry)) return 0
  const { offset, sizes } = entry.block
  const content = vault.files.read(entry.file, offset, buffer)

  let pending = 0
  let start = 0
  for (let position = 0; position < sizes.length; position++) {
    const end = start + (sizes[position] as number)
    const condition = conditionOf(vault, entry, position, content.subarray(start, end))
    start = end
    if (condition === 'sound') continue
    if (condition === 'awaitsBlanking') {
      pending++
      continue
    }
    // A running writer may have removed the record after the log was opened. Finding that out reads
    // the whole chain, so it is not done again for each record of a file that is damaged anyway.
    const hasNewRemovals = !damage.files.has(vaultPath(entry.file)) && vault.status.catchUp()
    if (hasNewRemovals) return checkBlock(vault, entry, buffer, damage)
    damage.add(vault, entry, position, PROBLEMS[condition])
  }
  return pending
}

/**
 * Throws if a log has a file that nothing accounts for. `checkedBytes` says, by path, how much of
 * each vault file has passed its check: a dropped file that a pull brought back must have no more.
 */
function checkInventory(view: LogView, checkedBytes: ReadonlyMap<string, number>): LogFindings {
  const { store } = view
  const { log } = view.committed
  // The files are compared with the newest state, because a running writer adds and removes some.
  return withCommittedState(store, log, (committed) => {
    const { tails, strays, damage } = inventoryOf(store, committed)
    if (damage[0]) throw damage[0]
    let pendingRemovals = 0
    for (const file of strays) {
      const info = store.disk.stat(logPath(store, log, file))
      if (committed.state.pending.unlink.includes(file)) {
        pendingRemovals++
        continue
      }
      const wasCheckedWhole = info?.kind === 'file' && checkedBytes.get(file) === info.size
      if (info && !wasCheckedWhole) {
        throw new IntegrityError('no entry accounts for this file', { file })
      }
    }
    return { tails, pendingRemovals }
  })
}

/**
 * Checks every record, and adds the damaged ones to `damage`. Then it throws an IntegrityError for
 * the first thing that is wrong with the log, if any. `onProgress` gets the bytes of each block.
 */
export function verifyLogFiles(
  view: LogView,
  vault: VaultReader,
  damage: VaultDamage,
  onProgress: ((bytes: number) => void) | undefined,
): LogFindings {
  const checkedBytes = new Map<string, number>()
  let pendingRecords = 0
  let buffer = Buffer.alloc(0)
  for (const { entry } of view.links({ reuseBuffer: true })) {
    if (entry === undefined || !hasBlock(entry)) continue
    const bytes = blockBytes(entry.block)
    if (buffer.length < bytes) buffer = Buffer.allocUnsafeSlow(bytes)
    pendingRecords += checkBlock(vault, entry, buffer.subarray(0, bytes), damage)
    if (vault.status.expectsBlock(entry)) {
      const path = vaultPath(entry.file)
      checkedBytes.set(path, (checkedBytes.get(path) ?? 0) + bytes)
    }
    onProgress?.(bytes)
  }

  const failure = view.failure ?? damage.first
  if (failure) throw failure

  const { tails, pendingRemovals: pendingFiles } = checkInventory(view, checkedBytes)
  return { tails, pendingRemovals: pendingRecords + pendingFiles }
}
