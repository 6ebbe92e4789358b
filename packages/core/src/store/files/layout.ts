// Where things lie in a store. Nothing but signed content lies under logs/.

import { randomBytes } from 'node:crypto'
import { dirname, join } from 'node:path'
import { LOG_ID } from '../../chain/checkpoint.js'
import type { Disk } from './disk.js'
import { listIfThere, replaceFile } from './files.js'

export interface StoreDirectory {
  disk: Disk
  dir: string
}

export const DEFAULT_DIR = '.tracehound'
const MAX_TEMPORARY_AGE_MS = 3_600_000

export function logPath(store: StoreDirectory, log: string, file = ''): string {
  return join(store.dir, 'logs', log, file)
}

export function sidePath(
  store: StoreDirectory,
  kind: 'locks' | 'inbox' | 'aside' | 'shipped' | 'pulled' | 'follow' | 'tmp',
  ...rest: string[]
): string {
  return join(store.dir, kind, ...rest)
}

export function randomId(): string {
  return randomBytes(8).toString('hex')
}

export function listLogs(store: StoreDirectory): string[] {
  return listIfThere(store.disk, join(store.dir, 'logs')).filter((name) => LOG_ID.test(name))
}

/** A log pulled from an archive is a copy. No writer takes it, since that would fork the original. */
export function isPulled(store: StoreDirectory, log: string): boolean {
  return store.disk.stat(sidePath(store, 'pulled', log)) !== undefined
}

/** The logs that were written here. */
export function ownLogs(store: StoreDirectory): string[] {
  return listLogs(store).filter((log) => !isPulled(store, log))
}

/** Replaces a small file outside logs/, atomically. */
export function writeSideFile(store: StoreDirectory, path: string, content: string): void {
  store.disk.makeDirectory(dirname(path))
  store.disk.makeDirectory(sidePath(store, 'tmp'))
  replaceFile(store.disk, path, sidePath(store, 'tmp', randomId()), Buffer.from(content))
}

export function prepareStore(store: StoreDirectory): void {
  const { disk, dir } = store
  const missing: string[] = []
  for (
    let path = dir;
    disk.stat(path) === undefined && path !== dirname(path);
    path = dirname(path)
  )
    missing.push(path)
  disk.makeDirectory(join(dir, 'logs'))
  disk.makeDirectory(sidePath(store, 'tmp'))
  if (disk.stat(join(dir, '.gitignore')) === undefined) {
    // An earlier attempt may have made the directory and failed to sync it.
    for (const path of new Set([dir, ...missing])) disk.syncDirectory(dirname(path))
    writeSideFile(store, join(dir, '.gitignore'), '*\n')
  }
  disk.syncDirectory(dir)
  for (const name of disk.list(sidePath(store, 'tmp'))) {
    const path = sidePath(store, 'tmp', name)
    if (Date.now() - (disk.stat(path)?.mtimeMs ?? Number.POSITIVE_INFINITY) > MAX_TEMPORARY_AGE_MS)
      disk.remove(path)
  }
}
