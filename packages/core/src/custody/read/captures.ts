// Lists a store's captures, for a reader that is after the bytes and not after each trace.

import type { Capture, CaptureQuery, TraceQuery } from '../reading.js'
import type { CheckedLog } from './checked-log.js'
import { listTraces } from './traces.js'

/** See `StoreReader.captures`. */
export function* listCaptures(
  logs: readonly CheckedLog[],
  { traceId, acceptsEntry, withCustody }: CaptureQuery,
): Generator<Capture> {
  const query: TraceQuery = {
    traceId,
    withCustody,
    acceptsRow: (log, entry, row) => {
      if (entry.type === 'sighting') return traceId !== undefined
      return acceptsEntry?.(log, entry, row) ?? true
    },
  }

  // Only a trace id lets sightings match, and each of those leads to its capture.
  const given = new WeakSet<Capture>()
  for (const trace of listTraces(logs, query)) {
    const capture = trace.kind === 'capture' ? trace : trace.capture
    if (capture === undefined || given.has(capture)) continue
    given.add(capture)
    if (capture.matches || (acceptsEntry?.(capture.log, capture.entry, capture.row) ?? true)) {
      yield capture
    }
  }
}
