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
import type { Replay } from './replay.js'
import type { TraceTally } from './trace-tally.js'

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

/** What is wrong with one block, or not yet right. */
interface BlockFindings {
  /** The number of records that are erased in the chain and not yet on the disk. */
  pending: number
  /** The positions of the damaged records. */
  damaged: number[]
}

function checkBlock(
  vault: VaultReader,
  entry: BlockEntry,
  buffer: Buffer,
  damage: VaultDamage,
): BlockFindings {
  const findings: BlockFindings = { pending: 0, damaged: [] }
  if (!vault.status.expectsBlock(entry)) return findings
  const { offset, sizes } = entry.block
  const content = vault.files.read(entry.file, offset, buffer)

  let start = 0
  for (let position = 0; position < sizes.length; position++) {
    const end = start + (sizes[position] as number)
    const condition = conditionOf(vault, entry, position, content.subarray(start, end))
    start = end
    if (condition === 'sound') continue
    if (condition === 'awaitsBlanking') {
      findings.pending++
      continue
    }
    // A running writer may have removed the record after the log was opened. Finding that out reads
    // the whole chain, so it is not done again for each record of a file that is damaged anyway.
    const hasNewRemovals = !damage.files.has(vaultPath(entry.file)) && vault.status.catchUp()
    if (hasNewRemovals) return checkBlock(vault, entry, buffer, damage)
    damage.add(vault, entry, position, PROBLEMS[condition])
    findings.damaged.push(position)
  }
  return findings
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

/** What is told of a log's entries and records while they are checked. */
export interface LogCheckParts {
  vault: VaultReader
  damage: VaultDamage
  tally: TraceTally
  replay: Replay
  /** Gets the bytes of each block. */
  onProgress: ((bytes: number) => void) | undefined
}

/**
 * Checks every entry and record, and adds the damaged records to `damage`. Then it throws an
 * IntegrityError for the first thing that is wrong with the log, if any.
 */
export function verifyLogFiles(view: LogView, parts: LogCheckParts): LogFindings {
  const { vault, damage, tally, replay, onProgress } = parts
  const checkedBytes = new Map<string, number>()
  let pendingRecords = 0
  let buffer = Buffer.alloc(0)
  for (const link of view.links({ reuseBuffer: true })) {
    // A chain with lost entries has failed already, and could only fail again here.
    if (!view.failure) replay.add(link)
    const { entry } = link
    if (entry === undefined || !hasBlock(entry)) continue

    const bytes = blockBytes(entry.block)
    if (buffer.length < bytes) buffer = Buffer.allocUnsafeSlow(bytes)
    const { pending, damaged } = checkBlock(vault, entry, buffer.subarray(0, bytes), damage)
    pendingRecords += pending
    tally.addEntry(entry, damaged)
    if (vault.status.expectsBlock(entry)) {
      const path = vaultPath(entry.file)
      checkedBytes.set(path, (checkedBytes.get(path) ?? 0) + bytes)
    }
    onProgress?.(bytes)
  }

  const chainFailure = view.failure ?? replay.finish()
  const { captured, sightings } = view.committed.state.totals
  tally.finish(captured + sightings, chainFailure === undefined)
  const failure = chainFailure ?? damage.first
  if (failure) throw failure

  const { tails, pendingRemovals: pendingFiles } = checkInventory(view, checkedBytes)
  return { tails, pendingRemovals: pendingRecords + pendingFiles }
}
