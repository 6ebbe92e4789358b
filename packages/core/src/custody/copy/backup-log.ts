// Copies one log as of one checkpoint, while its writer goes on.
//
// A writer changes committed bytes in two ways: it deletes whole files, and it overwrites erased
// records with zeros. Files are kept open against the first. Nothing prevents the second, so the
// copy is made in rounds. Each round brings it up to the newest checkpoint, and repeats in it the
// erasures that the new entries record. The last round is the first in which no later erasure
// reached what was being copied. A round copies only what is new, so the later ones are short.

import { join } from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { type BlockEntry, hasBlock, type Runs, recordOffsets } from '../../chain/entry.js'
import { normalizeRuns, runsInclude } from '../../chain/runs.js'
import { findVaultFile, vaultPath } from '../../chain/state.js'
import type { LogState } from '../../chain/state-shape.js'
import { IntegrityError, TracehoundError } from '../../errors.js'
import { createFile, listIfThere, zeroRanges } from '../../store/files/files.js'
import { isPulled, logPath, type StoreDirectory } from '../../store/files/layout.js'
import {
  type CommittedState,
  loadCommittedState,
  readCheckpointText,
} from '../../store/read/committed-state.js'
import { isNewerThanCheckpoint } from '../../store/read/file-inventory.js'
import { matchesStoredHash, recordsIn } from '../record-checks.js'
import { copySpan, copyTree, disksOf } from './file-copy.js'
import { listLogFiles, OpenSources } from './open-sources.js'
import { readBlock, readEntries } from './outgoing.js'
import type { SourceStore } from './source-disk.js'

const MAX_ROUNDS = 200
/** After so many rounds, it is the disk that spoils the copy, and not a fast writer. */
const MAX_ROUNDS_WITH_LOSS = 3
const WHOLE_FILE = Number.POSITIVE_INFINITY

/** Which log is copied, and from where to where. */
export interface LogBackup {
  source: SourceStore
  target: StoreDirectory
  log: string
  signal: AbortSignal | undefined
}

/**
 * How much to copy of each file that the state lists. A file that no writer appends to is copied
 * whole, so that bytes which someone added to it still show in the copy.
 */
function lengthsToCopy({ chain, vault }: LogState): Map<string, number> {
  const lengths = new Map<string, number>()
  for (const file of chain) {
    lengths.set(`chain/${file.name}`, file === chain.at(-1) ? file.bytes : WHOLE_FILE)
  }
  const newestBySeverity = new Map(vault.map((file) => [file.severity, file]))
  for (const file of vault) {
    const mayGrow = newestBySeverity.get(file.severity) === file
    lengths.set(vaultPath(file.id), mayGrow ? file.bytes : WHOLE_FILE)
  }
  return lengths
}

/** The copy of one log, which `round` brings up to date. */
class LogRounds {
  private readonly job: LogBackup
  /** The files that are closed in the source, and whole in the copy. */
  private readonly finished = new Set<string>()
  /** The files that the last round needed and did not find. */
  private missing = new Set<string>()
  /** The erasures of this many entries have been repeated. Undefined before the first round. */
  private scannedSize: number | undefined

  constructor(job: LogBackup) {
    this.job = job
  }

  /**
   * Returns whether the copy is done. Throws an IntegrityError if the log has no state to go by.
   * With `acceptsDamage`, a record that does not match its hash is no reason for another round.
   */
  async round(acceptsDamage: boolean): Promise<boolean> {
    const { source, target, log } = this.job
    const committed = await this.copyCommitted()
    const { checkpoint, state } = committed

    // A file that is listed and missing twice running was not just deleted by the writer.
    const missingBefore = this.missing
    const needed = [...lengthsToCopy(state).keys()]
    this.missing = new Set(needed.filter((file) => !target.disk.stat(logPath(target, log, file))))
    const lostFile = [...this.missing].some((file) => !missingBefore.has(file))
    const hasMovedOn = readCheckpointText(source, log) !== checkpoint.text

    for (const { file, ranges } of state.pending.zero) this.blank(file, ranges)
    const isFirst = this.scannedSize === undefined
    this.scannedSize ??= checkpoint.size
    if (hasMovedOn && (isFirst || lostFile)) return false

    const isSound = this.repeatErasures(committed)
    if (hasMovedOn && !isSound && !acceptsDamage) return false
    this.finish(committed)
    return true
  }

  /** Copies what the newest checkpoint covers and the copy lacks, and returns that state. */
  private async copyCommitted(): Promise<CommittedState> {
    const { source, log, signal } = this.job
    const sources = new OpenSources(source, log)
    const unfinished = (files: string[]): string[] => files.filter((f) => !this.finished.has(f))
    try {
      // Loading the state takes time, in which a busy writer may delete files that it lists.
      sources.keepOpen(unfinished(listLogFiles(source, log)))
      const committed = loadCommittedState(source, log)
      const lengths = lengthsToCopy(committed.state)
      const files = unfinished([...lengths.keys()])
      sources.keepOpen(files)
      this.removeAllBut(lengths)

      for (const file of files) {
        this.copyFile(sources, file, lengths.get(file) as number)
        // Only the first round is long, and a pause in a later one would give the writer time.
        if (this.scannedSize === undefined) await nextTurn()
        signal?.throwIfAborted()
      }
      return committed
    } finally {
      sources.close()
    }
  }

