// Finds the captures in a store that pass the filters.

import { SIMILARITY_THRESHOLD, similarityOf } from '@tracehound/core/format'
import type { Capture, CaptureQuery, StoreReader } from '@tracehound/core/store'
import { badInput, notFound } from '../exit.js'
import { ENCRYPTED_HINT, needsIdentity } from '../store/read.js'
import type { Filters } from './filters.js'
import type { Hidden } from './hidden.js'

/** What `selectCaptures` leaves out or gathers, beyond what the filters say. */
export interface SelectOptions {
  /** Default: nothing is hidden. */
  hidden?: Hidden
  /** Fills `Capture.custody`. Default: false. */
  withCustody?: boolean
}

function similarityDigestOf(capture: Capture): string | undefined {
  const analysis = capture.readAnalysis()
  return analysis?.status === 'completed' ? analysis.similarity : undefined
}

/** The digest that `--similar` compares with. Throws if the trace has none. */
function digestOfTrace(reader: StoreReader, traceId: string): string {
  const captures = [...reader.captures({ traceId })]
  if (captures.length === 0) throw notFound(`there is no trace ${traceId}`)
  if (captures.some(needsIdentity)) throw badInput(ENCRYPTED_HINT)

  const digest = captures.map(similarityDigestOf).find(Boolean)
  if (digest === undefined) throw notFound(`trace ${traceId} has no analysis to compare`)
  return digest
}

function isSimilar(capture: Capture, digest: string): boolean {
  return similarityOf(digest, similarityDigestOf(capture) ?? '') >= SIMILARITY_THRESHOLD
}

/** The part of the filters that the reader applies while it scans the chain. */
function queryOf(filters: Filters, { hidden, withCustody }: SelectOptions): CaptureQuery {
  const query: CaptureQuery = { traceId: filters.traceId, withCustody }
  query.acceptsEntry = (log, entry, row) => {
    if (!filters.includesGone) {
      const isHidden = entry.index < (hidden?.get(log.id) ?? 0)
      if (isHidden || log.removalOf({ entry, position: row })) return false
    }
    return filters.acceptsEntry(entry, row)
  }
  // An address also finds the captures whose bytes were sent again from there.
  if (filters.ip !== undefined) {
    query.matchesSighting = (context) => filters.acceptsContext(context, context.time)
  }
  return query
}

/** Log by log, in the order captured. Throws if a filter needs a context that is encrypted. */
export function* selectCaptures(
  reader: StoreReader,
  filters: Filters,
  options: SelectOptions = {},
): Generator<Capture> {
  const digest = filters.similar === undefined ? undefined : digestOfTrace(reader, filters.similar)
  let selected = 0
  for (const capture of reader.captures(queryOf(filters, options))) {
    if (filters.needsContext && needsIdentity(capture)) throw badInput(ENCRYPTED_HINT)

    const matches =
      capture.hasMatchingSighting || filters.acceptsContext(capture.context, capture.entry.time)
    if (!matches) continue
    if (digest !== undefined && !isSimilar(capture, digest)) continue

    yield capture
    selected++
    if (selected === filters.limit) return
  }
}
