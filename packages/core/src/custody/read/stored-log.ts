// A store opened for reading: its checked logs, their vaults, and where a trace id lies.

import type { Entry, EntryOf } from '../../chain/entry.js'
import { NAME_BYTES } from '../../chain/entry.js'
import { asBuffer, nodeSuite } from '../../chain/node-suite.js'
import { IntegrityError, TracehoundError } from '../../errors.js'
import { keyOpener } from '../../store/files/encryption.js'
import { listLogs, type StoreDirectory } from '../../store/files/layout.js'
import { LogView } from './log-view.js'
import { VaultReader } from './vault-reader.js'

export interface OpenLog {
  id: string
  view: LogView
  vault: VaultReader
  /** The serials of the captures that the wanted trace id names, itself or as a sighting. */
  named: Set<number>
  /** The index of the first entry that lists it. */
  namedIn: number | undefined
}

export interface CatalogOptions {
  identities?: readonly string[] | undefined
  logIds?: readonly string[] | undefined
  traceId?: string | undefined
  onEntry?: ((entry: Entry) => void) | undefined
}

export function nameOf(traceId: string): Buffer {
  return asBuffer(nodeSuite.sha256(Buffer.from(traceId))).subarray(0, NAME_BYTES)
}

export class Catalog {
  readonly store: StoreDirectory
  readonly logs: OpenLog[] = []
  /** The name of the wanted trace id. */
  name: Uint8Array | undefined
  /** Logs that fail their check. The others can still be read, and the caller must report these. */
  readonly damaged: IntegrityError[] = []
  /** Reveals and exports, which may be recorded in any log. */
  readonly accesses: { log: OpenLog; entry: EntryOf<'reveal' | 'export'> }[] = []

  private constructor(store: StoreDirectory) {
    this.store = store
  }

  static async open(
    store: StoreDirectory,
    { identities = [], logIds, traceId, onEntry }: CatalogOptions = {},
  ): Promise<Catalog> {
    const ids = logIds ?? listLogs(store)
    if (ids.length === 0)
      throw new TracehoundError('not_found', `there is no store in ${store.dir}`)
    const catalog = new Catalog(store)
    const name = traceId === undefined ? undefined : nameOf(traceId)
    catalog.name = name
    for (const id of ids) {
      const named = new Set<number>()
      let namedIn: number | undefined
      const accesses = new Map<number, EntryOf<'reveal' | 'export'>>()
      const entry = (each: Entry): void => {
        onEntry?.(each)
        if (each.type === 'reveal' || each.type === 'export') accesses.set(each.index, each)
        if (name === undefined || (each.type !== 'capture' && each.type !== 'sighting')) return
        const names = asBuffer(each.names)
        for (let at = names.indexOf(name); at >= 0; at = names.indexOf(name, at + 1)) {
          if (at % NAME_BYTES !== 0) continue
          named.add(each.serials[at / NAME_BYTES] as number)
          namedIn ??= each.index
        }
      }
      try {
        const view = LogView.open(store, id, { entry })
        const log = { id, view, vault: new VaultReader(view), named, namedIn }
        catalog.logs.push(log)
        for (const each of accesses.values()) catalog.accesses.push({ log, entry: each })
      } catch (error) {
        if (!(error instanceof IntegrityError)) throw error
        catalog.damaged.push(error)
      }
    }
    for (const target of catalog.logs.flatMap(({ view }) => view.purges))
      catalog.logs.find(({ id }) => id === target.log)?.vault.addPurge(target.file, target.ranges)
    if (identities.length > 0) await catalog.unlock(identities)
    return catalog
  }

  close(): void {
    for (const { view, vault } of this.logs) {
      view.close()
      vault.close()
    }
  }

  private async unlock(identities: readonly string[]): Promise<void> {
    const open = await keyOpener(identities)
    for (const { view, vault } of this.logs) {
      for (const [index, wrapped] of view.wrappedKeys) {
        const key = await open(wrapped)
        if (key) vault.keys.set(index, key)
      }
    }
    if (
      this.logs.some(({ view }) => view.wrappedKeys.size > 0) &&
      this.logs.every(({ vault }) => vault.keys.size === 0)
    ) {
      throw new TracehoundError(
        'invalid_input',
        'the identity opens none of the keys in this store',
      )
    }
  }
}
