// Applies entries to a log's state. The writer and every reader share this one reducer, so they
// cannot disagree about what the entries add up to. state-shape.ts describes the state's fields.

import { IntegrityError } from '../errors.js'
import {
  type BlockEntry,
  blockBytes,
  type Entry,
  type EntryOf,
  hasBlock,
  MAX_ROWS,
} from './entry.js'
import { changedHolds, FORMAT_1_HOLD, holdsOn, setHolds } from './holds.js'
import type { ChainFile, LogState, Occurrences, Settings, VaultFile } from './state-shape.js'

/** The largest safe integer has this many digits. */
const FILE_NAME_DIGITS = 16

type EntryWithFile = Entry & { file: number }

/** Pads the number with zeros, so that file names sort in the order of their numbers. */
export function fileName(number: number): string {
  return String(number).padStart(FILE_NAME_DIGITS, '0')
}

/** The path of a vault file within its log's directory. */
export function vaultPath(file: number): string {
  return `vault/${fileName(file)}`
}

/** The state of a log that has no entries yet. */
export function emptyState(key: string, settings: Settings): LogState {
  return {
    key,
    settings,
    openedAt: 0,
    totals: { captured: 0, sightings: 0, gaps: 0 },
    nextSerial: 0,
    nextFile: 0,
    vault: [],
    chain: [],
    pending: { unlink: [], zero: [] },
  }
}

/** The vault file with this id, unless it has been dropped or never began. */
export function findVaultFile(state: LogState, id: number): VaultFile | undefined {
  // Most entries name one of the newest files, so the search starts from the end.
  return state.vault.findLast((file) => file.id === id)
}

/**
 * The id of the vault file that needs this entry, if any. Pruning keeps the entry for as long as
 * that file exists. No file needs a `drop` entry, since the file that it names is gone.
 */
export function vaultFileNeeding(entry: Entry): number | undefined {
  if (entry.type === 'drop' || !namesVaultFile(entry)) return undefined
  return entry.file
}

/**
 * Changes `state` in place to take in the next entry, whose frame takes `frameBytes` of its chain
 * file. If the entry contradicts the state, this throws, and the state must not be used again.
 */
export function applyEntry(state: LogState, entry: Entry, frameBytes: number): void {
  if (entry.v === 2) state.format = 2
  // The entry's own time is by the new clock, so the older times are moved before it is counted.
  if (entry.type === 'clock') applyClock(state, entry)
  applyToChainFile(state, entry, frameBytes)

  if (namesVaultFile(entry)) applyToVault(state, entry, frameBytes)

  // Every serial that an entry names is used up, not only those of captures. After a fault, a
  // sighting can name a capture that was lost. If a later capture got that serial, the sighting
  // would be taken for a repeat of the wrong bytes.
  state.nextSerial = Math.max(state.nextSerial, serialEndOf(entry))

  applyToLog(state, entry)
}

function namesVaultFile(entry: Entry): entry is EntryWithFile {
  return (entry as EntryWithFile).file !== undefined
}

/** One more than the highest serial of this log that the entry names, or 0 if it names none. */
function serialEndOf(entry: Entry): number {
  switch (entry.type) {
    case 'capture':
    case 'sighting':
    case 'analysis': {
      // Only a forged entry has more rows, and spreading all of those could overflow the stack.
      const serials = entry.serials.slice(0, MAX_ROWS)
      return Math.max(-1, ...serials) + 1
    }
    case 'evict':
    case 'expire': {
      // These serials are runs, so the last run ends highest.
      const lastStart = entry.serials.at(-2) ?? 0
      const lastLength = entry.serials.at(-1) ?? 0
      return lastStart + lastLength
    }
    default:
      return 0
  }
}

function oneMore(occurrences: Occurrences | undefined, time: number): Occurrences {
  return { count: (occurrences?.count ?? 0) + 1, lastTime: time }
}

/** Moves the files' times with the system clock. None is left later than the entry's own. */
function applyClock(state: LogState, entry: EntryOf<'clock'>): void {
  const { jumpMs, after = Number.NEGATIVE_INFINITY } = entry
  const moved = (time: number): number => Math.min(entry.time, time > after ? time + jumpMs : time)
  for (const file of [...state.vault, ...state.chain]) {
    file.firstTime = moved(file.firstTime)
    file.lastTime = moved(file.lastTime)
  }

  state.clock = entry.clock
  if (jumpMs !== 0) state.clockJumps = oneMore(state.clockJumps, entry.time)
}

/** Counts the entry into the last chain file. A `segment` entry first begins a new one. */
function applyToChainFile(state: LogState, entry: Entry, frameBytes: number): void {
  if (entry.type === 'segment') beginChainFile(state, entry, frameBytes)

  const file = state.chain.at(-1) as ChainFile
  file.end++
  file.bytes += frameBytes
  // The clock can be set back, so the last entry need not have the latest time.
  file.lastTime = Math.max(file.lastTime, entry.time)

  const vaultFile = vaultFileNeeding(entry)
  if (vaultFile !== undefined) addNeed(file, vaultFile, frameBytes)
}

