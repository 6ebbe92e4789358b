// Makes sure that each log has one writer.
//
// A log's locks are numbered files in locks/<log>/. The number is the lock's generation, and the
// highest generation owns the log. To take over is to create the next one, which only one contender
// can do, because creating a file fails if it exists.
//
// A lock file holds its owner as JSON. Heartbeats and releases overwrite only the first byte, which
// needs no new space, so both work on a full disk.

import { systemCode, TracehoundError } from '../../errors.js'
import { setMark } from './copy-marks.js'
import { listIfThere, readFile, withFile, writeAll } from './files.js'
import { type StoreDirectory, sidePath } from './layout.js'
import { isOwnIdentity, liveness, ownIdentity, type ProcessIdentity } from './process-identity.js'

/** How often a writer shows that it is alive, by touching its lock file. */
export const HEARTBEAT_MS = 2000
/** How long an owner that we cannot see, such as one in another container, may be silent. */
const STALE_MS = 15_000
const MAX_LOCK_FILE_BYTES = 1024
const GENERATION_NAME = /^\d+$/

/** The first byte of the owner's JSON. Writing it again changes only the file's time. */
const FIRST_BYTE_OWNED = '{'
const FIRST_BYTE_RELEASED = 'R'

interface Owner extends ProcessIdentity {
  /** The inode of the lock's directory. In a copy of the store, the directory has another one. */
  place: number
}

function lockDirectory(store: StoreDirectory, log: string): string {
  return sidePath(store, 'locks', log)
}

function lockPath(store: StoreDirectory, log: string, generation: number): string {
  return sidePath(store, 'locks', log, String(generation))
}

/** The generations that have a file, lowest first. */
function listGenerations(store: StoreDirectory, log: string): number[] {
  return listIfThere(store.disk, lockDirectory(store, log))
    .filter((name) => GENERATION_NAME.test(name))
    .map(Number)
    .sort((a, b) => a - b)
}

/** Returns an empty text if the file has gone. */
function readLockText(store: StoreDirectory, path: string): string {
  return readFile(store.disk, path, MAX_LOCK_FILE_BYTES)?.toString() ?? ''
}

/** Returns undefined for a lock that is released, empty or half written. */
function parseOwner(text: string): Owner | undefined {
  try {
    return JSON.parse(text) ?? undefined
  } catch {
    return undefined
  }
}

/** A heartbeat that lies far ahead is from before the clock was set back, and is not recent. */
export function hasRecentHeartbeat(store: StoreDirectory, path: string): boolean {
  const lastBeatMs = store.disk.stat(path)?.mtimeMs ?? 0
  return Math.abs(Date.now() - lastBeatMs) < STALE_MS
}

/**
 * Whether the lock, in use or released, was made in another directory. A rename, a reboot and a
 * new container on the same volume all keep a directory's inode, and a copy of any kind does not.
 */
function isFromElsewhere(store: StoreDirectory, log: string, generation: number): boolean {
  const text = readLockText(store, lockPath(store, log, generation))
  const owner = parseOwner(FIRST_BYTE_OWNED + text.slice(1))
  if (typeof owner?.place !== 'number') return false
  return owner.place !== store.disk.stat(lockDirectory(store, log))?.ino
}

/** The owner of a lock that was copied with its store writes to the original, not to the copy. */
function wasCopied(store: StoreDirectory, log: string, owner: Owner): boolean {
  // Another machine or container may see the same directory under another inode number.
  if (owner.space !== ownIdentity().space) return false
  return owner.place !== store.disk.stat(lockDirectory(store, log))?.ino
}

/** Whether the writer that made this generation must be assumed to be still writing. */
function isInUse(store: StoreDirectory, log: string, generation: number): boolean {
  const path = lockPath(store, log, generation)
  const text = readLockText(store, path)
  if (text.startsWith(FIRST_BYTE_RELEASED)) return false

  const isRecent = hasRecentHeartbeat(store, path)
  const owner = parseOwner(text)
  // The file's creator is about to fill it, or died before it could. Only time tells which.
  if (owner === undefined) return isRecent
  if (wasCopied(store, log, owner)) return false

  const ownerState = liveness(owner)
  if (ownerState === 'unknown') return isRecent
  return ownerState === 'alive'
}

