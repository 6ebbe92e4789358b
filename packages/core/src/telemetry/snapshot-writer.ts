// Keeps this instance's snapshot on disk, in the first slot that no live instance has.

import { linkSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { readFile, writeFile } from 'node:fs/promises'
import { hostname } from 'node:os'
import { dirname } from 'node:path'
import { type Clock, every } from '../clock.js'
import { kindOf, systemCode } from '../errors.js'
import { nodeDisk } from '../store/files/disk.js'
import { readFile as readStart } from '../store/files/files.js'
import type { Faults } from './faults.js'
import { MAX_SNAPSHOT_BYTES, MAX_SNAPSHOT_SLOTS, type Snapshot, signSnapshot } from './snapshot.js'

const MIN_STALE_MS = 10_000

export interface SnapshotSettings {
  path: string
  secret: string
  intervalMs: number
}

const instanceIn = (text: string | undefined): string | undefined =>
  /"instance":"(\w+)"/.exec(text ?? '')?.[1]

/** Whether a slot was left behind: it is old, or its process on this host has ended. */
function isAbandoned(path: string, staleMs: number): boolean {
  if (Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now()) > staleMs)
    return true
  const [, host, pid] =
    /"host":"([^"]*)","pid":([1-9]\d*)/.exec(
      readStart(nodeDisk, path, MAX_SNAPSHOT_BYTES)?.toString() ?? '',
    ) ?? []
  try {
    return host === hostname() && !process.kill(Number(pid), 0)
  } catch (error) {
    return systemCode(error) === 'ESRCH'
  }
}

/** Returns a function that stops writing and removes the file. */
export function startSnapshots(
  { path, secret, intervalMs }: SnapshotSettings,
  clock: Clock,
  faults: Faults,
  take: () => Snapshot,
): () => void {
  const { instance } = take()
  const temporary = `${path}.${instance}.tmp`
  let slot: string | undefined
  let stopped = false
  let writing = false
  const failed = (error: unknown): void =>
    faults.raise('snapshot_failed', `the snapshot cannot be written to ${path}: ${kindOf(error)}`)

  function claim(): void {
    slot = undefined
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 })
    rmSync(temporary, { force: true })
    writeFileSync(temporary, signSnapshot(take(), secret), { mode: 0o600, flag: 'wx' })
    try {
      for (let number = 0; number < MAX_SNAPSHOT_SLOTS && slot === undefined; number++) {
        const candidate = number === 0 ? path : `${path}.${number}`
        try {
          // A link never replaces, so of two workers that start together only one gets a free slot.
          if (isAbandoned(candidate, Math.max(MIN_STALE_MS, 3 * intervalMs)))
            renameSync(temporary, candidate)
          else linkSync(temporary, candidate)
          slot = candidate
        } catch (error) {
          if (systemCode(error) !== 'EEXIST' || number === MAX_SNAPSHOT_SLOTS - 1) throw error
        }
      }
    } finally {
      rmSync(temporary, { force: true })
    }
  }

  async function refresh(): Promise<void> {
    const owner = slot && instanceIn(await readFile(slot, 'latin1').catch(() => undefined))
    if (stopped) return
    if (slot === undefined || (owner !== undefined && owner !== instance)) return claim()
    await writeFile(temporary, signSnapshot(take(), secret), { mode: 0o600, flag: 'wx' })
    // The rename is synchronous, so that it cannot bring the file back after shutdown has removed it.
    if (stopped) rmSync(temporary, { force: true })
    else renameSync(temporary, slot)
  }

  try {
    claim()
  } catch (error) {
    failed(error)
  }
  const stopTicks = every(clock, intervalMs, async () => {
    if (writing) return
    writing = true
    try {
      await refresh()
      faults.clear('snapshot_failed')
    } catch (error) {
      slot = undefined
      failed(error)
    }
    writing = false
  })
  return () => {
    stopped = true
    stopTicks()
    try {
      rmSync(temporary, { force: true })
      if (
        slot &&
        (instanceIn(readStart(nodeDisk, slot, MAX_SNAPSHOT_BYTES)?.toString()) ?? instance) ===
          instance
      )
        rmSync(slot, { force: true })
    } catch (error) {
      failed(error)
    }
  }
}
