// What `tracehound export` needs from a format that it writes one capture at a time.

import type { Listing } from '../query/listing.js'

/** Turns captures into output. It keeps no state, so an export of any size can be streamed. */
export interface ExportFormat {
  /** Written once, before the first capture. */
  start?: string
  /**
   * The output for one capture. `evidence` is undefined if the export is without payloads, or if
   * the bytes are no longer stored.
   */
  capture(listing: Listing, evidence: Buffer | undefined): string | Buffer
}
