// Applies entries to a log's state. The writer and every reader share this one reducer.

import { IntegrityError } from '../errors.js'
import { blockBytes, type Entry, hasBlock, MAX_ROWS } from './entry.js'
import { normalizeRuns, subtractRuns } from './runs.js'
import type { ChainFile, LogState, Settings, VaultFile } from './state-shape.js'

/** File names sort in the order of their numbers. */
export function fileName(number: number): string {
  return String(number).padStart(16, '0')
}

export function vaultPath(file: number): string {
  return `vault/${fileName(file)}`
}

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

export function findVaultFile(state: LogState, id: number): VaultFile | undefined {
  return state.vault.findLast((file) => file.id === id)
}

/** The vault file for whose sake an entry outlives pruning. */
export function vaultFileNeeding(entry: Entry): number | undefined {
  return entry.type === 'drop' || !('file' in entry) ? undefined : entry.file
}

function applyToVault(state: LogState, entry: Entry & { file: number }, serialEnd: number): void {
  if (entry.type === 'vault' && entry.file === state.nextFile) {
    state.nextFile++
    state.vault.push({
      id: entry.file,
      severity: entry.severity,
      bytes: 0,
      firstTime: entry.time,
      lastTime: entry.time,
      lastIndex: entry.index,
      serialEnd: 0,
      held: [],
      emptied: false,
    })
  }
  const file = findVaultFile(state, entry.file)
  if (file === undefined) throw new IntegrityError('the entry names a vault file that is not there')
  if (hasBlock(entry)) {
    if (entry.block.offset !== file.bytes)
      throw new IntegrityError("the entry's records do not follow the ones before")
    file.bytes += blockBytes(entry.block)
    file.lastTime = Math.max(file.lastTime, entry.time)
    file.lastIndex = entry.index
  }
  if (entry.type === 'capture') file.serialEnd = Math.max(file.serialEnd, serialEnd)
  else if (entry.type === 'hold') file.held = normalizeRuns([...file.held, ...entry.ranges])
  else if (entry.type === 'release') file.held = subtractRuns(file.held, entry.ranges)
  else if (entry.type === 'erase') {
    state.pending.zero.push({ file: file.id, ranges: entry.ranges })
    if (entry.reason !== 'request') file.emptied = true
  } else if (entry.type === 'drop') {
    state.vault = state.vault.filter((other) => other !== file)
    state.pending.unlink.push(vaultPath(file.id))
    for (const chain of state.chain) chain.needs = chain.needs.filter(([id]) => id !== file.id)
  }
}

/** One more than the highest serial of this log that the entry names. */
function serialEndOf(entry: Entry): number {
  if (entry.type === 'capture' || entry.type === 'sighting' || entry.type === 'analysis')
    return Math.max(-1, ...entry.serials.slice(0, MAX_ROWS)) + 1
  if (entry.type === 'evict' || entry.type === 'expire')
    return (entry.serials.at(-2) ?? 0) + (entry.serials.at(-1) ?? 0)
  return 0
}

/** `frameBytes` is the room that the entry takes in its chain file. */
export function applyEntry(state: LogState, entry: Entry, frameBytes: number): void {
  if (entry.type === 'segment') {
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
  const chain = state.chain.at(-1) as ChainFile
  chain.end++
  chain.bytes += frameBytes
  chain.lastTime = Math.max(chain.lastTime, entry.time)
  const needed = vaultFileNeeding(entry)
  if (needed !== undefined) {
    const need = chain.needs.findLast(([id]) => id === needed)
    if (need) need[1] += frameBytes
    else chain.needs.push([needed, frameBytes])
  }
  const serialEnd = serialEndOf(entry)
  if ('file' in entry && entry.file !== undefined)
    applyToVault(state, entry as Entry & { file: number }, serialEnd)

  // A sighting whose capture was lost keeps its serial, so that it is never taken for a repeat of other bytes.
  state.nextSerial = Math.max(state.nextSerial, serialEnd)
  if (entry.type === 'capture') state.totals.captured += entry.serials.length
  else if (entry.type === 'sighting') state.totals.sightings += entry.serials.length
  else if (entry.type === 'gap') state.totals.gaps += entry.count
  else if (entry.type === 'open')
    Object.assign(state, { settings: entry.settings, openedAt: entry.time })
  else if (entry.type === 'rotate') state.key = entry.key
  else if (entry.type === 'swept') state.pending = { unlink: [], zero: [] }
  else if (entry.type === 'prune') {
    const replaced = state.chain.filter(
      ({ start }) => start >= entry.chain.start && start < entry.chain.end,
    )
    if (replaced.length === 0 || replaced.includes(chain))
      throw new IntegrityError('the entry prunes the wrong chain files')
    state.chain.splice(state.chain.indexOf(replaced[0] as ChainFile), replaced.length, {
      ...entry.chain,
      needs: entry.chain.needs.map(([id, bytes]) => [id, bytes]),
    })
    state.pending.unlink.push(...replaced.map(({ name }) => `chain/${name}`))
  }
}
