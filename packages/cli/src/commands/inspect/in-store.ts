// Makes the listings of `inspect` from a store. A trace that is asked for by id gets its custody.

import type { Entry } from '@tracehound/core/format'
import type { Capture, Removal, Store, StoredLog, StoreReader } from '@tracehound/core/store'
import type { FilterFlags } from '../../flag-groups.js'
import type { CustodyStep, Detailed } from '../../output/detail.js'
import { Filters } from '../../query/filters.js'
import { readHidden } from '../../query/hidden.js'
import { type Listing, listingOf, listingOfCapture } from '../../query/listing.js'
import { selectCaptures } from '../../query/select.js'

function stepOf(log: StoredLog, { type, time, index }: Entry): CustodyStep {
  return { type, time, origin: log.committed.checkpoint.origin, index }
}

/** The capture itself, its analysis and all that was done with it, oldest first. */
function custodyOf(capture: Capture): CustodyStep[] {
  const steps = [stepOf(capture.log, capture.entry)]
  if (capture.analysisRecord) steps.push(stepOf(capture.log, capture.analysisRecord.entry))

  for (const { log, entry } of capture.custody) {
    const note = log.readNote(entry)
    // What retention or the quarantine removed has no note, and its entry gives the reason.
    const entryReason = 'reason' in entry ? entry.reason : undefined
    steps.push({ ...stepOf(log, entry), actor: note?.actor, reason: note?.reason ?? entryReason })
  }
  return steps.sort((a, b) => a.time - b.time)
}

function detailsOf(capture: Capture, knownId?: string): Detailed {
  return {
    ...listingOfCapture(capture, knownId),
    sightings: capture.readSightings().map(({ id, time, ip }) => ({ traceId: id, time, ip })),
    custody: custodyOf(capture),
  }
}

/** Gives only what the chain says, because the capture's context is someone else's request. */
function removedSighting({ log, entry, row }: Capture, state: Removal, traceId: string): Listing {
  const { origin } = log.committed.checkpoint
  return listingOf({ origin, entry, row, state, context: undefined, analysis: undefined }, traceId)
}

/** The trace is this capture, or one of its sightings. */
function listingOfTrace(capture: Capture, filters: Filters, traceId: string): Listing {
  if (filters.isWantedTrace(capture.entry, capture.row)) return detailsOf(capture, traceId)

  const removal = capture.wantedSightingRemoval
  return removal ? removedSighting(capture, removal, traceId) : detailsOf(capture)
}

/** One listing for each capture that passes the filters. */
export function* listingsInStore(
  store: Store,
  reader: StoreReader,
  flags: FilterFlags,
): Generator<Listing> {
  const filters = new Filters(flags)
  const { traceId } = filters
  const options = { hidden: readHidden(store), withCustody: traceId !== undefined }
  for (const capture of selectCaptures(reader, filters, options)) {
    if (traceId === undefined) yield listingOfCapture(capture)
    else yield listingOfTrace(capture, filters, traceId)
  }
}
