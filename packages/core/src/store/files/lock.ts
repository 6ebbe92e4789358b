// One writer for each log. Locks are numbered files, and the highest number owns the log:
// to take over is to create the next one, which only one contender can do.

import { join } from 'node:path'
import { systemCode, TracehoundError } from '../../errors.js'
import { listIfThere, readFile, withFile, writeAll } from './files.js'
import { type StoreDirectory, sidePath } from './layout.js'
import { liveness, ownIdentity, type ProcessIdentity } from './process-identity.js'

export const HEARTBEAT_MS = 2000
/** How long an owner that we cannot see, in another container, may be silent. */
const STALE_MS = 15_000
const RELEASED = 'R'

interface Owner extends ProcessIdentity {
  /** The inode of the lock's directory: a lock that was copied with its store binds nobody. */
  place: number
}

function generations(store: StoreDirectory, log: string): number[] {
  return listIfThere(store.disk, sidePath(store, 'locks', log))
    .filter((name) => /^\d+$/.test(name))
    .map(Number)
    .sort((a, b) => a - b)
}

function isHeld(store: StoreDirectory, log: string, generation: number): boolean {
  const path = sidePath(store, 'locks', log, String(generation))
  const text = readFile(store.disk, path, 1024)?.toString()
  if (text?.startsWith(RELEASED)) return false
  const fresh = Date.now() - (store.disk.stat(path)?.mtimeMs ?? 0) < STALE_MS
  let owner: Owner | null
  try {
    owner = JSON.parse(text ?? '')
  } catch {
    // Its creator is between making and filling it, or died there.
    return fresh
  }
  const state = owner ? liveness(owner) : 'unknown'
  if (
    owner?.space === ownIdentity().space &&
    owner.place !== store.disk.stat(sidePath(store, 'locks', log))?.ino
  )
    return false
  return state === 'unknown' ? fresh : state === 'alive'
}

export class Lock {
  readonly log: string
  private readonly store: StoreDirectory
  private readonly generation: number
  private readonly path: string

  private constructor(store: StoreDirectory, log: string, generation: number) {
    this.store = store
    this.log = log
    this.generation = generation
    this.path = sidePath(store, 'locks', log, String(generation))
  }

  /** Undefined while another writer has the log. */
  static take(store: StoreDirectory, log: string): Lock | undefined {
    const { disk } = store
    const directory = sidePath(store, 'locks', log)
    disk.makeDirectory(directory)
    const older = generations(store, log)
    const last = older.at(-1)
    if (last !== undefined && isHeld(store, log, last)) return undefined
    const lock = new Lock(store, log, (last ?? 0) + 1)
    const owner: Owner = { ...ownIdentity(), place: disk.stat(directory)?.ino ?? 0 }
    let created = false
    try {
      withFile(disk, lock.path, 'create', (file) => {
        created = true
        writeAll(disk, file, Buffer.from(JSON.stringify(owner)), 0)
      })
      // A contender that was slow may make a number that has been used and removed since.
      if (!lock.isCurrent()) {
        disk.remove(lock.path)
        return undefined
      }
      for (const generation of older) disk.remove(join(directory, String(generation)))
    } catch (error) {
      if (created) disk.remove(lock.path)
      if (systemCode(error) === 'EEXIST') return undefined
      throw error
    }
    return lock
  }

  /** Frees a lock that a dead thread of this process left, which would otherwise count as held until the process ends. */
  static releaseAbandoned(store: StoreDirectory, log: string): void {
    const lock = new Lock(store, log, generations(store, log).at(-1) ?? 0)
    const ownStart = JSON.stringify(ownIdentity()).slice(0, -1)
    if (readFile(store.disk, lock.path, 1024)?.toString().startsWith(ownStart)) lock.release()
  }

  isCurrent(): boolean {
    return generations(this.store, this.log).at(-1) === this.generation
  }

  /** Stops a writer that was taken for dead, after a long pause, from writing over its successor. */
  assertCurrent(): void {
    if (!this.isCurrent())
      throw new TracehoundError('store_failed', `the lock on log ${this.log} was lost`)
  }

  beat(): void {
    this.overwriteFirstByte('{')
  }

  release(): void {
    if (this.isCurrent()) this.overwriteFirstByte(RELEASED)
  }

  /** Needs no new space, so it works on a full disk. */
  private overwriteFirstByte(character: string): void {
    withFile(this.store.disk, this.path, 'write', (file) =>
      writeAll(this.store.disk, file, Buffer.from(character), 0),
    )
  }
}
