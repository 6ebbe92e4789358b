// Removes records from an orphaned log. It cannot record that itself, so the caller first commits
// the plan's targets as a `purge` entry in another log. The files keep their names and lengths.

import type { FileRanges, LogRanges, Runs } from '../../chain/entry.js'
import { intersectRuns, normalizeRuns, subtractRuns } from '../../chain/runs.js'
import { findVaultFile, vaultPath } from '../../chain/state.js'
import type { VaultFile } from '../../chain/state-shape.js'
import type { FileInfo } from '../files/disk.js'
import { listIfThere, zeroRanges } from '../files/files.js'
import { logPath, type StoreDirectory, sidePath } from '../files/layout.js'
import type { Lock } from '../files/lock.js'
import { findZeroBlocks, makeSparse } from '../files/sparse-files.js'
import { areBlank } from '../read/bad-sectors.js'
import type { Orphan } from '../read/orphaned-log.js'
import { neededNotes, readTrail } from './trail.js'

const VAULT_FILE_NAME = /^\d{16}$/

/** A vault file as it lies on the disk. */
export interface FileOnDisk extends FileInfo {
  id: number
}

/** Which records of an orphaned log are to go. */
export interface OrphanRemoval {
  reason: 'clear' | 'age'
  /** `known` is undefined for a file that the log's state does not list. */
  isDue(file: FileOnDisk, known: VaultFile | undefined): boolean
  /** An orphaned log cannot record a release, so this is the only way past its holds. */
  liftsHolds: boolean
}

/** What a removal takes. */
export interface OrphanPlan {
  /** What the `purge` entry is to name. */
  targets: LogRanges[]
  /** What is overwritten, which also has the bytes that were never committed. */
  files: FileRanges[]
  /** The number of files in which held records stay. */
  heldFiles: number
  /** The files in which no note stays, so that no later removal will find more in them. */
  finished: number[]
}

/** The log's vault files, whatever its chain says. */
export function vaultFilesOnDisk(store: StoreDirectory, log: string): FileOnDisk[] {
  const names = listIfThere(store.disk, logPath(store, log, 'vault'))
  return names
    .filter((name) => VAULT_FILE_NAME.test(name))
    .flatMap((name) => {
      const info = store.disk.stat(logPath(store, log, `vault/${name}`))
      return info?.kind === 'file' ? [{ ...info, id: Number(name) }] : []
    })
}

function keptRanges(
  store: StoreDirectory,
  orphan: Orphan,
  file: FileOnDisk,
  removal: OrphanRemoval,
): Runs {
  const { log, state, mayLackHold } = orphan
  if (removal.liftsHolds) return []
  if (mayLackHold) return [0, file.size]

  const known = state && findVaultFile(state, file.id)
  if (state === undefined || known === undefined) return []
  const trail = readTrail({ store, log, state }, known)
  return normalizeRuns([
    ...known.held,
    ...neededNotes({ store, log, state }, known, trail, removal.reason),
  ])
}

/** If the key is found again, new records will take the place of what was never committed. */
function committedPart(
  { log, isIntact }: Orphan,
  known: VaultFile | undefined,
  { file, ranges }: FileRanges,
): LogRanges[] {
  const committed = isIntact ? intersectRuns(ranges, [0, known?.bytes ?? 0]) : ranges
  return committed.length > 0 ? [{ log, file, ranges: committed }] : []
}

/** It only reads. What is blank already is left out. */
export function planOrphanRemoval(
  store: StoreDirectory,
  orphan: Orphan,
  removal: OrphanRemoval,
): OrphanPlan {
  const { log, state, mayLackHold } = orphan
  const plan: OrphanPlan = { targets: [], files: [], heldFiles: 0, finished: [] }
  const files = vaultFilesOnDisk(store, log).map((file) => {
    return { file, known: state && findVaultFile(state, file.id) }
  })
  for (const { file, known } of files.filter((each) => removal.isDue(each.file, each.known))) {
    const held = known?.held ?? []
    if (!removal.liftsHolds && (mayLackHold || held.length > 0)) plan.heldFiles++

    const kept = keptRanges(store, orphan, file, removal)
    const keepsNotes = !mayLackHold && subtractRuns(kept, held).length > 0
    if (!keepsNotes) plan.finished.push(file.id)

    const ranges = subtractRuns([0, file.size], kept)
    if (areBlank(store.disk, logPath(store, log, vaultPath(file.id)), ranges)) continue
    plan.files.push({ file: file.id, ranges })

    plan.targets.push(...committedPart(orphan, known, { file: file.id, ranges }))
  }
  return plan
}

/** Overwrites the ranges with zeros, and gives back their space where the file system can. */
export function blankOrphan(store: StoreDirectory, lock: Lock, files: readonly FileRanges[]): void {
  const { disk } = store
  const temporary = sidePath(store, 'tmp', `${lock.log}.sparse`)
  disk.remove(temporary)
  for (const { file, ranges } of files) {
    const path = logPath(store, lock.log, vaultPath(file))
    zeroRanges(disk, path, subtractRuns(ranges, findZeroBlocks(disk, path)))
    if (disk.space !== undefined) makeSparse(disk, path, temporary, lock)
  }
}

/** What a crash left in the vault of an intact orphan: its tails, and removals that are pending. */
export function unfinishedRanges(
  store: StoreDirectory,
  { log, state, isIntact }: Orphan,
): FileRanges[] {
  if (state === undefined) return []
  const tails = vaultFilesOnDisk(store, log).flatMap(({ id, size }) => {
    const isDropped = state.pending.unlink.includes(vaultPath(id))
    if (!isIntact && !isDropped) return []
    const ranges = subtractRuns([0, size], [0, findVaultFile(state, id)?.bytes ?? 0])
    return ranges.length > 0 ? [{ file: id, ranges }] : []
  })
  return [...tails, ...state.pending.zero]
}
