// Finds the captures that contain the words in the page's search box.

import type { CaseCapture } from '../case.js'

/** Only the start of each capture's bytes is searched, which bounds the work for a keystroke. */
const MAX_SEARCHED_BYTES = 16_384

/** A capture's text is built at its first search, so that the page opens without that work. */
const searchTexts = new WeakMap<CaseCapture, string>()

function buildSearchText(capture: CaseCapture): string {
  const { context, signature, entry, analysis, sightings, evidence } = capture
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
    sightings.map(({ id, ip, severity, provider, ruleIds }) => [
      id,
      ip,
      severity,
      provider,
      ruleIds,
    ]),
    new TextDecoder().decode(evidence?.subarray(0, MAX_SEARCHED_BYTES)),
  ]
  // `join` writes a missing field as nothing, and a list with commas between its members.
  return fields.join(' ').toLowerCase()
}

function searchTextOf(capture: CaseCapture): string {
  let text = searchTexts.get(capture)
  if (text === undefined) {
    text = buildSearchText(capture)
    searchTexts.set(capture, text)
  }
  return text
}

/** The captures that contain every word of the query, in any letter case. */
export function search(captures: readonly CaseCapture[], query: string): CaseCapture[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean)
  return captures.filter((capture) => words.every((word) => searchTextOf(capture).includes(word)))
}
