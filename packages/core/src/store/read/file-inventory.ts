// Compares the files of a log with those that its committed state says there should be.

import { vaultPath } from '../../chain/state.js'
import type { LogState } from '../../chain/state-shape.js'
import { IntegrityError } from '../../errors.js'
import { listIfThere } from '../files/files.js'
import { logPath, type StoreDirectory } from '../files/layout.js'
import type { CommittedState } from './committed-state.js'

/** A file's number, and for a pruned chain file also the log's size when it was written. */
const LOG_FILE_PATH = /^(?<folder>chain|vault)\/(?<number>\d{16})(?:-(?<prunedAt>\d+))?$/
const PRUNED_FILE_PATH = /^chain\/\d+-/

/** Bytes past the checkpoint: a commit under way, or one that a crash cut off. */
export interface Tail {
  /** The path within the log's directory. */
  file: string
  /** Where the committed bytes end. It is 0 if the whole file is new. */
  offset: number
  length: number
}

/** What lies in a log's directory beyond its committed content. */
export interface FileInventory {
  tails: Tail[]
  /** Files that the state does not list, and that cannot be a commit under way. */
  strays: string[]
  /** Committed files that are missing or short, or have grown where no writer appends. */
  damage: IntegrityError[]
}

interface ExpectedFile {
  file: string
  bytes: number
  /** Whether a writer appends to it: the last chain file, or a severity's newest vault file. */
  mayGrow: boolean
  /** The index of the entry to name if the file is wrong. */
  entry: number
}

/** The files that the state lists, by their path within the log's directory. */
function expectedFiles(state: LogState): Map<string, ExpectedFile> {
  const expected = new Map<string, ExpectedFile>()
  for (const chainFile of state.chain) {
    const file = `chain/${chainFile.name}`
    const mayGrow = chainFile === state.chain.at(-1)
    expected.set(file, { file, bytes: chainFile.bytes, mayGrow, entry: chainFile.start })
  }

  const newestBySeverity = new Map(state.vault.map((each) => [each.severity, each]))
  for (const vaultFile of state.vault) {
    const file = vaultPath(vaultFile.id)
    const mayGrow = newestBySeverity.get(vaultFile.severity) === vaultFile
    expected.set(file, { file, bytes: vaultFile.bytes, mayGrow, entry: vaultFile.lastIndex })
  }
  return expected
}

/** Returns a committed file's tail if it has one, or what is wrong with its length. */
function checkLength(
  store: StoreDirectory,
  log: string,
  expected: ExpectedFile,
): Tail | IntegrityError | undefined {
  const { file, bytes, mayGrow, entry } = expected
  const place = { log, file, entry }
  const info = store.disk.stat(logPath(store, log, file))
  if (info?.kind !== 'file') {
    return new IntegrityError('the file is missing, and no entry records its removal', place)
  }
  if (info.size < bytes) {
    return new IntegrityError(`the file is cut short: ${info.size} of ${bytes} bytes`, place)
  }

  const extraBytes = info.size - bytes
  if (extraBytes === 0) return undefined
  // A pruned file grows when a pull restores its entries. Whoever reads the file checks those.
  if (PRUNED_FILE_PATH.test(file)) return undefined
  if (!mayGrow) return new IntegrityError(`${extraBytes} bytes were added to a closed file`, place)
  return { file, offset: bytes, length: extraBytes }
}

/** Whether a writer could have given a file this name after the checkpoint was signed. */
export function isNewerThanCheckpoint(committed: CommittedState, file: string): boolean {
  const parts = LOG_FILE_PATH.exec(file)?.groups
  if (parts === undefined) return false

  const { folder, number, prunedAt } = parts
  if (folder === 'chain') return Number(prunedAt ?? number) >= committed.checkpoint.size
  return prunedAt === undefined && Number(number) >= committed.state.nextFile
}

/** Sorts the files of one folder that the state does not list into tails and strays. */
function findUnlisted(
  store: StoreDirectory,
  committed: CommittedState,
  folder: string,
  expected: ReadonlyMap<string, ExpectedFile>,
): Omit<FileInventory, 'damage'> {
  const unlisted: Omit<FileInventory, 'damage'> = { tails: [], strays: [] }
  for (const name of listIfThere(store.disk, logPath(store, committed.log, folder))) {
    const file = `${folder}/${name}`
    if (expected.has(file)) continue

    // A running writer may have removed the file since it was listed.
    const info = store.disk.stat(logPath(store, committed.log, file))
    if (info === undefined) continue

    const isTail = info.kind === 'file' && isNewerThanCheckpoint(committed, file)
    if (isTail) unlisted.tails.push({ file, offset: 0, length: info.size })
    else unlisted.strays.push(file)
  }
  return unlisted
}

/** It looks at names and lengths only. */
export function inventoryOf(store: StoreDirectory, committed: CommittedState): FileInventory {
  const { state, log } = committed
  const inventory: FileInventory = { tails: [], strays: [], damage: [] }

  const expected = expectedFiles(state)
  for (const file of expected.values()) {
    const found = checkLength(store, log, file)
    if (found instanceof IntegrityError) inventory.damage.push(found)
    else if (found !== undefined) inventory.tails.push(found)
  }

  for (const name of listIfThere(store.disk, logPath(store, log))) {
    if (name === 'chain' || name === 'vault') {
      const unlisted = findUnlisted(store, committed, name, expected)
      inventory.tails = inventory.tails.concat(unlisted.tails)
      inventory.strays = inventory.strays.concat(unlisted.strays)
    } else if (name !== 'checkpoint') {
      inventory.strays.push(name)
    }
  }
  return inventory
}
