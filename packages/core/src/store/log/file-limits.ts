// Decides when a chain file or a vault file is closed and the next one begins.
//
// Retention works on whole files. So that it never removes much more than it must, a file covers
// only a small share of the byte cap and of the age limit.

import type { ChainFile, Settings, VaultFile } from '../../chain/state-shape.js'

const MAX_CHAIN_TARGET_BYTES = 4 * 1024 * 1024
const MAX_VAULT_TARGET_BYTES = 16 * 1024 * 1024
const FILES_PER_BYTE_CAP = 16
export const FILES_PER_AGE_LIMIT = 8
/**
 * Each chain file opens with a copy of the log's state, which can be large. A file stays open until
 * it is this many times as long as that entry, so that the copies do not fill the chain.
 */
const MIN_FILE_TO_SEGMENT_ENTRY_RATIO = 3

/** The length at which a chain file is closed. */
export function chainFileTargetBytes(settings: Settings): number {
  return Math.min(MAX_CHAIN_TARGET_BYTES, settings.chainMaxBytes / FILES_PER_BYTE_CAP)
}

/** The length at which a vault file is closed. */
export function vaultFileTargetBytes(settings: Settings): number {
  return Math.min(MAX_VAULT_TARGET_BYTES, settings.vaultMaxBytes / FILES_PER_BYTE_CAP)
}

function isTooOld(firstTime: number, time: number, maxAgeMs: number): boolean {
  const hasAgeLimit = maxAgeMs > 0
  return hasAgeLimit && time - firstTime >= maxAgeMs / FILES_PER_AGE_LIMIT
}

/** Whether an entry written at `time` may still go into this file. */
export function chainFileHasRoom(file: ChainFile, settings: Settings, time: number): boolean {
  if (file.bytes < MIN_FILE_TO_SEGMENT_ENTRY_RATIO * file.headBytes) return true
  if (file.bytes >= chainFileTargetBytes(settings)) return false
  return !isTooOld(file.firstTime, time, settings.chainMaxAgeMs)
}

/** Whether records written at `time` may still go into this file. */
export function vaultFileHasRoom(file: VaultFile, settings: Settings, time: number): boolean {
  if (file.emptied) return false
  // A write at offset 0 creates the file, which would fail for an empty one that exists.
  if (file.bytes === 0) return false
  if (file.bytes >= vaultFileTargetBytes(settings)) return false
  return !isTooOld(file.firstTime, time, settings.vaultMaxAgeMs)
}
