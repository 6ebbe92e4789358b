// Finds what crashes have left in a store outside its committed records, and removes the part that
// lies beside the logs. None of it can be searched record by record, so an erasure takes it all.

import { basename, dirname, join, relative } from 'node:path'
import { findVaultFile, vaultPath } from '../../chain/state.js'
import { unlessDamaged } from '../../errors.js'
import { listIfThere } from '../../store/files/files.js'
import { unlessInaccessible } from '../../store/files/inaccessible.js'
import { logPath, ownLogs, type StoreDirectory, sidePath } from '../../store/files/layout.js'
import { Lock } from '../../store/files/lock.js'
import { storeSettings } from '../../store/log/open-log.js'
import { ORDER_LIFETIME_MS } from '../../store/orders/inbox.js'
import { readStoredBytes } from '../../store/read/bad-sectors.js'
import { loadCommittedState } from '../../store/read/committed-state.js'
import { vaultFilesOnDisk } from '../../store/retention/orphan-removal.js'
import type { Selector } from '../reading.js'
import { Mentions } from './mentions.js'

/** Anything longer is taken to match, and is not read. */
const MAX_SEARCHED_BYTES = 64 * 1024 * 1024
/** A half-built log is the deepest thing that lies beside the logs. */
const MAX_DEPTH = 3

/** Bytes that a crash left. */
export interface Leftover {
  /** The path within the store. */
  file: string
  /** Where they begin. It is not 0 for the tail of a vault file. */
  offset: number
  length: number
  /** Whether they mention what is being erased, or are encrypted and so may. */
  mayMatch: boolean
}

type Place = Omit<Leftover, 'mayMatch'> & { mtimeMs: number }

function filesUnder(store: StoreDirectory, path: string, depth = 0): Place[] {
  const info = store.disk.stat(path)
  if (info?.kind === 'file') {
    return [
      { file: relative(store.dir, path), offset: 0, length: info.size, mtimeMs: info.mtimeMs },
    ]
  }
  if (depth === MAX_DEPTH) return []
  return listIfThere(store.disk, path).flatMap((name) =>
    filesUnder(store, join(path, name), depth + 1),
  )
}

/** The uncommitted end of each vault file, and the files whose deletion was cut short. */
function tailsOf(store: StoreDirectory, log: string): Place[] {
  if (Lock.isTaken(store, log)) return []
  const state = unlessDamaged(() => loadCommittedState(store, log).state)
  if (state === undefined) return []

  return vaultFilesOnDisk(store, log).flatMap(({ id, size, mtimeMs }) => {
    const known = findVaultFile(state, id)
    const isAccountedFor =
      known !== undefined || id >= state.nextFile || state.pending.unlink.includes(vaultPath(id))
    const offset = known?.bytes ?? 0
    if (!isAccountedFor || size <= offset) return []
    const file = relative(store.dir, logPath(store, log, vaultPath(id)))
    return [{ file, offset, length: size - offset, mtimeMs }]
  })
}

/** No process keeps a temporary file or an order for longer than a sender waits. */
function isAbandoned({ mtimeMs }: Place): boolean {
  return Math.abs(Date.now() - mtimeMs) > ORDER_LIFETIME_MS
}

function isInVault({ file }: Place): boolean {
  return basename(dirname(file)) === 'vault'
}

/** With no selector, everything matches. It only reads. */
export function findLeftovers(store: StoreDirectory, selector: Selector | undefined): Leftover[] {
  const mentions = selector && new Mentions(selector)
  const mentionsIt = ({ file, offset, length }: Place): boolean =>
    length > MAX_SEARCHED_BYTES ||
    mentions?.areInBytes(readStoredBytes(store.disk, join(store.dir, file), offset, length)) ===
      true
  const mayMatch = (place: Place, isEncrypted: boolean): boolean => {
    if (selector === undefined) return true
    return 'before' in selector ? place.mtimeMs < selector.before : mentionsIt(place) || isEncrypted
  }

  const found = (find: () => Place[]): Place[] => unlessInaccessible(store, find) ?? []
  // A running `pull` keeps its files in tmp/, and loses them only if they have to go.
  const takenFrom = (folder: 'tmp' | 'inbox'): Place[] =>
    listIfThere(store.disk, sidePath(store, folder)).flatMap((name) => {
      const files = filesUnder(store, sidePath(store, folder, name))
      const isCleared = selector === undefined && files.some(isInVault)
      const isUnused = files.every(isAbandoned)
      return isCleared || isUnused || files.some(mentionsIt) ? files : []
    })
  const places = [
    ...found(() => filesUnder(store, sidePath(store, 'aside'))),
    ...found(() => takenFrom('tmp')),
    ...found(() => takenFrom('inbox')),
    ...ownLogs(store).flatMap((log) => found(() => tailsOf(store, log))),
  ]
  const isEncrypted = places.length > 0 && storeSettings(store).recipients.length > 0
  return places.map((place) => {
    const { file, offset, length } = place
    return { file, offset, length, mayMatch: mayMatch(place, isEncrypted) }
  })
}

/** Removes those that lie beside the logs. An order to each log sees to the rest. */
export function removeLeftovers(store: StoreDirectory, leftovers: readonly Leftover[]): void {
  const logs = join(store.dir, 'logs')
  const paths = leftovers
    .map(({ file }) => join(store.dir, file))
    .filter((path) => !path.startsWith(logs))
  for (const path of paths) store.disk.remove(path)
  for (const folder of new Set(paths.map((path) => dirname(path)))) {
    if (store.disk.stat(folder) !== undefined) store.disk.syncDirectory(folder)
  }
}