  private copyFile(sources: OpenSources, file: string, length: number): void {
    const { disk } = this.job.target
    const target = logPath(this.job.target, this.job.log, file)
    const start = Math.min(disk.stat(target)?.size ?? 0, length)
    if (start === length) return

    const disks = disksOf(this.job.source, this.job.target)
    const wasThere = sources.read(file, (source) =>
      copySpan(disks, { source, target, start, end: length }),
    )
    if (!wasThere) disk.remove(target)
    else if (length === WHOLE_FILE) this.finished.add(file)
  }

  private removeAllBut(kept: ReadonlyMap<string, number>): void {
    const { target, log } = this.job
    for (const file of listLogFiles(target, log)) {
      if (!kept.has(file)) target.disk.remove(logPath(target, log, file))
    }
  }

  private blank(file: number, ranges: Runs): void {
    const { target, log } = this.job
    zeroRanges(target.disk, logPath(target, log, vaultPath(file)), ranges)
  }

  /** Returns whether each record of the new entries is either intact or erased by one of them. */
  private repeatErasures(committed: CommittedState): boolean {
    const from = this.scannedSize as number
    this.scannedSize = committed.checkpoint.size
    const erased = new Map<number, Runs>()
    const blocks: BlockEntry[] = []
    try {
      for (const entry of readEntries(this.job.target, committed, from)) {
        if (hasBlock(entry) && findVaultFile(committed.state, entry.file)) blocks.push(entry)
        if (entry.type !== 'erase') continue
        erased.set(entry.file, normalizeRuns((erased.get(entry.file) ?? []).concat(entry.ranges)))
      }
    } catch (error) {
      // The chain is damaged. The check of the finished copy reports that.
      if (!(error instanceof IntegrityError)) throw error
    }

    for (const [file, ranges] of erased) this.blank(file, ranges)
    return blocks.every((entry) => this.isSound(entry, erased.get(entry.file) ?? []))
  }

  private isSound(entry: BlockEntry, erased: Runs): boolean {
    const block = readBlock(this.job.target, this.job.log, entry) ?? Buffer.alloc(0)
    const offsets = recordOffsets(entry.block)
    return recordsIn(entry, block).every(
      (record, position) =>
        runsInclude(erased, offsets[position] as number) ||
        matchesStoredHash(entry, position, record),
    )
  }

  /** Adds the checkpoint, and any file that no entry accounts for, so that the copy shows it too. */
  private finish(committed: CommittedState): void {
    const { source, target, log } = this.job
    const { disk } = target
    for (const folder of ['chain', 'vault']) disk.makeDirectory(logPath(target, log, folder))
    createFile(disk, logPath(target, log, 'checkpoint'), Buffer.from(committed.checkpoint.text))

    const listed = lengthsToCopy(committed.state).keys()
    const known = new Set(['chain', 'vault', 'checkpoint', ...listed])
    const atTop = listIfThere(source.disk, logPath(source, log))
    for (const file of [...atTop, ...listLogFiles(source, log)]) {
      const isBeingRemoved = committed.state.pending.unlink.includes(file)
      if (known.has(file) || isBeingRemoved || isNewerThanCheckpoint(committed, file)) continue
      copyTree(disksOf(source, target), logPath(source, log, file), logPath(target, log, file))
    }
  }
}

/** Copies a log file for file. Returns false if a writer changed it meanwhile. */
function copyAsItIs({ source, target, log }: LogBackup): boolean {
  const disks = disksOf(source, target)
  const from = logPath(source, log)
  const to = logPath(target, log)
  const checkpoint = readCheckpointText(source, log)
  target.disk.remove(to)

  // The checkpoint goes first, so that it covers nothing that was appended after a file was copied.
  const others = listIfThere(source.disk, from).filter((name) => name !== 'checkpoint')
  for (const name of ['checkpoint', ...others]) copyTree(disks, join(from, name), join(to, name))
  // A log with no files is damage, which the copy must show. One that cannot be opened is left out.
  if (!source.disk.hasLoss(from)) target.disk.makeDirectory(to)
  return readCheckpointText(source, log) === checkpoint
}

/** Whether a further round would only strain a failing disk, and give no better copy. */
function isBeyondRetrying({ source, log }: LogBackup, round: number): boolean {
  return round >= MAX_ROUNDS_WITH_LOSS && source.disk.hasLoss(logPath(source, log))
}

/** Copies the log into the target store, without syncing it. Damage is copied with the rest. */
export async function backUpLog(job: LogBackup): Promise<void> {
  const { source, log, signal } = job
  let rounds = new LogRounds(job)
  for (let round = 0; round < MAX_ROUNDS; round++) {
    signal?.throwIfAborted()
    try {
      const isDone = isPulled(source, log)
        ? copyAsItIs(job)
        : await rounds.round(isBeyondRetrying(job, round))
      if (isDone) return
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      if (copyAsItIs(job) || isBeyondRetrying(job, round)) return

      // The log has a writer, which replaced its files faster than its state could be loaded.
      job.target.disk.remove(logPath(job.target, log))
      rounds = new LogRounds(job)
    }
  }
  throw new TracehoundError(
    'store_failed',
    `log ${log} changed faster than it could be copied, ${MAX_ROUNDS} times running`,
  )
}
