// Compares what a `segment` entry says of its log with what the entries before it add up to.

import { bytesEqual } from './bytes.js'
import { isBytes, isMap } from './shape.js'
import type { ChainFile, LogState, VaultFile } from './state-shape.js'

/** Every field that is compared. The compiler insists on all, and a later release may add others. */
type Fields<T> = Record<keyof Required<T>, true>

/** These are moved by `clock` entries, which pruning does not keep. */
export const TIME_FIELDS: readonly (keyof VaultFile)[] = ['firstTime', 'lastTime']

const VAULT_FILE_FIELDS: Fields<VaultFile> = {
  id: true,
  severity: true,
  bytes: true,
  firstTime: true,
  lastTime: true,
  lastIndex: true,
  serialEnd: true,
  held: true,
  holds: true,
  emptied: true,
  gapBytes: true,
}

const CHAIN_FILE_FIELDS: Fields<Omit<ChainFile, 'lastHash'>> = {
  name: true,
  start: true,
  end: true,
  bytes: true,
  headBytes: true,
  firstTime: true,
  lastTime: true,
  needs: true,
  sha256: true,
}

const STATE_FIELDS: Fields<Omit<LogState, 'vault' | 'chain'>> = {
  key: true,
  settings: true,
  openedAt: true,
  totals: true,
  nextSerial: true,
  nextFile: true,
  pending: true,
  format: true,
  clock: true,
  clockJumps: true,
  unannouncedEnds: true,
  unsignedOrders: true,
}

/** Compares decoded values, whatever the order of their keys and the class of their bytes. */
function isSame(a: unknown, b: unknown): boolean {
  if (isBytes(a) && isBytes(b)) return bytesEqual(a, b)
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, at) => isSame(item, b[at]))
  }
  if (!isMap(a) || !isMap(b)) return a === b
  return Object.keys({ ...a, ...b }).every((name) => isSame(a[name], b[name]))
}

function differingField<T>(
  a: T,
  b: T,
  fields: object,
  except: readonly string[] = [],
): string | undefined {
  const names = Object.keys(fields).filter((name) => !except.includes(name))
  return names.find((name) => !isSame(a[name as keyof T], b[name as keyof T]))
}

/** Says how the claimed vault file differs, apart from the fields in `except`. */
export function vaultFileDifference(
  replayed: VaultFile,
  claimed: VaultFile,
  except: readonly string[] = [],
): string | undefined {
  const field = differingField(replayed, claimed, VAULT_FILE_FIELDS, except)
  return field && `it has a wrong "${field}" for vault file ${replayed.id}`
}

function vaultDifference(replayed: LogState, claimed: LogState): string | undefined {
  const claimedIds = new Set(claimed.vault.map(({ id }) => id))
  const missing = replayed.vault.find(({ id }) => !claimedIds.has(id))
  if (missing) {
    const what = missing.held.length > 0 ? 'held vault file' : 'vault file'
    return `it leaves out ${what} ${missing.id}, and no entry records its removal`
  }
  if (claimed.vault.length !== replayed.vault.length) return 'it adds a vault file'

  for (const [at, file] of replayed.vault.entries()) {
    const difference = vaultFileDifference(file, claimed.vault[at] as VaultFile)
    if (difference) return difference
  }
  return undefined
}

function chainDifference(replayed: LogState, claimed: LogState): string | undefined {
  if (claimed.chain.length !== replayed.chain.length) return 'it lists other chain files'

  for (const [at, file] of replayed.chain.entries()) {
    const other = claimed.chain[at] as ChainFile
    // Release 0.1.0 does not set `lastHash`, so a segment may lack it.
    const hasWrongHash = other.lastHash !== undefined && !isSame(other.lastHash, file.lastHash)
    const field = hasWrongHash ? 'lastHash' : differingField(file, other, CHAIN_FILE_FIELDS)
    if (field) return `it has a wrong "${field}" for chain file ${file.name}`
  }
  return undefined
}

/** The first way in which the claimed state is false, as a clause. Undefined if it is true. */
export function stateDifference(replayed: LogState, claimed: LogState): string | undefined {
  const field = differingField(replayed, claimed, STATE_FIELDS)
  return (
    vaultDifference(replayed, claimed) ??
    (field && `it has a wrong "${field}"`) ??
    chainDifference(replayed, claimed)
  )
}
