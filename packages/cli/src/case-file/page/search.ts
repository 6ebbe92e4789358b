// Finds the traces that contain the words in the page's search box.

import type { CaseTrace } from '../case.js'

/** Only the start of each trace's bytes is searched, which bounds the work for a keystroke. */
const MAX_SEARCHED_BYTES = 16_384

/** A trace's text is built at its first search, so that the page opens without that work. */
const searchTexts = new WeakMap<CaseTrace, string>()

function buildSearchText(trace: CaseTrace): string {
  const { context, signature, analysis, sightings, evidence } = trace
  const indicators = analysis?.status === 'completed' ? Object.values(analysis.indicators) : []
  const fields = [
    signature,
    trace.severity,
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

function searchTextOf(trace: CaseTrace): string {
  let text = searchTexts.get(trace)
  if (text === undefined) {
    text = buildSearchText(trace)
    searchTexts.set(trace, text)
  }
  return text
}

/** The traces that contain every word of the query, in any letter case. */
export function search(traces: readonly CaseTrace[], query: string): CaseTrace[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean)
  return traces.filter((trace) => words.every((word) => searchTextOf(trace).includes(word)))
}
