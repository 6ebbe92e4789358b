// Makes the listings of `inspect` from a store. A trace that is asked for by id gets its custody.

import { type Entry, runsInclude } from '@tracehound/core/format'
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

/** A step that a command or retention caused, with who asked and why. */
function notedStepOf(log: StoredLog, entry: Entry): CustodyStep {
  const note = log.readNote(entry)
  const { operator, unsigned } = log.originalNoteOf(entry) ?? {}
  // What retention or the quarantine removed has no note, and its entry gives the reason.
  const entryReason = 'reason' in entry ? entry.reason : undefined
  const reason = note?.reason ?? entryReason
  return { ...stepOf(log, entry), actor: note?.actor, reason, case: note?.case, operator, unsigned }
}

function* accessesIn(log: StoredLog, trace: Trace): Generator<CustodyStep> {
  for (const entry of log.entries({ types: ['reveal', 'export'] })) {
    if (entry.type !== 'reveal' && entry.type !== 'export') continue
    const isOfTrace = entry.targets.some(
      (target) => target.log === trace.log.id && runsInclude(target.serials, trace.serial),
    )
    // What was done with the bytes before a sighting came is not part of its custody.
    const isEarlier = trace.kind === 'sighting' && entry.time < trace.entry.time
    if (isOfTrace && !isEarlier) yield { ...notedStepOf(log, entry), inAccessStore: true }
  }
}

/** The trace itself, the analysis of its bytes and all that was done with it, oldest first. */
function custodyOf(trace: Trace, accessLogs: readonly StoredLog[]): CustodyStep[] {
  const steps = [stepOf(trace.log, trace.entry)]
  const capture = trace.kind === 'capture' ? trace : trace.capture
  if (capture?.analysisRecord) steps.push(stepOf(trace.log, capture.analysisRecord.entry))

  for (const { log, entry } of trace.custody) steps.push(notedStepOf(log, entry))
  for (const log of accessLogs) steps.push(...accessesIn(log, trace))
  return steps.sort((a, b) => a.time - b.time)
}

function detailsOf(trace: Trace, filters: Filters, accessLogs: readonly StoredLog[]): Detailed {
  const listing = listingInStore(trace, filters, allSightingsOf(trace))
  return { ...listing, custody: custodyOf(trace, accessLogs) }
}

/** One listing for each row. `accessLogs` are those of the store for accesses. */
export function* listingsInStore(
  store: Store,
  { reader, accessLogs }: { reader: StoreReader; accessLogs: readonly StoredLog[] },
  flags: FilterFlags,
): Generator<Listing> {
  const filters = new Filters(flags)
  const { traceId } = filters
  const options = { hidden: readHidden(store), withCustody: traceId !== undefined }
  for (const { trace } of selectTraces(reader, filters, options)) {
    yield traceId === undefined
      ? listingInStore(trace, filters)
      : detailsOf(trace, filters, accessLogs)
  }
}
