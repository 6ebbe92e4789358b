// Shows a case's gaps: the flagged requests that were counted and not kept.

import { count, shortTime } from '../../output/words.js'
import type { CaseGap } from '../case.js'
import { quiet, section, table } from './dom.js'

const MAX_LISTED_GAPS = 20
const HEADINGS = ['From (UTC)', 'To', 'Why', 'Severity', 'Requests', 'Leading sources']

/** A reason that is not listed here is shown as the chain has it. */
const REASON_LABELS: Record<string, string> = {
  rate_limited: 'Over the rate limit',
  pressure: 'Shed under load',
  store_failed: 'The disk failed',
  error: 'An error',
  unannounced_end: 'The application was killed',
}

function gapRow({ entry, sources }: CaseGap): string[] {
  return [
    shortTime(entry.from),
    shortTime(entry.to),
    REASON_LABELS[entry.reason] ?? entry.reason,
    entry.severity,
    entry.reason === 'unannounced_end' ? 'Unknown' : count(entry.count),
    sources.map(({ ip }) => ip).join(', '),
  ]
}

/** The largest gaps, in order of time. Undefined if the case has none. */
export function gapTable(gaps: readonly CaseGap[]): HTMLElement | undefined {
  if (gaps.length === 0) return undefined

  const largestFirst = [...gaps].sort((a, b) => b.entry.count - a.entry.count)
  const listed = largestFirst.slice(0, MAX_LISTED_GAPS).sort((a, b) => a.entry.from - b.entry.from)

  let caption = 'Flagged requests that were counted and not kept.'
  if (listed.length < gaps.length) {
    caption += ` These are the ${listed.length} largest of ${count(gaps.length)} records.`
  }
  return section('Gaps', quiet(caption), table(HEADINGS, listed.map(gapRow)))
}
