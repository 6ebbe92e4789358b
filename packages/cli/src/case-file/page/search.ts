// Finds the captures that contain the words in the page's search box.

import type { CaseItem } from '../case.js'

/** Only the start of each capture's bytes is searched, which bounds the work for a keystroke. */
const MAX_SEARCHED_BYTES = 16_384

/** A capture's text is built at its first search, so that the page opens without that work. */
const searchTexts = new WeakMap<CaseItem, string>()

function buildSearchText(item: CaseItem): string {
  const { context, signature, entry, analysis, sightings, evidence } = item
  const indicators = analysis?.status === 'completed' ? Object.values(analysis.indicators) : []
  const fields = [
    signature,
    entry.severity,
    context?.id,
    context?.ip,
    context?.userAgent,
    context?.provider,
    context?.requestId,
    context?.ruleIds,
    indicators,
    sightings.map(({ id, ip }) => [id, ip]),
    new TextDecoder().decode(evidence?.subarray(0, MAX_SEARCHED_BYTES)),
  ]
  // `join` writes a missing field as nothing, and a list with commas between its members.
  return fields.join(' ').toLowerCase()
}

function searchTextOf(item: CaseItem): string {
  let text = searchTexts.get(item)
  if (text === undefined) {
    text = buildSearchText(item)
    searchTexts.set(item, text)
  }
  return text
}

/** The captures that contain every word of the query, in any letter case. */
export function search(items: readonly CaseItem[], query: string): CaseItem[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean)
  return items.filter((item) => words.every((word) => searchTextOf(item).includes(word)))
}
