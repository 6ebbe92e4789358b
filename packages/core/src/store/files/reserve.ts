// The reserve is a file that takes up space so that it can be given up when the disk is full. A
// removal has to be recorded before it is carried out, so without one it could never free anything.

import { randomBytes } from 'node:crypto'
import { constants } from 'node:os'
import { join } from 'node:path'
import { systemCode } from '../../errors.js'
import { withFile, writeAll } from './files.js'
import type { StoreDirectory } from './layout.js'

/** Enough for a lock, an order, a few entries and their checkpoints, many times over. */
const RESERVE_BYTES = 256 * 1024

/** Who may use how much: the last half is kept for an operator's erasures and holds. */
export const KEPT_FOR_ORDERS_BYTES: number = RESERVE_BYTES / 2

/** Some versions of Node have no name for EDQUOT. */
const UNNAMED_EDQUOT = `Unknown system error -${constants.errno.EDQUOT}`

function reservePath(store: StoreDirectory): string {
  return join(store.dir, 'reserve')
}

function reserveBytes(store: StoreDirectory): number {
  return store.disk.stat(reservePath(store))?.size ?? 0
}

/** Whether an error says that the disk, or the user's quota on it, is full. */
export function isOutOfSpace(error: unknown): boolean {
  const code = systemCode(error)
  return code === 'ENOSPC' || code === 'EDQUOT' || code === UNNAMED_EDQUOT
}

/** The bytes that the reserve lacks. It is 0 on a disk that has no use for one. */
export function missingReserveBytes(store: StoreDirectory): number {
  return store.disk.space === undefined ? 0 : Math.max(0, RESERVE_BYTES - reserveBytes(store))
}

/** Grows the reserve to `targetBytes`. Returns false if the disk has no room for all of that. */
export function fillReserve(store: StoreDirectory, targetBytes: number = RESERVE_BYTES): boolean {
  const { disk } = store
  const path = reservePath(store)
  const size = disk.stat(path)?.size
  const missing = targetBytes - (size ?? 0)
  if (missing <= 0) return true

  // Zeros take no space where files are compressed. The high bit keeps a search from finding text.
  const filler = randomBytes(missing).map((byte) => byte | 0x80)
  try {
    const mode = size === undefined ? 'create' : 'write'
    withFile(disk, path, mode, (file) => writeAll(disk, file, filler, size ?? 0))
    return true
  } catch (error) {
    if (isOutOfSpace(error)) return false
    // Another process is making it.
    if (systemCode(error) === 'EEXIST') return true
    throw error
  }
}

/**
 * Frees all of the reserve but `keptBytes`. Returns the function that takes back whatever is then
 * still free, before others fill it, or undefined if there was nothing to free.
 */
export function lendReserve(store: StoreDirectory, keptBytes: number): (() => void) | undefined {
  const { disk } = store
  const size = reserveBytes(store)
  if (size <= keptBytes) return undefined

  withFile(disk, reservePath(store), 'write', (file) => {
    disk.truncate(file, keptBytes)
    // A journalling file system hands out freed blocks only once their release is durable.
    disk.sync(file)
  })
  return () => {
    fillReserve(store, size)
  }
}

/** As `lendReserve`, if the disk has less room than that would make. */
export function lendReserveIfFull(
  store: StoreDirectory,
  keptBytes: number,
): (() => void) | undefined {
  const freeBytes = store.disk.space?.(store.dir)?.freeBytes ?? RESERVE_BYTES
  return freeBytes < RESERVE_BYTES - keptBytes ? lendReserve(store, keptBytes) : undefined
}

/** Runs a command's `write`, with the reserve's space if the disk turns out to be full. */
export async function withReserve<T>(
  store: StoreDirectory,
  keptBytes: number,
  write: () => Promise<T>,
): Promise<T> {
  let takeBack = lendReserveIfFull(store, keptBytes)
  try {
    return await write()
  } catch (error) {
    // A quota does not show in the free space.
    if (takeBack !== undefined || !isOutOfSpace(error)) throw error
    takeBack = lendReserve(store, keptBytes)
    if (takeBack === undefined) throw error
    return await write()
  } finally {
    takeBack?.()
  }
}
