// Spare run files are made while the disk has room, for writers that later cannot open any log. Such
// a writer counts its flagged requests in one. A writer that has a log then renames the file to be
// that log's run file, so that at every moment the counts are in exactly one place.
//
// A lock file would need space. A spare is taken by renaming it, which needs none, and which only
// one contender can do. Its name is `<slot>` when it is new, `<slot>.<id>` once it has been given
// back, and `<slot>.<id>.<space>.<pid>.<started>` while a process has it.

import { createHash } from 'node:crypto'
import { systemCode } from '../../errors.js'
import { listIfThere, withFile, writeAll } from './files.js'
import { randomId, type StoreDirectory, sidePath } from './layout.js'
import { hasRecentHeartbeat } from './lock.js'
import { liveness, ownIdentity } from './process-identity.js'
import { encodeRun, type GapCount, RUN_FILE_BYTES, type Run, readRunAt } from './run-file.js'

/** So many writers can be without a log at the same time. Those that follow each other share one. */
const SPARE_RUNS = 8
const SPACE_HASH_DIGITS = 16
const SPARE_NAME = /^(\d+)(?:\.[0-9a-f]+(?:\.([0-9a-f]+)\.(\d+)\.(\d*))?)?$/

/** A spare run file, as its name describes it. */
interface ListedSpare {
  path: string
  slot: number
  /** The process that has it, or that had it when it died. */
  owner: { spaceHash: string; pid: number; started: string | null } | undefined
}

function ownSpaceHash(): string {
  return createHash('sha256').update(ownIdentity().space).digest('hex').slice(0, SPACE_HASH_DIGITS)
}

function listSpares(store: StoreDirectory): ListedSpare[] {
  return listIfThere(store.disk, sidePath(store, 'spare-runs')).flatMap((name) => {
    const [, slot, spaceHash, pid, started] = SPARE_NAME.exec(name) ?? []
    if (slot === undefined) return []

    const owner = spaceHash ? { spaceHash, pid: Number(pid), started: started || null } : undefined
    return { path: sidePath(store, 'spare-runs', name), slot: Number(slot), owner }
  })
}

/** As with a lock, an owner that cannot be seen is alive for as long as it writes to the file. */
function isInUse(store: StoreDirectory, { path, owner }: ListedSpare): boolean {
  if (owner === undefined) return false

  const canBeSeen = owner.spaceHash === ownSpaceHash()
  const state = canBeSeen ? liveness({ ...owner, space: ownIdentity().space }) : 'unknown'
  return state === 'unknown' ? hasRecentHeartbeat(store, path) : state === 'alive'
}

function countsIn(store: StoreDirectory, path: string): GapCount[] {
  const run = readRunAt(store, path)
  return run === 'torn' ? [] : [...(run.gaps?.counts ?? []), ...(run.traces?.counts ?? [])]
}

/** The number of flagged requests that spare run files count, and no log does yet. */
export function countInSpares(store: StoreDirectory): number {
  const counts = listSpares(store).flatMap(({ path }) => countsIn(store, path))
  return counts.reduce((total, { count }) => total + count, 0)
}

/** Makes the spare run files that are missing. */
export function fillSpares(store: StoreDirectory): void {
  const { disk } = store
  const filled = new Set<number>()
  for (const { path, slot, owner } of listSpares(store)) {
    // A crash or a full disk can leave a new file without its block.
    const isShort = (disk.stat(path)?.size ?? RUN_FILE_BYTES) < RUN_FILE_BYTES
    if (isShort && owner === undefined) disk.remove(path)
    else filled.add(slot)
  }

  for (let slot = 0; slot < SPARE_RUNS; slot++) {
    if (filled.has(slot)) continue
    for (const folder of ['runs', 'spare-runs'] as const)
      disk.makeDirectory(sidePath(store, folder))
    const path = sidePath(store, 'spare-runs', String(slot))
    withFile(disk, path, 'create', (file) => writeAll(disk, file, encodeRun({}), 0))
  }
}

/** A spare run file that this writer has taken. Its methods fail with ENOENT if it was taken over. */
export class SpareRun {
  /** What earlier runs left in the file, and whether they died. Every write must include it. */
  readonly inherited: GapCount[]
  private readonly store: StoreDirectory
  private readonly path: string
  private readonly freePath: string

  private constructor(store: StoreDirectory, { path, slot, owner }: ListedSpare) {
    const { disk } = store
    const { pid, started } = ownIdentity()
    this.store = store
    this.freePath = sidePath(store, 'spare-runs', `${slot}.${randomId()}`)
    this.path = [this.freePath, ownSpaceHash(), pid, started ?? ''].join('.')

    // A name is not used again once its file has counts, so these still hold if the rename succeeds.
    this.inherited = countsIn(store, path)
    if (owner !== undefined) {
      const time = Math.floor(disk.stat(path)?.mtimeMs ?? 0)
      const span = { from: time, to: time }
      this.inherited.push({ reason: 'unannounced_end', severity: 'low', count: 0, ...span })
    }

    // This changes only the file's time, so that it has a heartbeat as soon as it has its new name.
    withFile(disk, path, 'write', (file) => writeAll(disk, file, Buffer.from('{'), 0))
    disk.rename(path, this.path)
  }

  /** Takes any spare that no running writer has. */
  static take(store: StoreDirectory): SpareRun | undefined {
    return SpareRun.takeFirst(store, () => true)
  }

  /** Takes a spare in which a run that is over has left something to record. */
  static takeLeftOver(store: StoreDirectory): SpareRun | undefined {
    return SpareRun.takeFirst(
      store,
      ({ path, owner }) => owner !== undefined || countsIn(store, path).length > 0,
    )
  }

  private static takeFirst(
    store: StoreDirectory,
    isWanted: (spare: ListedSpare) => boolean,
  ): SpareRun | undefined {
    if (store.disk.space === undefined) return undefined

    for (const spare of listSpares(store)) {
      try {
        if (!isInUse(store, spare) && isWanted(spare)) return new SpareRun(store, spare)
      } catch (error) {
        // Another contender was faster.
        if (systemCode(error) !== 'ENOENT') throw error
      }
    }
    return undefined
  }

  /** Overwrites the file, which is also its heartbeat. */
  write(run: Run, sync: boolean): void {
    const { disk } = this.store
    withFile(disk, this.path, 'write', (file) => {
      writeAll(disk, file, encodeRun(run), 0)
      if (sync) disk.sync(file)
    })
  }

  /** Leaves the file to others, with what has been written to it. */
  giveBack(): void {
    this.store.disk.rename(this.path, this.freePath)
  }

  /** Puts the file in the place of the log's run file. Only the log's writer may call this. */
  becomeRunFile(log: string): void {
    this.store.disk.rename(this.path, sidePath(this.store, 'runs', log))
  }
}
