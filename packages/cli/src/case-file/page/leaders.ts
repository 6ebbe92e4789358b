// Shows what stands out in a case: its leading sources, rules and clusters of similar evidence.

import { count, plural } from '../../output/words.js'
import { type CaseTrace, sourcesOf } from '../case.js'
import { button, el, quiet, section } from './dom.js'
import { clustersOf, type Group, groupBy } from './groups.js'

const MAX_LISTED_GROUPS = 6

interface Panel {
  title: string
  /** Largest first. */
  groups: readonly Group[]
  /** What to say if there are no groups. */
  whenEmpty: string
}

type OnChoose = (group: Group) => void

/** A cluster has no name of its own, so it gets a label such as `A: injection, 3 sources`. */
function labelCluster(traces: readonly CaseTrace[], position: number): Group {
  const letter = String.fromCharCode('A'.charCodeAt(0) + position)
  const [leadingCategory] = groupBy(traces, ({ category }) => [category])
  const sources = new Set(traces.flatMap(sourcesOf))
  return {
    label: `${letter}: ${leadingCategory?.label}, ${plural(sources.size, 'source')}`,
    traces,
  }
}

function groupRow(group: Group, onChoose: OnChoose): HTMLElement {
  const link = button(group.label, () => onChoose(group), { class: 'link' })
  return el('li', {}, link, el('span', {}, count(group.traces.length)))
}

function drawPanel({ title, groups, whenEmpty }: Panel, onChoose: OnChoose): HTMLElement {
  if (groups.length === 0) return section(title, quiet(whenEmpty))
  const rows = groups.slice(0, MAX_LISTED_GROUPS).map((group) => groupRow(group, onChoose))
  return section(title, el('ol', { class: 'leaders' }, ...rows))
}

/** Three short lists, side by side. `onChoose` gets the group that the reader clicks on. */
export function leaders(traces: readonly CaseTrace[], onChoose: OnChoose): HTMLElement {
  const panels: Panel[] = [
    {
      title: 'Leading sources',
      groups: groupBy(traces, sourcesOf),
      whenEmpty: 'No source is on record.',
    },
    {
      title: 'Leading rules',
      groups: groupBy(traces, ({ context }) => context?.ruleIds ?? []),
      whenEmpty: 'No rule is on record.',
    },
    {
      title: 'Similar evidence',
      groups: clustersOf(traces).slice(0, MAX_LISTED_GROUPS).map(labelCluster),
      whenEmpty: 'No two analysed items are alike.',
    },
  ]
  return el('div', { class: 'columns' }, ...panels.map((panel) => drawPanel(panel, onChoose)))
}
