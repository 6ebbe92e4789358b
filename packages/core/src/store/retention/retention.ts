// Keeps a log's vault and chain within their byte caps and ages.

import type { RemovalReason } from '../../chain/entry.js'
import { subtractRuns } from '../../chain/runs.js'
import { rankOf } from '../../chain/severity.js'
import type { ChainFile, LogState, VaultFile } from '../../chain/state-shape.js'
import { type ArchivePosition, readArchivePosition } from '../files/archive-position.js'
import { chainSegmentBytes, type LogWriter } from '../log/log-writer.js'
import { pruneFiles } from './prune.js'

/** Bounds one pass, so that a backlog of old files does not hold up commits. */
const MAX_AGED_FILES_PER_PASS = 16
const MAX_PRUNES_PER_PASS = 32

export interface RemovedFile {
  file: VaultFile
  unshipped: boolean
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0)

/** Files that remain only for a hold do not count: a hold must not push out new evidence. */
export const vaultBytes = (state: LogState): number =>
  sum(state.vault.map((file) => (file.emptied ? 0 : file.bytes)))
export const chainBytes = (state: LogState): number => sum(state.chain.map((file) => file.bytes))

const neededBytes = (file: ChainFile): number => sum(file.needs.map(([, bytes]) => bytes))
const prunableBytes = (file: ChainFile): number =>
  file.bytes - neededBytes(file) - (file.sha256 ? file.headBytes : 0)

/** Removes a vault file, or all of it that is not held. */
export function removeVaultFile(
  writer: LogWriter,
  file: VaultFile,
  reason: RemovalReason,
  extra: { unshipped?: boolean; note?: number } = {},
): void {
  if (file.held.length === 0) writer.append({ type: 'drop', file: file.id, reason, ...extra })
  else
    writer.append({
      type: 'erase',
      file: file.id,
      ranges: subtractRuns([0, file.bytes], file.held),
      reason,
      ...extra,
    })
}

/** The oldest closed file that is due, with the small pruned files beside it. */
function choosePrune(state: LogState, isDue: (file: ChainFile) => boolean): ChainFile[] {
  const closed = state.chain.slice(0, -1)
  // A file that would hardly shrink is not worth a prune entry.
  const chosen = closed.findIndex(
    (file) => isDue(file) && prunableBytes(file) > Math.min(file.bytes / 8, 1024),
  )
  if (chosen < 0) return []
  let [from, to] = [chosen, chosen + 1]
  let room = chainSegmentBytes(state) - neededBytes(closed[chosen] as ChainFile)
  const fits = (file: ChainFile | undefined): boolean => {
    if (file?.sha256 === undefined || neededBytes(file) > room) return false
    room -= neededBytes(file)
    return true
  }
  while (fits(closed[from - 1])) from--
  while (fits(closed[to])) to++
  return closed.slice(from, to)
}

/** Appends and commits the removals that are due at `writer.time`. Each retired file goes to `onRetired`. */
export function enforceRetention(
  writer: LogWriter,
  onRetired: (retired: RemovedFile) => void,
): void {
  const { state, time } = writer
  const { vaultMaxBytes, vaultMaxAgeMs, chainMaxBytes, chainMaxAgeMs } = state.settings
  const startSize = writer.size
  let mark: { value: ArchivePosition | undefined } | undefined
  const shipMark = (): ArchivePosition | undefined => {
    mark ??= { value: readArchivePosition(writer.store, writer.lock.log) }
    return mark.value
  }
  const isUnshipped = (file: VaultFile): boolean =>
    file.lastIndex >= (shipMark()?.accepted ?? Number.POSITIVE_INFINITY)
  const remove = (file: VaultFile, reason: RemovalReason): void => {
    const unshipped = isUnshipped(file)
    removeVaultFile(writer, file, reason, unshipped ? { unshipped } : {})
    onRetired({ file, unshipped })
  }
  const removeLeast = (): boolean => {
    const order = (file: VaultFile): number => (isUnshipped(file) ? 4 : 0) + rankOf(file.severity)
    const [least] = state.vault
      .filter((file) => !file.emptied)
      .sort((a, b) => order(a) - order(b) || a.id - b.id)
    if (least) remove(least, 'cap')
    return least !== undefined
  }
  const commitRemovals = (): void => {
    if (writer.size > startSize) writer.commit()
  }

  const aged = state.vault.filter(
    (file) => !file.emptied && vaultMaxAgeMs > 0 && time - file.lastTime >= vaultMaxAgeMs,
  )
  for (const file of aged.slice(0, MAX_AGED_FILES_PER_PASS)) remove(file, 'age')
  while (vaultBytes(state) > vaultMaxBytes) removeLeast()
  commitRemovals()

  for (let pass = 0; pass < MAX_PRUNES_PER_PASS; pass++) {
    const overCap = chainBytes(state) > chainMaxBytes
    if (!overCap && chainMaxAgeMs === 0) return
    const files = choosePrune(state, (file) => overCap || time - file.lastTime >= chainMaxAgeMs)
    if (files.length > 0) {
      const shipped = shipMark()
      pruneFiles(writer, files, shipped ? [shipped.accepted, ...shipped.resumeAt] : [])
    } else if (!overCap || !removeLeast()) return
    commitRemovals()
  }
}
