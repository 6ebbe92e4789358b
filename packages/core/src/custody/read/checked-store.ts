// Opens a store for reading: it checks each log, and opens the data keys that the identities fit.

import type { Settings } from '../../chain/state-shape.js'
import { IntegrityError, TracehoundError } from '../../errors.js'
import { keyOpener } from '../../store/files/encryption.js'
import { listLogs, type StoreDirectory } from '../../store/files/layout.js'
import { storeSettings } from '../../store/log/open-log.js'
import type {
  Capture,
  CaptureQuery,
  ReadOptions,
  StoredLog,
  StoreReader,
  Trace,
  TraceQuery,
} from '../reading.js'
import { listCaptures } from './captures.js'
import { CheckedLog } from './checked-log.js'
import { damageOf } from './damage.js'
import { listTraces } from './traces.js'
import { failingIfUnopened } from './unopened-log.js'

async function openDataKeys(
  logs: readonly CheckedLog[],
  identities: readonly string[],
): Promise<void> {
  const openKey = await keyOpener(identities)
  for (const { view, vault } of logs) {
    for (const [index, wrappedKey] of view.wrappedKeys) {
      const dataKey = await openKey(wrappedKey)
      if (dataKey) vault.dataKeys.set(index, dataKey)
    }
  }

  const isEncrypted = logs.some(({ view }) => view.wrappedKeys.size > 0)
  const openedAny = logs.some(({ vault }) => vault.dataKeys.size > 0)
  if (isEncrypted && !openedAny) {
    throw new TracehoundError('invalid_input', 'the identity opens none of the keys in this store')
  }
}

class CheckedStore implements StoreReader {
  readonly logs: CheckedLog[] = []
  /** Why each log that is not in `logs` failed its check. */
  private readonly leftOut: IntegrityError[] = []
  private readonly store: StoreDirectory

  constructor(store: StoreDirectory) {
    this.store = store
  }

  get damaged(): IntegrityError[] {
    const inLogs = this.logs.flatMap(({ view, vault }) => damageOf(view, vault.damaged))
    return [...this.leftOut, ...inLogs]
  }

  async load(logIds: readonly string[], options: ReadOptions): Promise<void> {
    for (const id of logIds) {
      try {
        this.logs.push(
          failingIfUnopened(this.store, id, () => new CheckedLog(this.store, id, options)),
        )
      } catch (error) {
        if (!(error instanceof IntegrityError)) throw error
        this.leftOut.push(error)
      }
    }
    // The first log that has a trace answers for it, and an intact log gives the better answer.
    this.logs.sort((a, b) => Number(a.isDamaged) - Number(b.isDamaged))

    for (const log of this.logs) log.others = this.logs.filter((other) => other !== log)

    const purges = this.logs.flatMap(({ view }) => view.purges)
    for (const { vault } of this.logs) vault.status.addPurges(purges)

    const { identities = [], archiveHolds } = options
    if (identities.length > 0) await openDataKeys(this.logs, identities)
    if (archiveHolds === undefined) return
    for (const { id, vault } of this.logs) vault.archiveHolds = await archiveHolds(id)
  }

  captures(query: CaptureQuery = {}): Iterable<Capture> {
    return listCaptures(this.logs, query)
  }

  traces(query: TraceQuery = {}): Iterable<Trace> {
    return listTraces(this.logs, query)
  }

  findTrace(traceId: string): { log: StoredLog; entryIndex: number } | undefined {
    for (const log of this.logs) {
      const entryIndex = log.searchFor(traceId).firstEntryIndex
      if (entryIndex !== undefined) return { log, entryIndex }
    }
    return undefined
  }

  settings(): Settings {
    const loaded = new Map(this.logs.map(({ id, committed }) => [id, committed.state]))
    return storeSettings(this.store, loaded)
  }

  close(): void {
    for (const log of this.logs) log.close()
  }
}

/** See `Store.read`. */
export async function openStoreReader(
  store: StoreDirectory,
  options: ReadOptions = {},
): Promise<StoreReader> {
  const logIds = options.logIds ?? listLogs(store)
  if (logIds.length === 0)
    throw new TracehoundError('not_found', `there is no store in ${store.dir}`)

  const reader = new CheckedStore(store)
  try {
    await reader.load(logIds, options)
  } catch (error) {
    reader.close()
    throw error
  }
  return reader
}
