// What `erase` and `hold` share: choosing records, in the store and in the archive.

import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import {
  type Archive,
  archivedLogs,
  holdsIn,
  logsWith,
  pullLogs,
} from '@tracehound/adapters/archive'
import { type BlockEntry, runsInclude } from '@tracehound/core/format'
import {
  Catalog,
  type FileRanges,
  isBlank,
  type LogView,
  type OpenLog,
  type Removal,
  type Selector,
  VaultReader,
} from '@tracehound/core/store'
import type { IdentityFlags, SelectorFlags } from '../commands/flag-groups.js'
import { badInput } from '../exit.js'
import { timeFlag } from '../flags.js'
import { identitiesOf, type StoreDirectory, storeAt } from './open.js'

export function selectorOf({ traceId, ip, before }: SelectorFlags & IdentityFlags): Selector {
  if ([traceId, ip, before].filter((given) => given !== undefined).length !== 1)
    throw badInput('give one of --trace-id, --ip and --before')
  return traceId !== undefined
    ? { traceId }
    : ip !== undefined
      ? { ip }
      : { before: timeFlag('--before', before) as number }
}

/** Goes by what is there, not by what the chain says has gone: the archive may still hold that. */
class ArchiveReader extends VaultReader {
  private readonly holds: FileRanges[]

  constructor(view: LogView, holds: FileRanges[]) {
    super(view)
    this.holds = holds
  }

  override removalOf(entry: BlockEntry, position: number): Removal | undefined {
    return isBlank(
      this.readRange(
        entry.file,
        this.offsetOf(entry, position),
        Buffer.allocUnsafe(entry.block.sizes[position] as number),
      ),
    )
      ? 'erased'
      : undefined
  }

  override isHeld(entry: BlockEntry, position: number): boolean {
    return (
      super.isHeld(entry, position) ||
      this.holds.some(
        ({ file, ranges }) =>
          file === entry.file && runsInclude(ranges, this.offsetOf(entry, position)),
      )
    )
  }
}

export async function withTemporaryStore<T>(
  use: (store: StoreDirectory) => Promise<T>,
): Promise<T> {
  const dir = mkdtempSync(join(tmpdir(), 'tracehound-'))
  const remove = (): void => rmSync(dir, { recursive: true, force: true })
  // It holds evidence, so an interrupt must not leave it behind.
  const interrupt = (): never => process.exit(130)
  process.once('exit', remove).once('SIGINT', interrupt).once('SIGTERM', interrupt)
  try {
    return await use(storeAt(dir))
  } finally {
    process.off('exit', remove).off('SIGINT', interrupt).off('SIGTERM', interrupt)
    remove()
  }
}

export { shipAll } from '@tracehound/adapters/archive'

/** Opens a copy of the archived logs that may hold the selection. */
export function withArchivedLogs<T>(
  archive: Archive,
  flags: SelectorFlags & IdentityFlags,
  use: (logs: OpenLog[]) => Promise<T>,
): Promise<T> {
  return withTemporaryStore(async (store) => {
    const logs = await archivedLogs(archive, await logsWith(archive, selectorOf(flags)))
    if (logs.length === 0) return use([])
    await pullLogs(archive, store, logs, { keepRemoved: true })
    const catalog = await Catalog.open(store, { identities: identitiesOf(flags) })
    try {
      if (catalog.damaged[0]) throw catalog.damaged[0]
      for (const log of catalog.logs) {
        const { keys } = log.vault
        log.vault = new ArchiveReader(log.view, await holdsIn(archive, log.id))
        for (const [index, key] of keys) log.vault.keys.set(index, key)
      }
      return await use(catalog.logs)
    } finally {
      catalog.close()
    }
  })
}