function beginChainFile(state: LogState, entry: EntryOf<'segment'>, frameBytes: number): void {
  const closed = state.chain.at(-1)
  if (closed !== undefined) closed.lastHash = entry.prev

  state.chain.push({
    name: fileName(entry.index),
    start: entry.index,
    end: entry.index,
    bytes: 0,
    headBytes: frameBytes,
    firstTime: entry.time,
    lastTime: entry.time,
    needs: [],
  })
}

/** Notes that a vault file needs `frameBytes` more of this chain file. */
function addNeed(file: ChainFile, vaultFile: number, frameBytes: number): void {
  const need = file.needs.findLast(([id]) => id === vaultFile)
  if (need === undefined) {
    file.needs.push([vaultFile, frameBytes])
  } else {
    need[1] += frameBytes
  }
}

/** Makes the changes that concern the vault file which the entry names. */
function applyToVault(state: LogState, entry: EntryWithFile, frameBytes: number): void {
  // A `vault` entry for a file that exists only gives it a new data key, which is not in the state.
  if (entry.type === 'vault' && entry.file === state.nextFile) {
    state.nextFile++
    state.vault.push(newVaultFile(entry))
  }

  const file = findVaultFile(state, entry.file)
  if (file === undefined) throw new IntegrityError('the entry names a vault file that is not there')
  applyToVaultFile(file, entry, frameBytes)

  if (entry.type === 'erase') state.pending.zero.push({ file: file.id, ranges: entry.ranges })
  if (entry.type === 'drop') dropVaultFile(state, file)
}

/** The vault file that a `vault` entry begins. */
export function newVaultFile(entry: EntryOf<'vault'>): VaultFile {
  return {
    id: entry.file,
    severity: entry.severity,
    bytes: 0,
    firstTime: entry.time,
    lastTime: entry.time,
    lastIndex: entry.index,
    serialEnd: 0,
    held: [],
    emptied: false,
  }
}

/** Changes a vault file in place to take in an entry that names it. */
export function applyToVaultFile(file: VaultFile, entry: Entry, frameBytes: number): void {
  if (hasBlock(entry)) appendBlock(file, entry)

  switch (entry.type) {
    case 'capture':
      file.serialEnd = Math.max(file.serialEnd, serialEndOf(entry))
      break
    case 'gap':
      if (entry.v === 2 && hasBlock(entry)) {
        file.gapBytes = (file.gapBytes ?? 0) + frameBytes + blockBytes(entry.block)
      }
      break
    case 'hold':
    case 'release': {
      const { hold: id = FORMAT_1_HOLD, ranges, chosen = [] } = entry
      setHolds(file, changedHolds(holdsOn(file), entry.type, { id, ranges, chosen }))
      break
    }
    case 'erase':
      // For every other reason, the whole file would have been dropped but for what it must keep.
      if (entry.reason !== 'request') file.emptied = true
      break
  }
}

/** Blocks must follow each other exactly, so that a signed hash covers every byte of the file. */
function appendBlock(file: VaultFile, entry: BlockEntry): void {
  if (entry.block.offset !== file.bytes) {
    throw new IntegrityError("the entry's records do not follow the ones before")
  }
  file.bytes += blockBytes(entry.block)
  file.lastTime = Math.max(file.lastTime, entry.time)
  file.lastIndex = entry.index
}

function dropVaultFile(state: LogState, file: VaultFile): void {
  state.vault = state.vault.filter((other) => other !== file)
  state.pending.unlink.push(vaultPath(file.id))

  // From here on, the entries that name the file may be pruned.
  for (const chainFile of state.chain) {
    chainFile.needs = chainFile.needs.filter(([id]) => id !== file.id)
  }
}

/** Makes the changes that concern the log as a whole. */
function applyToLog(state: LogState, entry: Entry): void {
  switch (entry.type) {
    case 'capture':
      state.totals.captured += entry.serials.length
      break
    case 'sighting':
      state.totals.sightings += entry.serials.length
      break
    case 'gap':
      state.totals.gaps += entry.count
      if (entry.reason === 'unannounced_end') {
        state.unannouncedEnds = oneMore(state.unannouncedEnds, entry.time)
      }
      break
    case 'note':
      if (entry.v === 2 && entry.unsigned === true) {
        state.unsignedOrders = oneMore(state.unsignedOrders, entry.time)
      }
      break
    case 'open':
      state.settings = entry.settings
      state.openedAt = entry.time
      break
    case 'rotate':
      state.key = entry.key
      break
    case 'swept':
      state.pending = { unlink: [], zero: [] }
      break
    case 'prune':
      replaceChainFiles(state, entry.chain)
      break
  }
}

/** Puts a pruned file in the place of the chain files that start within its range. */
function replaceChainFiles(state: LogState, pruned: ChainFile): void {
  const replaced = state.chain.filter(({ start }) => start >= pruned.start && start < pruned.end)
  const firstReplaced = replaced[0]
  const currentFile = state.chain.at(-1) as ChainFile
  if (firstReplaced === undefined || replaced.includes(currentFile)) {
    throw new IntegrityError('the entry prunes the wrong chain files')
  }

  // The state takes a copy, so that later changes to the state do not alter the entry.
  const copy: ChainFile = { ...pruned, needs: pruned.needs.map(([id, bytes]) => [id, bytes]) }
  state.chain.splice(state.chain.indexOf(firstReplaced), replaced.length, copy)

  for (const { name } of replaced) state.pending.unlink.push(`chain/${name}`)
}
