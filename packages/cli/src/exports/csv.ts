// Exports traces as CSV (RFC 4180), for spreadsheets. It never includes the evidence's bytes.

import { escapeText } from '../output/escape.js'
import { isoTime } from '../output/words.js'
import type { Listing } from '../query/listing.js'
import type { ExportFormat } from './export-format.js'

/** Each column's heading, and how to find its value. */
const COLUMNS: Record<string, (listing: Listing) => unknown> = {
  traceId: ({ traceId }) => traceId,
  time: ({ time }) => isoTime(time),
  category: ({ category }) => category,
  severity: ({ severity }) => severity,
  ip: ({ source }) => source.ip,
  userAgent: ({ source }) => source.userAgent,
  provider: ({ provider }) => provider,
  ruleIds: ({ ruleIds }) => ruleIds.join(' '),
  size: ({ size }) => size,
  truncated: ({ truncated }) => truncated,
  state: ({ state }) => state,
  sightings: ({ sightingCount }) => sightingCount,
  signature: ({ signature }) => signature,
  origin: ({ origin }) => origin,
  index: ({ index }) => index,
  kind: ({ kind }) => kind,
}

/**
 * A place where a spreadsheet could see a formula begin: before `=`, `+`, `-`, `@` or their
 * full-width forms, even if spaces or quotes come first. That is at the start of the text, and also
 * after each semicolon, because spreadsheets in some locales split cells there.
 */
const FORMULA_START = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g

/**
 * A remote client chooses much of this text, such as the user agent. An apostrophe before a formula
 * makes a spreadsheet show it and not run it.
 */
function csvCell(value: unknown): string {
  const text = escapeText(String(value ?? ''))
  const inert = text.replace(FORMULA_START, "$1'")
  return `"${inert.replaceAll('"', '""')}"`
}

function csvLine(cells: string[]): string {
  return `${cells.join(',')}\r\n`
}

/** A line of headings, and then one line for each trace, with every cell in quotes. */
export const csv: ExportFormat = {
  start: csvLine(Object.keys(COLUMNS)),
  trace(listing) {
    const cells = Object.values(COLUMNS).map((read) => csvCell(read(listing)))
    return csvLine(cells)
  },
}
