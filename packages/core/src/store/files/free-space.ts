// Keeps the store from taking the host's last free space.

import type { StoreDirectory } from './layout.js'
import { fillReserve, missingReserveBytes } from './reserve.js'

const KIB = 1024
/** By default a twentieth of the file system stays free, within these bounds. */
const DEFAULT_FREE_SHARE = 1 / 20
const MIN_DEFAULT_FREE_BYTES = 128 * KIB
const MAX_DEFAULT_FREE_BYTES = 256 * KIB * KIB

/** Why there is no room for evidence. */
export interface Shortage {
  message: string
  /** How much of the chain may stay although no evidence needs it. */
  spareChainBytes: number
}

function defaultMinFreeBytes(totalBytes: number): number {
  const share = Math.floor(totalBytes * DEFAULT_FREE_SHARE)
  return Math.min(MAX_DEFAULT_FREE_BYTES, Math.max(MIN_DEFAULT_FREE_BYTES, share))
}

/**
 * Returns undefined if `bytes` may be written. The reserve comes before them, and is filled here.
 * `givenMinFreeBytes` is the option, if it is set.
 */
export function findShortage(
  store: StoreDirectory,
  bytes: number,
  givenMinFreeBytes: number | undefined,
): Shortage | undefined {
  const space = store.disk.space?.(store.dir)
  if (space === undefined) return undefined

  const { freeBytes, totalBytes } = space
  const minFreeBytes = givenMinFreeBytes ?? defaultMinFreeBytes(totalBytes)
  const spareChainBytes = defaultMinFreeBytes(totalBytes)
  const missingBytes = missingReserveBytes(store)
  if (freeBytes - missingBytes - bytes < minFreeBytes) {
    const message =
      `the disk is full (ENOSPC): ${freeBytes} bytes are free, ` +
      `and store.minFreeBytes leaves ${minFreeBytes} to the host`
    return { message, spareChainBytes }
  }

  if (missingBytes === 0 || fillReserve(store)) return undefined
  return { message: 'the disk quota is used up (EDQUOT)', spareChainBytes }
}
