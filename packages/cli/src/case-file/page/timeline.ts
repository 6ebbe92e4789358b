// Draws a bar chart of the traces over time, stacked by severity, with the gaps marked on it.

import { SEVERITIES } from '@tracehound/core/format'
import { count, plural, shortTime } from '../../output/words.js'
import { type Case, type CaseTrace, spanOf, timeOf } from '../case.js'
import { el, section, svg } from './dom.js'

const BAR_COUNT = 60

// The plot's place in the SVG's own units, in which y grows downwards. The margins to its left and
// below it hold the labels.
const LEFT = 48
const TOP = 8
const WIDTH = 960
const HEIGHT = 130
const RIGHT = LEFT + WIDTH
const BOTTOM = TOP + HEIGHT
const BOTTOM_MARGIN = 30

const BAR_WIDTH = WIDTH / BAR_COUNT
/** The space on each side of a bar. */
const BAR_INSET = 1
const GAP_MARK_TOP = BOTTOM + 4
const GAP_MARK_HEIGHT = 6

const COUNT_LABEL_RIGHT = LEFT - 8
// The baselines of the labels. Those of the counts lie a little below the lines that they name.
const TOP_COUNT_BASELINE = TOP + 5
const ZERO_BASELINE = BOTTOM + 3
const TIME_BASELINE = BOTTOM + 26

/** One slice of the case's span of time. */
interface Bar {
  startTime: number
  traces: CaseTrace[]
  /** Whether any gap overlaps this slice. */
  hasGap: boolean
}

interface Histogram {
  from: number
  to: number
  barMs: number
  bars: Bar[]
  /** The number of traces in the tallest bar, and at least 1. */
  tallest: number
}

function histogramOf(content: Case): Histogram {
  const { from, to } = spanOf(content)
  // The span is made one millisecond longer, so that the last time falls inside the last bar.
  const barMs = Math.max(1, Math.ceil((to + 1 - from) / BAR_COUNT))
  const positionOf = (time: number): number => Math.floor((time - from) / barMs)

  const bars: Bar[] = []
  for (let position = 0; position < BAR_COUNT; position++) {
    bars.push({ startTime: from + position * barMs, traces: [], hasGap: false })
  }
  for (const trace of content.traces) {
    const bar = bars[positionOf(timeOf(trace))] as Bar
    bar.traces.push(trace)
  }
  for (const { entry } of content.gaps) {
    const overlapped = bars.slice(positionOf(entry.from), positionOf(entry.to) + 1)
    for (const bar of overlapped) bar.hasGap = true
  }

  const tallest = Math.max(1, ...bars.map(({ traces }) => traces.length))
  return { from, to, barMs, bars, tallest }
}

function countWithSeverity(traces: readonly CaseTrace[], severity: string): number {
  return traces.filter((trace) => trace.severity === severity).length
}

/** One rectangle for each severity that the bar has, with the lowest at the bottom. */
function severityStack({ startTime, traces }: Bar, x: number, tallest: number): SVGElement[] {
  const stack: SVGElement[] = []
  let y = BOTTOM
  for (const severity of SEVERITIES) {
    const traceCount = countWithSeverity(traces, severity)
    if (traceCount === 0) continue

    const height = (traceCount / tallest) * HEIGHT
    y -= height
    const box = { x: x + BAR_INSET, y, width: BAR_WIDTH - 2 * BAR_INSET, height }
    const tooltip = svg('title', {}, `${shortTime(startTime)}: ${count(traceCount)} ${severity}`)
    stack.push(svg('rect', { class: severity, ...box }, tooltip))
  }
  return stack
}

/** A gap shows as a pale band behind the bar, and a mark below it. */
function barShapes(bar: Bar, position: number, tallest: number): SVGElement[] {
  const x = LEFT + position * BAR_WIDTH
  const stack = severityStack(bar, x, tallest)
  if (!bar.hasGap) return stack

  return [
    svg('rect', { class: 'gap-band', x, y: TOP, width: BAR_WIDTH, height: HEIGHT }),
    ...stack,
    svg('rect', { class: 'gap', x, y: GAP_MARK_TOP, width: BAR_WIDTH, height: GAP_MARK_HEIGHT }),
  ]
}

function gridLine(y: number): SVGElement {
  return svg('line', { x1: LEFT, x2: RIGHT, y1: y, y2: y })
}

function label(x: number, y: number, align: 'start' | 'middle' | 'end', text: string): SVGElement {
  return svg('text', { x, y, 'text-anchor': align }, text)
}

function axisLabels({ from, barMs, tallest }: Histogram): SVGElement[] {
  const spanMs = barMs * BAR_COUNT
  return [
    label(COUNT_LABEL_RIGHT, TOP_COUNT_BASELINE, 'end', count(tallest)),
    label(COUNT_LABEL_RIGHT, ZERO_BASELINE, 'end', '0'),
    label(LEFT, TIME_BASELINE, 'start', shortTime(from)),
    label(LEFT + WIDTH / 2, TIME_BASELINE, 'middle', shortTime(from + spanMs / 2)),
    label(RIGHT, TIME_BASELINE, 'end', `${shortTime(from + spanMs)} UTC`),
  ]
}

function chart(content: Case): SVGElement {
  const histogram = histogramOf(content)
  const { from, to, bars, tallest } = histogram
  const traceCount = plural(content.traces.length, 'trace')
  return svg(
    'svg',
    {
      viewBox: `0 0 ${RIGHT} ${BOTTOM + BOTTOM_MARGIN}`,
      role: 'img',
      'aria-label': `${traceCount} from ${shortTime(from)} to ${shortTime(to)} UTC`,
    },
    gridLine(TOP),
    gridLine(BOTTOM),
    ...bars.flatMap((bar, position) => barShapes(bar, position, tallest)),
    ...axisLabels(histogram),
  )
}

function legend({ traces }: Case): HTMLElement {
  const highestFirst = [...SEVERITIES].reverse()
  const severityKeys = highestFirst.map((severity) => {
    const total = count(countWithSeverity(traces, severity))
    return el('span', { class: `mark ${severity}` }, `${severity} ${total}`)
  })
  const gapKey = el('span', { class: 'mark gap' }, 'gap: flagged, counted, not kept')
  return el('p', { class: 'legend' }, ...severityKeys, gapKey)
}

/** The page's "Timeline" section. */
export function timeline(content: Case): HTMLElement {
  return section('Timeline', chart(content), legend(content))
}
