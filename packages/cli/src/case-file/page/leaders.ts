// What stands out in a case: sources, rules, clusters of similar evidence, and gaps.

import { SIMILARITY_THRESHOLD, similarityOf } from '@tracehound/core/format'
import { count, plural, shortTime } from '../../output/words.js'
import type { Case, CaseItem } from '../content.js'
import { button, el, quiet, section, table } from './dom.js'

const LISTED = 6
const MAX_LISTED_GAPS = 20
/** Items are compared only with the leaders that share three whole buckets with them. */
const BAND_CHARACTERS = 6
const REASONS: Record<string, string> = {
  rate_limited: 'Over the rate limit',
  pressure: 'Shed under load',
  store_failed: 'The disk failed',
  error: 'An error',
}

export type Show = (label: string, items: readonly CaseItem[]) => void

function clustersOf(items: readonly CaseItem[]): CaseItem[][] {
  const clusters: { digest: string; members: CaseItem[] }[] = []
  const byBand = new Map<string, (typeof clusters)[0]>()
  for (const item of items) {
    if (item.analysis?.status !== 'completed') continue
    const digest = item.analysis.similarity
    const bands = Array.from(
      { length: Math.floor(digest.length / BAND_CHARACTERS) },
      (_, at) => `${at}:${digest.slice(at * BAND_CHARACTERS, (at + 1) * BAND_CHARACTERS)}`,
    )
    const near = bands
      .map((band) => byBand.get(band))
      .find((cluster) => cluster && similarityOf(cluster.digest, digest) >= SIMILARITY_THRESHOLD)
    if (near) near.members.push(item)
    else {
      const cluster = { digest, members: [item] }
      clusters.push(cluster)
      for (const band of bands) if (!byBand.has(band)) byBand.set(band, cluster)
    }
  }
  return clusters.map(({ members }) => members).filter((members) => members.length > 1)
}

function groups(
  items: readonly CaseItem[],
  keysOf: (item: CaseItem) => readonly string[],
): [string, CaseItem[]][] {
  const found = new Map<string, CaseItem[]>()
  for (const item of items)
    for (const key of new Set(keysOf(item)))
      found
        .set(key, found.get(key) ?? [])
        .get(key)
        ?.push(item)
  return [...found].sort(([, a], [, b]) => b.length - a.length)
}

const sourcesOf = ({ context, sightings }: CaseItem): string[] =>
  [...(context ? [context] : []), ...sightings].map(({ ip }) => ip)

export function leaders({ items }: Case, show: Show): HTMLElement {
  const panel = (title: string, rows: [string, CaseItem[]][], none: string): HTMLElement =>
    section(
      title,
      rows.length === 0
        ? quiet(none)
        : el(
            'ol',
            { class: 'leaders' },
            ...rows.slice(0, LISTED).map(([label, members]) =>
              el(
                'li',
                {},
                button(label, () => show(label, members), { class: 'link' }),
                el('span', {}, count(members.length)),
              ),
            ),
          ),
    )
  const clusters = clustersOf(items)
    .sort((a, b) => b.length - a.length)
    .slice(0, LISTED)
  const describe = (members: CaseItem[], at: number): [string, CaseItem[]] => [
    `${String.fromCharCode(65 + at)}: ${groups(members, ({ entry }) => [entry.category])[0]?.[0]}, ${plural(groups(members, sourcesOf).length, 'source')}`,
    members,
  ]
  return el(
    'div',
    { class: 'columns' },
    panel('Leading sources', groups(items, sourcesOf), 'No source is on record.'),
    panel(
      'Leading rules',
      groups(items, ({ context }) => context?.ruleIds ?? []),
      'No rule is on record.',
    ),
    panel('Similar evidence', clusters.map(describe), 'No two analysed items are alike.'),
  )
}

export function gapTable({ gaps }: Case): HTMLElement | false {
  const largest = [...gaps]
    .sort((a, b) => b.entry.count - a.entry.count)
    .slice(0, MAX_LISTED_GAPS)
    .sort((a, b) => a.entry.from - b.entry.from)
  const rows = largest.map(({ entry, sources }) => [
    shortTime(entry.from),
    shortTime(entry.to),
    REASONS[entry.reason] ?? entry.reason,
    entry.severity,
    count(entry.count),
    sources.map(({ ip }) => ip).join(', '),
  ])
  return (
    gaps.length > 0 &&
    section(
      'Gaps',
      quiet(
        `Flagged requests that were counted and not kept.${gaps.length > rows.length ? ` These are the ${rows.length} largest of ${count(gaps.length)} records.` : ''}`,
      ),
      table(['From (UTC)', 'To', 'Why', 'Severity', 'Requests', 'Leading sources'], rows),
    )
  )
}
