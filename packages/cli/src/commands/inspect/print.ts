// Prints the listings of `inspect` as JSON, as a table, or in full for one trace.

import { notFound } from '../../exit.js'
import { detailLines } from '../../output/detail.js'
import { safeJson } from '../../output/escape.js'
import { print, say, write } from '../../output/streams.js'
import { tableLines } from '../../output/table.js'
import { bytesText, count, shortTime } from '../../output/words.js'
import type { ListedSighting, Listing } from '../../query/listing.js'
import { ENCRYPTED_HINT } from '../../store/read.js'
import type { InspectFlags } from './command.js'

/** Listings are printed a page at a time, so that memory does not grow with their number. */
const PAGE_ROWS = 500
const MAX_RULES_SHOWN = 3
/** A table shows fewer of a row's sightings than the JSON does, so that rows stay in view. */
const MAX_SIGHTINGS_SHOWN = 10
const SIGHTING_MARK = '  ↳ '
const HEADINGS = ['TRACE ID', 'TIME (UTC)', 'SEVERITY', 'CATEGORY', 'SOURCE', 'SIZE', 'RULES']

type PagePrinter = (page: readonly Listing[]) => Promise<void>

function rulesCell(ruleIds: readonly string[]): string {
  const shown = ruleIds.slice(0, MAX_RULES_SHOWN).join(',')
  return ruleIds.length > MAX_RULES_SHOWN ? `${shown},…` : shown
}

/** A sighting can be listed with its own context when its bytes are gone, and then says so. */
function sizeCell({ traceId, state, size, truncated }: Listing): string {
  const hasOutlastedBytes = traceId !== null && state !== 'stored'
  if (hasOutlastedBytes || size === null) return `(${state})`
  return bytesText(size) + (truncated ? '+' : '')
}

function tableRow(listing: Listing): string[] {
  // The id is in the context, so a stored trace without one is encrypted.
  const whyNoId = listing.state === 'stored' ? 'encrypted' : listing.state
  return [
    listing.traceId ?? `(${whyNoId})`,
    shortTime(listing.time),
    listing.severity,
    listing.category ?? '-',
    listing.source.ip ?? '-',
    sizeCell(listing),
    rulesCell(listing.ruleIds),
  ]
}

/** The category and the size are those of the row above it. */
function sightingRow({ traceId, time, severity, ip, ruleIds }: ListedSighting): string[] {
  const id = SIGHTING_MARK + (traceId ?? '(encrypted)')
  return [id, shortTime(time), severity, '', ip ?? '-', '', rulesCell(ruleIds)]
}

function tableRows(listing: Listing): string[][] {
  const shown = listing.sightings.slice(0, MAX_SIGHTINGS_SHOWN)
  const rows = [tableRow(listing), ...shown.map(sightingRow)]
  const more = listing.sightings.length - shown.length + listing.moreSightings
  if (more > 0) rows.push([`${SIGHTING_MARK}and ${count(more)} more`])
  return rows
}

/** The pages make one table: the headings come once, and a column never gets narrower. */
function tablePrinter(): PagePrinter {
  const widths: number[] = []
  let isFirstPage = true
  return (page) => {
    const rows = page.flatMap(tableRows)
    if (isFirstPage) rows.unshift(HEADINGS)
    isFirstPage = false
    return print(...tableLines(rows, widths))
  }
}

function printerFor({ json, traceId }: InspectFlags): PagePrinter {
  if (json) return (page) => write(page.map((listing) => `${safeJson(listing)}\n`).join(''))
  if (traceId !== undefined)
    return (page) => print(...page.flatMap((listing) => detailLines(listing, traceId)))
  return tablePrinter()
}

function noMatchMessage({ traceId, all }: InspectFlags): string {
  if (traceId !== undefined) return `there is no trace ${traceId}`
  if (all) return 'no evidence matches'
  return 'no evidence matches; --all adds what is hidden or removed'
}

/** Throws `not_found` if there are none. */
export async function printListings(
  listings: Iterable<Listing> | AsyncIterable<Listing>,
  flags: InspectFlags,
): Promise<void> {
  const printPage = printerFor(flags)
  let page: Listing[] = []
  let foundAny = false
  let foundEncrypted = false
  for await (const listing of listings) {
    foundAny = true
    // Every context has a format, so a stored trace without one could not be decrypted.
    foundEncrypted ||= listing.state === 'stored' && listing.format === null
    page.push(listing)
    if (page.length === PAGE_ROWS) {
      await printPage(page)
      page = []
    }
  }
  if (page.length > 0) await printPage(page)

  if (foundEncrypted) say(`Sources and rules are not shown: ${ENCRYPTED_HINT}`)
  if (!foundAny) throw notFound(noMatchMessage(flags))
}
