// Keeps the store from taking the host's last free space.

import type { StoreDirectory } from './layout.js'
import { fillReserve, missingReserveBytes } from './reserve.js'

const KIB = 1024
/** By default a twentieth of the file system stays free, within these bounds. */
const DEFAULT_FREE_SHARE = 1 / 20
const MIN_DEFAULT_FREE_BYTES = 128 * KIB
const MAX_DEFAULT_FREE_BYTES = 256 * KIB * KIB

/** What is left to the host of a file system of this size, unless an option says otherwise. */
export function defaultMinFreeBytes(totalBytes: number): number {
  const share = Math.floor(totalBytes * DEFAULT_FREE_SHARE)
  return Math.min(MAX_DEFAULT_FREE_BYTES, Math.max(MIN_DEFAULT_FREE_BYTES, share))
}

/**
 * Says why `bytes` may not be written, if that is so. The reserve comes before them, and is filled here.
 * `givenMinFreeBytes` is the option, if it is set.
 */
export function findShortage(
  store: StoreDirectory,
  bytes: number,
  givenMinFreeBytes: number | undefined,
): string | undefined {
  const space = store.disk.space?.(store.dir)
  if (space === undefined) return undefined

  const { freeBytes, totalBytes } = space
  const minFreeBytes = givenMinFreeBytes ?? defaultMinFreeBytes(totalBytes)
  const missingBytes = missingReserveBytes(store)
  if (freeBytes - missingBytes - bytes < minFreeBytes) {
    return (
      `the disk is too full (ENOSPC): the store needs ${bytes + missingBytes} bytes and must ` +
      `leave ${minFreeBytes} to the host (store.minFreeBytes), but only ${freeBytes} are free`
    )
  }

  if (missingBytes === 0 || fillReserve(store)) return undefined
  return 'the disk quota is used up (EDQUOT)'
}

/**
 * How much of a chain may stay although no evidence needs it. On a disk that is smaller than the
 * chain's cap, such entries would otherwise come to fill it for good.
 */
export function spareChainBytes(store: StoreDirectory): number {
  const space = store.disk.space?.(store.dir)
  if (space === undefined) return Number.POSITIVE_INFINITY
  return Math.max(defaultMinFreeBytes(space.totalBytes), space.freeBytes / 2)
}
