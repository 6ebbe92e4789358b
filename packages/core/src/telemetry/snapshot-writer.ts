// Keeps this instance's snapshot on disk. Instances that share a path write `path`, `path.1`,
// `path.2` and so on. These files are the slots, and each instance takes the first that is free.

import { linkSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { readFile, writeFile } from 'node:fs/promises'
import { hostname } from 'node:os'
import { dirname } from 'node:path'
import { type Clock, every } from '../clock.js'
import { kindOf, systemCode } from '../errors.js'
import { nodeDisk } from '../store/files/disk.js'
import { readFile as readFileStart } from '../store/files/files.js'
import type { Faults } from './faults.js'
import { MAX_SNAPSHOT_BYTES, type Snapshot, signSnapshot } from './snapshot.js'

const MAX_SLOTS = 1024
/** A slot is stale when it has missed this many intervals, and is at least MIN_STALE_MS old. */
const STALE_INTERVALS = 3
const MIN_STALE_MS = 10_000

const OWNER_ONLY_DIRECTORY_MODE = 0o700
/** Only the owner can read the file. `wx` fails if the path exists, so no link is followed. */
const NEW_PRIVATE_FILE = { mode: 0o600, flag: 'wx' }

// A slot may be signed with another secret, so its owner is read from the text without a check.
const INSTANCE_FIELD = /"instance":"(\w+)"/
const HOST_AND_PID_FIELDS = /"host":"([^"]*)","pid":([1-9]\d*)/

/** The option `snapshot` after its checks, with the defaults filled in. */
export interface SnapshotSettings {
  path: string
  secret: string
  intervalMs: number
}

/** What the snapshots are written with. */
export interface SnapshotWriterParts {
  settings: SnapshotSettings
  clock: Clock
  faults: Faults
  takeSnapshot(): Snapshot
}

/** The text of a slot, which is empty if there is no such file. */
function readSlot(path: string): string {
  return readFileStart(nodeDisk, path, MAX_SNAPSHOT_BYTES)?.toString() ?? ''
}

function hasProcessEnded(pid: number): boolean {
  try {
    // Signal 0 is not delivered. It only asks whether the process exists.
    process.kill(pid, 0)
    return false
  } catch (error) {
    return systemCode(error) === 'ESRCH'
  }
}

/** Whether a slot was left behind: it is stale, or its process was on this host and has ended. */
function isAbandoned(path: string, staleMs: number): boolean {
  const file = statSync(path, { throwIfNoEntry: false })
  if (file !== undefined && Date.now() - file.mtimeMs > staleMs) return true

  const owner = HOST_AND_PID_FIELDS.exec(readSlot(path))
  if (owner === null) return false

  const [, host, pid] = owner
  return host === hostname() && hasProcessEnded(Number(pid))
}

/** Writes each snapshot to a temporary file first, so that a reader never sees half of one. */
class SnapshotWriter {
  private readonly parts: SnapshotWriterParts
  private readonly instance: string
  private readonly temporaryPath: string
  /** The slot that this instance has taken. Without one, the next refresh looks for one. */
  private slotPath: string | undefined
  private isRefreshing = false
  private isStopped = false

  constructor(parts: SnapshotWriterParts) {
    this.parts = parts
    this.instance = parts.takeSnapshot().instance
    this.temporaryPath = `${parts.settings.path}.${this.instance}.tmp`
  }

  /** Writes the first snapshot before it returns. */
  start(): void {
    try {
      this.takeFreeSlot()
    } catch (error) {
      this.reportFailure(error)
    }
  }

  /** Writes a new snapshot, unless the last one is still being written. */
  async refresh(): Promise<void> {
    if (this.isRefreshing) return

    this.isRefreshing = true
    try {
      await this.rewriteSlot()
      this.parts.faults.clear('snapshot_failed')
    } catch (error) {
      this.slotPath = undefined
      this.reportFailure(error)
    }
    this.isRefreshing = false
  }

  /** Removes this instance's files. */
  stop(): void {
    this.isStopped = true
    try {
      this.removeTemporary()
      const { slotPath } = this
      if (slotPath === undefined || this.isOfOtherInstance(readSlot(slotPath))) return
      rmSync(slotPath, { force: true })
    } catch (error) {
      this.reportFailure(error)
    }
  }

  private takeFreeSlot(): void {
    const { path } = this.parts.settings
    this.slotPath = undefined
    mkdirSync(dirname(path), { recursive: true, mode: OWNER_ONLY_DIRECTORY_MODE })
    this.removeTemporary()
    writeFileSync(this.temporaryPath, this.signedSnapshot(), NEW_PRIVATE_FILE)

    try {
      this.slotPath = this.moveIntoFirstFreeSlot()
    } finally {
      this.removeTemporary()
    }
  }

  /** Puts the temporary file into a slot, and returns its path. Throws EEXIST if all are taken. */
  private moveIntoFirstFreeSlot(): string {
    const { path, intervalMs } = this.parts.settings
    const staleMs = Math.max(MIN_STALE_MS, STALE_INTERVALS * intervalMs)

    for (let slot = 0; ; slot++) {
      const slotPath = slot === 0 ? path : `${path}.${slot}`
      try {
        // A link never replaces a file, so of two workers that start together only one gets a slot
        // that is free. The other goes on to the next.
        if (isAbandoned(slotPath, staleMs)) renameSync(this.temporaryPath, slotPath)
        else linkSync(this.temporaryPath, slotPath)
        return slotPath
      } catch (error) {
        const isTaken = systemCode(error) === 'EEXIST'
        const isLastSlot = slot === MAX_SLOTS - 1
        if (!isTaken || isLastSlot) throw error
      }
    }
  }

  private async rewriteSlot(): Promise<void> {
    const { slotPath } = this
    const text = slotPath === undefined ? '' : await readFile(slotPath, 'latin1').catch(() => '')
    if (this.isStopped) return

    // If this process was paused for long, another may have taken its slot as abandoned.
    if (slotPath === undefined || this.isOfOtherInstance(text)) {
      this.takeFreeSlot()
      return
    }

    await writeFile(this.temporaryPath, this.signedSnapshot(), NEW_PRIVATE_FILE)
    // The rename is synchronous, so that it cannot bring the file back after `stop` has removed it.
    if (this.isStopped) this.removeTemporary()
    else renameSync(this.temporaryPath, slotPath)
  }

  private isOfOtherInstance(slotText: string): boolean {
    const owner = INSTANCE_FIELD.exec(slotText)?.[1]
    return owner !== undefined && owner !== this.instance
  }

  private signedSnapshot(): string {
    return signSnapshot(this.parts.takeSnapshot(), this.parts.settings.secret)
  }

  private removeTemporary(): void {
    rmSync(this.temporaryPath, { force: true })
  }

  private reportFailure(error: unknown): void {
    const { faults, settings } = this.parts
    const message = `the snapshot cannot be written to ${settings.path}: ${kindOf(error)}`
    faults.raise('snapshot_failed', message)
  }
}

/**
 * Writes a snapshot at once, and again at each interval. A failure shows in health and is never
 * thrown. Returns a function that stops the writing and removes the file.
 */
export function startSnapshots(parts: SnapshotWriterParts): () => void {
  const writer = new SnapshotWriter(parts)
  writer.start()
  const stopRefreshing = every(parts.clock, parts.settings.intervalMs, () => writer.refresh())

  return () => {
    stopRefreshing()
    writer.stop()
  }
}
