// Exports in a format that is written one trace at a time, so that memory does not grow.

import { asBuffer } from '@tracehound/core/adapter'
import { accessTargetsOf, type Capture, type Trace } from '@tracehound/core/store'
import type { ExportFormat } from '../../exports/export-format.js'
import { EXPORT_FORMATS } from '../../exports/formats.js'
import { endProgress, progress, say } from '../../output/streams.js'
import { count, plural } from '../../output/words.js'
import {
  type ExportCounts,
  type ExportJob,
  oneForEachCapture,
  tracesToExport,
} from '../../query/export-job.js'
import type { Filters } from '../../query/filters.js'
import { type Listing, listingInStore } from '../../query/listing.js'
import type { Selected } from '../../query/select.js'
import { recordAccess } from '../../store/access.js'

function evidenceIfStored(trace: Trace): Buffer | undefined {
  const evidence = trace.readEvidence()
  return evidence instanceof Uint8Array ? asBuffer(evidence) : undefined
}

/** The export of an address does not even count what other senders repeated. */
function exportedListingOf(trace: Trace, filters: Filters): Listing {
  const listing = listingInStore(trace, filters)
  if (filters.ip === undefined) return listing
  return { ...listing, sightingCount: listing.sightings.length + listing.moreSightings }
}

/** The traces that get a record. A sighting gets none if its capture's record lists it. */
function* recordsOf(job: ExportJob, format: ExportFormat): Generator<Selected> {
  // A record lists the first of the sightings that follow it. This counts those still to come.
  const listedCounts = new WeakMap<Capture, number>()
  for (const selected of tracesToExport(job)) {
    const { trace, isRow } = selected
    if (isRow || !format.listsSightings || trace.kind === 'capture') {
      yield selected
      continue
    }
    const capture = trace.capture as Capture
    const listed = listedCounts.get(capture) ?? capture.matchingSightings().first.length
    listedCounts.set(capture, listed - 1)
    if (listed <= 0) yield selected
  }
}

/**
 * Makes two passes over the same reader: the first for the record in the chain, which must come
 * before any output, and the second for the output.
 */
export async function streamExport(job: ExportJob, formatName: string): Promise<ExportCounts> {
  const { store, flags, filters, sink } = job
  const format = EXPORT_FORMATS[formatName] as ExportFormat
  const payloads = formatName === 'warc' || flags.withPayloads === true

  let total = 0
  function* counted(): Generator<Selected> {
    for (const selected of recordsOf(job, format)) {
      total++
      yield selected
    }
  }
  const targets = accessTargetsOf(oneForEachCapture(counted()))
  await recordAccess(store, flags, { type: 'export', targets, format: formatName, payloads })

  const exported: ExportCounts = { captures: 0, sightings: 0 }
  let onlyCounted = 0
  await sink(format.start ?? '')
  for (const { trace } of recordsOf(job, format)) {
    const evidence = payloads ? evidenceIfStored(trace) : undefined
    const standsForSightings = trace.state === 'stored' && !filters.choosesAmongRepeats
    const listing = exportedListingOf(trace, filters)
    await sink(format.trace(listing, { evidence, standsForSightings }))
    if (standsForSightings && !format.listsSightings) onlyCounted += listing.sightingCount ?? 0
    exported[trace.kind === 'capture' ? 'captures' : 'sightings']++
    progress(() => `${count(exported.captures + exported.sightings)} of ${count(total)} exported`)
  }

  if (onlyCounted > 0) {
    endProgress()
    say(
      `Left out, as repeats of these captures: ${plural(onlyCounted, 'sighting')}. ` +
        'Add a filter such as --since to give each a record of its own.',
    )
  }
  return exported
}