/** The right to write to one log. It can be lost, so a writer checks it before each commit. */
export class Lock {
  readonly log: string
  private readonly store: StoreDirectory
  private readonly generation: number
  private readonly path: string

  private constructor(store: StoreDirectory, log: string, generation: number) {
    this.store = store
    this.log = log
    this.generation = generation
    this.path = lockPath(store, log, generation)
  }

  /** Takes the log's lock without waiting. Returns undefined while another writer has it. */
  static take(store: StoreDirectory, log: string): Lock | undefined {
    store.disk.makeDirectory(lockDirectory(store, log))
    const older = listGenerations(store, log)
    const newest = older.at(-1)
    if (newest !== undefined && isInUse(store, log, newest)) return undefined

    const lock = new Lock(store, log, (newest ?? 0) + 1)
    const won = lock.contend(older)
    return won ? lock : undefined
  }

  /** Whether a writer has the log now. It only reads. */
  static isTaken(store: StoreDirectory, log: string): boolean {
    const newest = listGenerations(store, log).at(-1)
    return newest !== undefined && isInUse(store, log, newest)
  }

  /**
   * Releases a lock that a dead thread of this process left behind. The process is alive, so the
   * lock would otherwise count as in use until the process ends.
   */
  static releaseAbandoned(store: StoreDirectory, log: string): void {
    const newest = listGenerations(store, log).at(-1) ?? 0
    const lock = new Lock(store, log, newest)
    const owner = parseOwner(readLockText(store, lock.path))
    if (owner !== undefined && isOwnIdentity(owner)) lock.release()
  }

  /** Whether the log's lock came here in a copy. Taking the lock replaces it with a `copied` mark. */
  static wasMadeElsewhere(store: StoreDirectory, log: string): boolean {
    return listGenerations(store, log).some((each) => isFromElsewhere(store, log, each))
  }

  /** Whether no other writer has taken over. */
  isCurrent(): boolean {
    return listGenerations(this.store, this.log).at(-1) === this.generation
  }

  /** Stops a writer that was taken for dead during a long pause from overwriting its successor. */
  assertCurrent(): void {
    if (!this.isCurrent()) {
      throw new TracehoundError('store_failed', `the lock on log ${this.log} was lost`)
    }
  }

  /** Shows contenders that cannot see this process that it is still alive. */
  beat(): void {
    this.overwriteFirstByte(FIRST_BYTE_OWNED)
  }

  /** Frees the log. The file stays, so that the next writer counts on from its generation. */
  release(): void {
    if (this.isCurrent()) this.overwriteFirstByte(FIRST_BYTE_RELEASED)
  }

  /** Creates this generation's file and removes the older ones. Returns false if another won. */
  private contend(olderGenerations: readonly number[]): boolean {
    const { store, log } = this
    const { disk } = store
    const place = disk.stat(lockDirectory(store, log))?.ino ?? 0
    const owner: Owner = { ...ownIdentity(), place }

    let created = false
    try {
      withFile(disk, this.path, 'create', (file) => {
        created = true
        writeAll(disk, file, Buffer.from(JSON.stringify(owner)), 0)
      })

      // A slow contender can create a generation that others have used and removed meanwhile.
      if (!this.isCurrent()) {
        disk.remove(this.path)
        return false
      }

      // The older locks may be all that shows that the store is a copy.
      const isCopy = olderGenerations.some((older) => isFromElsewhere(store, log, older))
      if (isCopy) setMark(store, 'copied', log)

      for (const generation of olderGenerations) disk.remove(lockPath(store, log, generation))
      return true
    } catch (error) {
      // A file that names this living process would keep everyone out, ourselves included.
      if (created) disk.remove(this.path)
      if (systemCode(error) === 'EEXIST') return false
      throw error
    }
  }

  private overwriteFirstByte(character: string): void {
    const { disk } = this.store
    withFile(disk, this.path, 'write', (file) => writeAll(disk, file, Buffer.from(character), 0))
  }
}
