// Prints the listings of `inspect` as JSON, as a table, or in full for one trace.

import { notFound } from '../../exit.js'
import { detailLines } from '../../output/detail.js'
import { safeJson } from '../../output/escape.js'
import { print, say, write } from '../../output/streams.js'
import { tableLines } from '../../output/table.js'
import { bytesText, shortTime } from '../../output/words.js'
import type { Listing } from '../../query/listing.js'
import { ENCRYPTED_HINT } from '../../store/read.js'
import type { InspectFlags } from './command.js'

/** Listings are printed a page at a time, so that memory does not grow with their number. */
const PAGE_ROWS = 500
const MAX_RULES_SHOWN = 3
const HEADINGS = ['TRACE ID', 'TIME (UTC)', 'SEVERITY', 'CATEGORY', 'SOURCE', 'SIZE', 'RULES']

type PagePrinter = (page: readonly Listing[]) => Promise<void>

function rulesCell(ruleIds: readonly string[]): string {
  const shown = ruleIds.slice(0, MAX_RULES_SHOWN).join(',')
  return ruleIds.length > MAX_RULES_SHOWN ? `${shown},…` : shown
}

function tableRow(listing: Listing): string[] {
  // The id is in the context, so a stored capture without one is encrypted.
  const whyNoId = listing.state === 'stored' ? 'encrypted' : listing.state
  return [
    listing.traceId ?? `(${whyNoId})`,
    shortTime(listing.time),
    listing.severity,
    listing.category,
    listing.source.ip ?? '-',
    bytesText(listing.size) + (listing.truncated ? '+' : ''),
    rulesCell(listing.ruleIds),
  ]
}

/** The pages make one table: the headings come once, and a column never gets narrower. */
function tablePrinter(): PagePrinter {
  const widths: number[] = []
  let isFirstPage = true
  return (page) => {
    const rows = page.map(tableRow)
    if (isFirstPage) rows.unshift(HEADINGS)
    isFirstPage = false
    return print(...tableLines(rows, widths))
  }
}

function printerFor({ json, traceId }: InspectFlags): PagePrinter {
  if (json) return (page) => write(page.map((listing) => `${safeJson(listing)}\n`).join(''))
  if (traceId !== undefined) return (page) => print(...page.flatMap(detailLines))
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
    // Every context has a format, so a stored capture without one could not be decrypted.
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
