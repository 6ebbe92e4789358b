// Where things lie in a store. Only signed content lies under logs/; everything else lies beside
// it, in side folders. rfcs/0001-store-format.md specifies the layout.

import { randomBytes } from 'node:crypto'
import { basename, dirname, join } from 'node:path'
import { LOG_ID } from '../../chain/checkpoint.js'
import type { Disk } from './disk.js'
import { listIfThere, replaceFile } from './files.js'
import { type InaccessibleListener, unlessInaccessible } from './inaccessible.js'

/** A store's directory, and the disk through which it is reached. */
export interface StoreDirectory extends InaccessibleListener {
  disk: Disk
  dir: string
}

type SideFolder =
  /** For each log, the lock of its writer. */
  | 'locks'
  /** For each log, orders to its running writer, and the answers. */
  | 'inbox'
  /** For each log, the fragments that recovery found past the checkpoint. */
  | 'aside'
  /** For each log, whether a run is going on, and the counts that its chain lacks. */
  | 'runs'
  /** Run files for writers that can open no log. */
  | 'spare-runs'
  /** For each log, the leaf hashes of its unpruned chain files. */
  | 'leaves'
  /** For each log, its archive position. */
  | 'shipped'
  /** For each log, the sizes of the checkpoints that have been sent off the host. */
  | 'sent'
  /** A file for each log that is a copy from an archive. */
  | 'pulled'
  /** A file for each log that came here in a copy of the store. */
  | 'copied'
  /** A file for each log that an archive has refused for good. */
  | 'diverged'
  /** A file for each log whose key an archive has refused. */
  | 'disputed'
  /** How far `import --follow` has read each of its inputs. */
  | 'follow'
  /** The snapshot of each running instance. */
  | 'snapshots'
  /** Files and logs that are being built, and are then moved into place. */
  | 'tmp'

/** The store's directory when none is given, relative to the working directory. */
export const DEFAULT_DIR = '.tracehound'
/** The store, inside a store, that records the reads which its own logs cannot. */
export const ACCESS_STORE = 'access'
/** After an hour, a temporary file is taken to be left over from a crash. */
const MAX_TEMPORARY_AGE_MS = 3_600_000
const RANDOM_ID_BYTES = 8

/** The path of a log's directory, or of a file within it. */
export function logPath(store: StoreDirectory, log: string, file = ''): string {
  return join(store.dir, 'logs', log, file)
}

/** The path of a side folder, or of something within it. */
export function sidePath(store: StoreDirectory, kind: SideFolder, ...rest: string[]): string {
  return join(store.dir, kind, ...rest)
}

/** The store inside this one that records the reads which its own logs cannot. */
export function accessStoreOf(store: StoreDirectory): StoreDirectory {
  return { ...store, dir: join(store.dir, ACCESS_STORE) }
}

/** The store whose evidence this one's entries are about. That is itself, unless it is for access. */
export function evidenceStoreOf(store: StoreDirectory): StoreDirectory {
  const outer = { ...store, dir: dirname(store.dir) }
  const isInside = basename(store.dir) === ACCESS_STORE && listLogs(outer).length > 0
  return isInside ? outer : store
}

/** Returns 16 random hex digits, which is the form of a log's id. */
export function randomId(): string {
  return randomBytes(RANDOM_ID_BYTES).toString('hex')
}

/** The ids of all the store's logs, sorted. */
export function listLogs(store: StoreDirectory): string[] {
  return listIfThere(store.disk, join(store.dir, 'logs')).filter((name) => LOG_ID.test(name))
}

/**
 * Whether the log is a copy that was pulled from an archive. No writer takes such a log, because
 * appending to it would fork the original.
 */
export function isPulled(store: StoreDirectory, log: string): boolean {
  return store.disk.stat(sidePath(store, 'pulled', log)) !== undefined
}

/** The ids of the logs that were written in this store, and not pulled into it. */
export function ownLogs(store: StoreDirectory): string[] {
  return listLogs(store).filter((log) => !isPulled(store, log))
}

/** Replaces a small file outside logs/, atomically and durably. */
export function writeSideFile(store: StoreDirectory, path: string, content: string): void {
  store.disk.makeDirectory(dirname(path))
  store.disk.makeDirectory(sidePath(store, 'tmp'))
  replaceFile(store.disk, path, sidePath(store, 'tmp', randomId()), Buffer.from(content))
}

/** The store's directory and its parents, innermost first, as far as they do not exist. */
function missingDirectories({ disk, dir }: StoreDirectory): string[] {
  const missing: string[] = []
  let path = dir
  while (disk.stat(path) === undefined && path !== dirname(path)) {
    missing.push(path)
    path = dirname(path)
  }
  return missing
}

function removeOldTemporaries(store: StoreDirectory): void {
  for (const name of store.disk.list(sidePath(store, 'tmp'))) {
    const path = sidePath(store, 'tmp', name)
    const info = store.disk.stat(path)
    const isOld = info !== undefined && Date.now() - info.mtimeMs > MAX_TEMPORARY_AGE_MS
    if (isOld) unlessInaccessible(store, () => store.disk.remove(path))
  }
}

/** Makes the store's directories, durably, and clears away old temporary files. */
export function prepareStore(store: StoreDirectory): void {
  const { disk, dir } = store
  const missing = missingDirectories(store)
  disk.makeDirectory(join(dir, 'logs'))
  disk.makeDirectory(sidePath(store, 'tmp'))

  // The .gitignore is written last, so without it the store is not known to be durable: an earlier
  // attempt may have made the directory and then failed to sync its parent.
  const gitignore = join(dir, '.gitignore')
  if (disk.stat(gitignore) === undefined) {
    for (const path of new Set([dir, ...missing])) disk.syncDirectory(dirname(path))
    writeSideFile(store, gitignore, '*\n')
  }
  disk.syncDirectory(dir)

  removeOldTemporaries(store)
}
