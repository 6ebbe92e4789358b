// Captures over time, stacked by severity, with the gaps marked beneath.

import { SEVERITIES } from '@tracehound/core/format'
import { count, plural, shortTime } from '../../output/words.js'
import type { Case, CaseItem } from '../content.js'
import { el, section, svg } from './dom.js'

const BARS = 60
const [LEFT, WIDTH, TOP, HEIGHT] = [48, 960, 8, 130]

export const timeOf = ({ context, entry }: CaseItem): number => context?.time ?? entry.time

export function spanOf({ items, gaps }: Case): [from: number, to: number] {
  const times = [...items.map(timeOf), ...gaps.flatMap(({ entry }) => [entry.from, entry.to])]
  return [times.reduce((a, b) => Math.min(a, b)), times.reduce((a, b) => Math.max(a, b))]
}

export function timeline(content: Case): HTMLElement {
  const [from, to] = spanOf(content)
  const step = Math.max(1, Math.ceil((to + 1 - from) / BARS))
  const barOf = (time: number): number => Math.floor((time - from) / step)
  const bars = Array.from({ length: BARS }, () => ({ counts: [0, 0, 0, 0], isGap: false }))
  for (const item of content.items)
    ((bars[barOf(timeOf(item))] as (typeof bars)[0]).counts[
      SEVERITIES.indexOf(item.entry.severity)
    ] as number)++
  for (const { entry } of content.gaps)
    for (const bar of bars.slice(barOf(entry.from), barOf(entry.to) + 1)) bar.isGap = true
  const most = Math.max(1, ...bars.map(({ counts }) => counts.reduce((a, b) => a + b)))
  const width = WIDTH / BARS
  const floor = TOP + HEIGHT
  const shapes = bars.flatMap(({ counts, isGap }, at) => {
    const x = LEFT + at * width
    let y = floor
    const stack = counts.flatMap((value, rank) => {
      const height = (value / most) * HEIGHT
      y -= height
      return value === 0
        ? []
        : svg(
            'rect',
            { class: SEVERITIES[rank] as string, x: x + 1, y, width: width - 2, height },
            svg('title', {}, `${shortTime(from + at * step)}: ${count(value)} ${SEVERITIES[rank]}`),
          )
    })
    return isGap
      ? [
          svg('rect', { class: 'gap-band', x, y: TOP, width, height: HEIGHT }),
          ...stack,
          svg('rect', { class: 'gap', x, y: floor + 4, width, height: 6 }),
        ]
      : stack
  })
  const label = (x: number, y: number, anchor: string, text: string): SVGElement =>
    svg('text', { x, y, 'text-anchor': anchor }, text)
  const chart = svg(
    'svg',
    {
      viewBox: `0 0 ${LEFT + WIDTH} ${floor + 30}`,
      role: 'img',
      'aria-label': `${plural(content.items.length, 'capture')} from ${shortTime(from)} to ${shortTime(to)} UTC`,
    },
    ...[TOP, floor].map((y) => svg('line', { x1: LEFT, x2: LEFT + WIDTH, y1: y, y2: y })),
    ...shapes,
    label(LEFT - 8, TOP + 5, 'end', count(most)),
    label(LEFT - 8, floor + 3, 'end', '0'),
    label(LEFT, floor + 26, 'start', shortTime(from)),
    label(LEFT + WIDTH / 2, floor + 26, 'middle', shortTime(from + (step * BARS) / 2)),
    label(LEFT + WIDTH, floor + 26, 'end', `${shortTime(from + step * BARS)} UTC`),
  )
  const legend = [...SEVERITIES]
    .reverse()
    .map((severity) =>
      el(
        'span',
        { class: `mark ${severity}` },
        `${severity} ${count(content.items.filter(({ entry }) => entry.severity === severity).length)}`,
      ),
    )
  return section(
    'Timeline',
    chart,
    el(
      'p',
      { class: 'legend' },
      ...legend,
      el('span', { class: 'mark gap' }, 'gap: flagged, counted, not kept'),
    ),
  )
}
