// Makes the listings of `inspect` from a store. A trace that is asked for by id gets its custody.

import type { Entry } from '@tracehound/core/format'
import type { Store, StoredLog, StoreReader, Trace } from '@tracehound/core/store'
import type { FilterFlags } from '../../flag-groups.js'
import type { CustodyStep, Detailed } from '../../output/detail.js'
import { Filters } from '../../query/filters.js'
import { readHidden } from '../../query/hidden.js'
import { allSightingsOf, type Listing, listingInStore } from '../../query/listing.js'
import { selectTraces } from '../../query/select.js'

function stepOf(log: StoredLog, { type, time, index }: Entry): CustodyStep {
  return { type, time, origin: log.committed.checkpoint.origin, index }
}

/** The trace itself, the analysis of its bytes and all that was done with it, oldest first. */
function custodyOf(trace: Trace): CustodyStep[] {
  const steps = [stepOf(trace.log, trace.entry)]
  const capture = trace.kind === 'capture' ? trace : trace.capture
  if (capture?.analysisRecord) steps.push(stepOf(trace.log, capture.analysisRecord.entry))

  for (const { log, entry } of trace.custody) {
    const note = log.readNote(entry)
    // What retention or the quarantine removed has no note, and its entry gives the reason.
    const entryReason = 'reason' in entry ? entry.reason : undefined
    steps.push({ ...stepOf(log, entry), actor: note?.actor, reason: note?.reason ?? entryReason })
  }
  return steps.sort((a, b) => a.time - b.time)
}

function detailsOf(trace: Trace, filters: Filters): Detailed {
  return { ...listingInStore(trace, filters, allSightingsOf(trace)), custody: custodyOf(trace) }
}

/** One listing for each row. */
export function* listingsInStore(
  store: Store,
  reader: StoreReader,
  flags: FilterFlags,
): Generator<Listing> {
  const filters = new Filters(flags)
  const { traceId } = filters
  const options = { hidden: readHidden(store), withCustody: traceId !== undefined }
  for (const { trace } of selectTraces(reader, filters, options)) {
    yield traceId === undefined ? listingInStore(trace, filters) : detailsOf(trace, filters)
  }
}
