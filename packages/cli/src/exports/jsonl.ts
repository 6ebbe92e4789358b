// Exports traces as JSON Lines, for scripts.

import { safeJson } from '../output/escape.js'
import type { ExportFormat } from './export-format.js'

/** Each line has the fields that `inspect --json` lists, and any evidence in base64. */
export const jsonl: ExportFormat = {
  listsSightings: true,
  trace(listing, { evidence }) {
    const record = { ...listing, evidence: evidence?.toString('base64') }
    return `${safeJson(record)}\n`
  },
}
