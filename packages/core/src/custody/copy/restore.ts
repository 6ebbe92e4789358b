// Rebuilds logs from an archive's copies. A rebuilt log also has what its host has since pruned or
// dropped for space.

import { join } from 'node:path'
import { decodeEntry, type EntryOf, hasBlock } from '../../chain/entry.js'
import { entryFrame, subtreeFrame } from '../../chain/frames.js'
import { RangesByFile } from '../../chain/ranges-by-file.js'
import { applyEntry, vaultPath } from '../../chain/state.js'
import type { LogState } from '../../chain/state-shape.js'
import { IntegrityError, TracehoundError } from '../../errors.js'
import { zeroRanges } from '../../store/files/files.js'
import {
  listLogs,
  logPath,
  ownLogs,
  prepareStore,
  randomId,
  type StoreDirectory,
  sidePath,
} from '../../store/files/layout.js'
import { type PulledMark, writePulledMark } from '../../store/files/pulled-mark.js'
import { openStoreReader } from '../read/checked-store.js'
import type { StoredLog } from '../reading.js'
import { LogAudit } from './log-audit.js'
import type { LogCopy } from './log-copy.js'
import { addUpLosses, type Loss } from './losses.js'
import { type ForbiddenPurge, PurgeRulings } from './purge-rulings.js'
import { RebuiltFiles } from './rebuilt-files.js'

/** How to rebuild logs. */
export interface RestoreOptions {
  /**
   * Which removed records to copy all the same, into a temporary store. `purged` keeps those that a
   * `purge` entry covers, so that a check sees whether the archive has blanked them. `all` keeps
   * every one, for an erasure that must find them, and gives no findings. Default: `none`.
   */
  keepRemoved?: 'none' | 'purged' | 'all'
  /** Copies no records, for a caller that reads only entries. It gives no findings either. */
  onlyEntries?: boolean
  /** Is called before each log, with the number of logs that are done. */
  onProgress?(done: number): void
}

/** What was wrong with the archive. They rest on the rebuilt logs, which must still be verified. */
export interface RestoreFindings {
  /** Why a log could not be rebuilt or read. It keeps no other log from being rebuilt. */
  failures: IntegrityError[]
  losses: Loss[]
  /** These have removed nothing from the rebuilt logs, and excuse no loss. */
  forbiddenPurges: ForbiddenPurge[]
}

/** The state at the checkpoint, which says where each chain file begins. */
async function finalStateOf(copy: LogCopy): Promise<LogState> {
  let state: LogState | undefined
  for await (const { bytes } of copy.linksFromLastSegment()) {
    const entry = decodeEntry(bytes)
    if (entry.type === 'segment') state ??= entry.state
    if (state) applyEntry(state, entry, entryFrame(bytes).length)
  }
  if (state === undefined) {
    throw new IntegrityError('the archive has no segment entry', { log: copy.id })
  }
  return state
}

/** One pull. */
class Restoration {
  readonly failures: IntegrityError[] = []
  private readonly store: StoreDirectory
  private readonly options: RestoreOptions
  private readonly ownLogs: readonly string[]
  private readonly rulings: PurgeRulings
  private readonly audits = new Map<LogCopy, LogAudit>()

  constructor(store: StoreDirectory, options: RestoreOptions) {
    this.store = store
    this.options = options
    this.ownLogs = ownLogs(store)
    this.rulings = new PurgeRulings((log) => this.ownLogs.includes(log))
  }

  async restore(copy: LogCopy): Promise<void> {
    const { store } = this
    const { disk } = store
    if (this.ownLogs.includes(copy.id)) {
      const message = `${store.dir} has its own log ${copy.id}; pull into another directory`
      throw new TracehoundError('invalid_input', message)
    }

    prepareStore(store)
    const temporary = sidePath(store, 'tmp', randomId())
    try {
      const files = new RebuiltFiles(disk, temporary)
      const mark = await this.build(copy, files)
      files.finish(copy.checkpoint)
      // The log is marked as pulled before it appears, so that no writer can take it.
      writePulledMark(store, copy.id, mark)
      disk.remove(logPath(store, copy.id))
      disk.rename(temporary, logPath(store, copy.id))
      disk.syncDirectory(join(store.dir, 'logs'))
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      this.audits.delete(copy)
      this.failures.push(new IntegrityError(error.message, { ...error.place, log: copy.id }))
    } finally {
      disk.remove(temporary)
    }
  }

  /** Call it last, because a purge in any log can excuse what another lacks. */
  async findings(): Promise<RestoreFindings> {
    const { audits, rulings, failures } = this
    const lostByLog = new Map(
      [...audits].map(([copy, audit]) => [copy, audit.losses(rulings.purgedIn(copy.id))]),
    )
    return { failures, losses: await addUpLosses(lostByLog), forbiddenPurges: rulings.forbidden }
  }

  private async build(copy: LogCopy, files: RebuiltFiles): Promise<PulledMark> {
    const { keepRemoved, onlyEntries = false } = this.options
    const state = await finalStateOf(copy)
    const isAudited = keepRemoved !== 'all' && !onlyEntries
    const audit = isAudited ? new LogAudit(state, new RangesByFile(await copy.holds())) : undefined
    const purges: EntryOf<'purge'>[] = []

    for await (const link of copy.links({ withBlocks: !onlyEntries })) {
      const { index, isPruned, level, bytes, block } = link
      const chainFile = `chain/${state.chain.findLast(({ start }) => start <= index)?.name}`
      files.write(chainFile, isPruned ? subtreeFrame(level, bytes) : entryFrame(bytes))

      const entry = isPruned ? undefined : decodeEntry(bytes)
      audit?.add(link, entry)
      if (entry?.type === 'purge') purges.push(entry)
      if (entry && hasBlock(entry) && block) {
        files.write(vaultPath(entry.file), block, entry.block.offset)
      }
    }
    if (audit === undefined) return { restored: [], spared: [] }

    this.audits.set(copy, audit)
    files.padListedFiles(state)
    return { restored: files.applyRemovals(audit), spared: await this.rulings.add(copy, purges) }
  }
}

/** Overwrites with zeros the ranges of a pulled log that `purge` entries in the store cover. */
export function blankPurgedRanges(store: StoreDirectory, log: StoredLog): void {
  for (const { file, ranges } of log.purgedRanges()) {
    zeroRanges(store.disk, logPath(store, log.id, vaultPath(file)), ranges)
  }
}

/**
 * What was erased in an earlier copy of a log must not come back with a new one. Returns the damage
 * in the store, because a log that cannot be read may record a purge.
 */
async function repeatPurges(
  store: StoreDirectory,
  copies: readonly LogCopy[],
): Promise<readonly IntegrityError[]> {
  if (listLogs(store).length === 0) return []
  const reader = await openStoreReader(store)
  try {
    for (const log of reader.logs) {
      if (copies.some(({ id }) => id === log.id)) blankPurgedRanges(store, log)
    }
    return reader.damaged
  } finally {
    reader.close()
  }
}

/** See `Store.restoreLogs`. */
export async function restoreLogs(
  store: StoreDirectory,
  copies: readonly LogCopy[],
  options: RestoreOptions,
): Promise<RestoreFindings> {
  const { keepRemoved = 'none', onlyEntries, onProgress } = options
  const restoration = new Restoration(store, options)
  for (const [done, copy] of copies.entries()) {
    onProgress?.(done)
    await restoration.restore(copy)
  }
  if (keepRemoved === 'none' && !onlyEntries) {
    restoration.failures.push(...(await repeatPurges(store, copies)))
  }
  return restoration.findings()
}
