// What one export reads and where it writes, whatever its format.

import type { Capture, Store, StoreReader } from '@tracehound/core/store'
import { badInput, notFound } from '../exit.js'
import type { AccessFlags, StoreFlags } from '../flag-groups.js'
import { ENCRYPTED_HINT, needsIdentity } from '../store/read.js'
import type { Filters } from './filters.js'
import { type SelectOptions, selectCaptures } from './select.js'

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

/** The captures that pass the filters. Throws if there are none, or if one cannot be decrypted. */
export function* capturesToExport(job: ExportJob, options?: SelectOptions): Generator<Capture> {
  let foundAny = false
  for (const capture of selectCaptures(job.reader, job.filters, options)) {
    if (needsIdentity(capture)) throw badInput(ENCRYPTED_HINT)
    foundAny = true
    yield capture
  }
  if (!foundAny) throw notFound('no evidence matches')
}
