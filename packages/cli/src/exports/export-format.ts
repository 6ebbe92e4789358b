// What `tracehound export` needs from a format that it writes one trace at a time.

import type { Listing } from '../query/listing.js'

/** What goes into a trace's record beside its listing. */
export interface RecordDetails {
  /** Undefined if the export is without payloads, or if the bytes are no longer stored. */
  evidence: Buffer | undefined
  /** True if the trace's sightings get no records of their own. */
  standsForSightings: boolean
}

/** Turns traces into output. It keeps no state, so an export of any size can be streamed. */
export interface ExportFormat {
  /** Written once, before the first trace. */
  start?: string
  /** Whether a record has the listing's `sightings`. Default: false. */
  listsSightings?: boolean
  /** The output for one trace. */
  trace(listing: Listing, details: RecordDetails): string | Buffer
}
