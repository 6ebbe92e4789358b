// Compares the files of a log with what its state says there should be.

import { vaultPath } from '../../chain/state.js'
import { IntegrityError } from '../../errors.js'
import { listIfThere } from '../files/files.js'
import { logPath, type StoreDirectory } from '../files/layout.js'
import type { CommittedState } from './committed-state.js'

/** Bytes past the checkpoint: a commit under way, or one that a crash cut off. */
export interface Tail {
  file: string
  offset: number
  length: number
}

export interface FileInventory {
  tails: Tail[]
  /** Files that the state does not list, and that cannot be a commit under way. */
  strays: string[]
}

function isFuture(head: CommittedState, file: string): boolean {
  const [, folder, first, second] = /^(chain|vault)\/(\d{16})(?:-(\d+))?$/.exec(file) ?? []
  if (folder === 'vault') return second === undefined && Number(first) >= head.state.nextFile
  return folder === 'chain' && Number(second ?? first) >= head.checkpoint.size
}

/** Throws if a committed file is missing or short, or has grown where no writer appends. */
export function inventoryOf(store: StoreDirectory, head: CommittedState): FileInventory {
  const { state, log } = head
  const expected = new Map<string, { bytes: number; growing: boolean; entry: number }>()
  for (const file of state.chain)
    expected.set(`chain/${file.name}`, {
      bytes: file.bytes,
      growing: file === state.chain.at(-1),
      entry: file.start,
    })
  const newest = new Map(state.vault.map((file) => [file.severity, file]))
  for (const file of state.vault)
    expected.set(vaultPath(file.id), {
      bytes: file.bytes,
      growing: newest.get(file.severity) === file,
      entry: file.lastIndex,
    })

  const inventory: FileInventory = { tails: [], strays: [] }
  for (const [file, { bytes, growing, entry }] of expected) {
    const info = store.disk.stat(logPath(store, log, file))
    const place = { log, file, entry }
    if (info?.kind !== 'file')
      throw new IntegrityError('the file is missing, and no entry records its removal', place)
    if (info.size < bytes)
      throw new IntegrityError(`the file is cut short: ${info.size} of ${bytes} bytes`, place)
    // A pruned file grows when a pull restores its entries. Whoever reads it checks that.
    if (/^chain\/\d+-/.test(file)) continue
    if (info.size > bytes && !growing)
      throw new IntegrityError(`${info.size - bytes} bytes were added to a closed file`, place)
    if (info.size > bytes) inventory.tails.push({ file, offset: bytes, length: info.size - bytes })
  }
  for (const name of listIfThere(store.disk, logPath(store, log))) {
    if (name === 'checkpoint') continue
    if (name !== 'chain' && name !== 'vault') {
      inventory.strays.push(name)
      continue
    }
    for (const file of listIfThere(store.disk, logPath(store, log, name)).map(
      (each) => `${name}/${each}`,
    )) {
      const info = expected.has(file) ? undefined : store.disk.stat(logPath(store, log, file))
      if (info?.kind === 'file' && isFuture(head, file))
        inventory.tails.push({ file, offset: 0, length: info.size })
      else if (info) inventory.strays.push(file)
    }
  }
  return inventory
}
