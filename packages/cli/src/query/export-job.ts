// What one export reads and where it writes, whatever its format.

import type { Capture, Store, StoreReader, Trace } from '@tracehound/core/store'
import { badInput, notFound } from '../exit.js'
import type { AccessFlags, StoreFlags } from '../flag-groups.js'
import { ENCRYPTED_HINT, needsIdentity } from '../store/read.js'
import type { Filters } from './filters.js'
import { type Selected, type SelectOptions, selectTraces } from './select.js'

/** Takes the next part of the output. The caller waits for what it returns. */
export type Sink = (data: string | Uint8Array) => Promise<void> | void

/** One export. `reader` is `store` as it was when the command began. */
export interface ExportJob {
  store: Store
  reader: StoreReader
  flags: StoreFlags & AccessFlags & { withPayloads?: boolean }
  filters: Filters
  sink: Sink
}

/** How many traces of each kind an export gave out. */
export interface ExportCounts {
  captures: number
  sightings: number
}

/**
 * The rows that `inspect` would list. If a filter chooses among repeats, every sighting that it
 * chose follows its capture. The export of an address may be handed to that person, so it never has
 * someone else's capture. Throws if there are no rows, or if a trace cannot be decrypted.
 */
export function* tracesToExport(job: ExportJob, options?: SelectOptions): Generator<Selected> {
  const { reader, filters } = job
  const selection = selectTraces(reader, filters, {
    ...options,
    withEverySighting: filters.choosesAmongRepeats,
    onlyMatching: filters.ip !== undefined,
  })
  let foundAny = false
  for (const selected of selection) {
    if (needsIdentity(selected.trace)) throw badInput(ENCRYPTED_HINT)
    foundAny = true
    yield selected
  }
  if (!foundAny) throw notFound('no evidence matches')
}

/** One trace for each capture's bytes, which is all that the entry of an access names. */
export function* oneForEachCapture(selection: Iterable<Selected>): Generator<Trace> {
  const named = new WeakSet<Capture>()
  for (const { trace } of selection) {
    const capture = trace.kind === 'capture' ? trace : trace.capture
    if (capture && named.has(capture)) continue
    if (capture) named.add(capture)
    yield trace
  }
}
