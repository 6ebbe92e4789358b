// Says what the bytes of one log are used for, and so which of them the store's cap could free.

import type { Severity } from '../../chain/severity.js'
import { fileName, vaultPath } from '../../chain/state.js'
import type { ChainFile, LogState, VaultFile } from '../../chain/state-shape.js'
import type { LogWriter } from '../log/log-writer.js'
import { filesKeptForDamage, neededBytes, prunableBytes } from './prune-choice.js'
import { type LogSize, totalBytes } from './store-size.js'

/**
 * Closing the last chain file begins another, with a copy of the state and a `prune` entry that can
 * be as long. This covers the rest of those entries, so that the new file is never worth closing.
 */
const CLOSING_MARGIN_BYTES = 2048
const STATE_COPIES_PER_CLOSING = 2

/** A vault file, with the chain entries that it needs. */
export interface EvidenceUsage {
  kind: 'evidence'
  log: string
  /** The vault file's id. */
  id: number
  bytes: number
  /** When it was last written. */
  time: number
  severity: Severity
  /** Whether the store has an archive, and the archive lacks some of the file's records. */
  unshipped: boolean
  held: boolean
}

/** The entries of one chain file that no stored evidence needs. */
export interface HistoryUsage {
  kind: 'history'
  log: string
  /** The index of the chain file's first entry. */
  id: number
  /** What pruning the file would save. */
  bytes: number
  /** The time of the file's last entry. */
  time: number
}

/** A fragment that recovery set aside, and that an entry records. */
export interface FragmentUsage {
  log: string
  name: string
  bytes: number
}

/** One log's bytes, by their use. */
export interface LogUsage {
  log: string
  /** The number of entries. */
  size: number
  evidence: EvidenceUsage[]
  history: HistoryUsage[]
  fragments: FragmentUsage[]
  /** All of the chain that no evidence needs, including what pruning would leave. */
  historyBytes: number
  /** The vault files that remain only for a hold or a note, and their entries. */
  emptiedBytes: number
  /** New vault files and fragments that the state does not know of yet. */
  uncommittedBytes: number
  /** Whether the files have bytes that the state lacks. Opening the log sets those aside. */
  hasTail: boolean
}

/** What is known of one log. The state can be older or newer than the measurement. */
export interface LogFacts {
  log: string
  state: LogState
  size: LogSize
  /** The files that a writer has found to be damaged. */
  damage: LogWriter['damage']
  /** The number of entries that the archive has, or undefined if the store has no archive. */
  shippedEntries: number | undefined
}

/** What pruning the chain file would save. The last one has to be closed first. */
export function savingOf(state: LogState, file: ChainFile): number {
  if (file !== state.chain.at(-1)) return prunableBytes(file)

  const closingBytes = STATE_COPIES_PER_CLOSING * file.headBytes + CLOSING_MARGIN_BYTES
  return Math.max(0, prunableBytes(file) - closingBytes)
}

function sizeOf(state: LogState): number {
  return state.chain.at(-1)?.end ?? 0
}

/** For each vault file, the bytes of the entries that it needs. */
function entryBytesByFile(state: LogState): Map<number, number> {
  const bytesByFile = new Map<number, number>()
  for (const [id, bytes] of state.chain.flatMap((file) => file.needs)) {
    bytesByFile.set(id, (bytesByFile.get(id) ?? 0) + bytes)
  }
  return bytesByFile
}

function addVault(usage: LogUsage, { log, state, size, shippedEntries }: LogFacts): void {
  const entryBytes = entryBytesByFile(state)
  const laterTimes = new Map<Severity, number>()

  for (const file of state.vault.toReversed()) {
    const fileBytes = size.files.get(vaultPath(file.id))
    if (fileBytes === undefined) continue

    const bytes = fileBytes + (entryBytes.get(file.id) ?? 0)
    if (file.emptied) {
      usage.emptiedBytes += bytes
      continue
    }

    // Whatever the clock said, a file is no newer than those that follow it in its severity.
    const { id, severity } = file
    const time = Math.min(file.lastTime, laterTimes.get(severity) ?? file.lastTime)
    laterTimes.set(severity, time)

    const unshipped = shippedEntries !== undefined && file.lastIndex >= shippedEntries
    const held = isHeld(file)
    usage.evidence.push({ kind: 'evidence', log, id, bytes, time, severity, unshipped, held })
  }
}

/** Whether any of the file is under a hold. Erasing the rest of such a file would free no space. */
export function isHeld(file: VaultFile): boolean {
  return file.held.length > 0
}

function addChain(usage: LogUsage, { log, state, size, damage }: LogFacts): void {
  const kept = filesKeptForDamage({ state, damage })
  for (const file of state.chain) {
    if (!size.files.has(`chain/${file.name}`)) continue

    usage.historyBytes += file.bytes - neededBytes(file)
    const bytes = kept.includes(file) ? 0 : savingOf(state, file)
    if (bytes > 0) {
      usage.history.push({ kind: 'history', log, id: file.start, bytes, time: file.lastTime })
    }
  }
}

function addUncommitted(usage: LogUsage, { state, size }: LogFacts): void {
  // Names sort in the order of their numbers.
  const nextVaultFile = vaultPath(state.nextFile)
  for (const [file, bytes] of size.files) {
    const isNewVaultFile = file.startsWith('vault/') && file >= nextVaultFile
    if (isNewVaultFile) usage.uncommittedBytes += bytes
  }

  const listed = [...state.vault, ...state.chain]
  const listedBytes = listed.reduce((total, file) => total + file.bytes, 0)
  const checkpointBytes = size.files.get('checkpoint') ?? 0
  usage.hasTail ||= totalBytes(size.files) > listedBytes + checkpointBytes
}

function addFragments(usage: LogUsage, { log, state, size }: LogFacts): void {
  // A fragment's name starts with the log's size when it was found. The next commit records it.
  const presentSize = fileName(sizeOf(state))
  for (const [name, bytes] of size.fragments) {
    if (name < presentSize) {
      usage.fragments.push({ log, name, bytes })
    } else {
      usage.uncommittedBytes += bytes
      usage.hasTail = true
    }
  }
}

/**
 * Counts only the files that are both in the state and in the measurement. A file that its writer
 * removed between the two would otherwise make other evidence go in its place.
 */
export function usageOf(facts: LogFacts): LogUsage {
  const usage: LogUsage = {
    log: facts.log,
    size: sizeOf(facts.state),
    evidence: [],
    history: [],
    fragments: [],
    historyBytes: 0,
    emptiedBytes: 0,
    uncommittedBytes: 0,
    hasTail: false,
  }
  addVault(usage, facts)
  addChain(usage, facts)
  addUncommitted(usage, facts)
  addFragments(usage, facts)
  return usage
}
