// Lays out a case that passed its check, from the totals at the top to the checkpoints at the end.

import { toBase64 } from '@tracehound/core/format'
import { count, shortTime } from '../../output/words.js'
import { type Case, sourcesOf, spanOf } from '../case.js'
import { el, type Fact, facts, quiet, section, table } from './dom.js'
import { gapTable } from './gap-table.js'
import { leaders } from './leaders.js'
import { sightingTable } from './sighting-table.js'
import { timeline } from './timeline.js'
import { TraceList } from './trace-list.js'

/** The line under the page's title: the case's span of time, and who exported it, when and why. */
export function subtitle(content: Case): HTMLElement {
  const { sealedBy, sealNote } = content
  const { from, to } = spanOf(content)

  let text = `${shortTime(from)} to ${shortTime(to)} UTC`
  if (sealedBy) text += `. Exported ${shortTime(sealedBy.time)}`
  if (sealNote) text += ` by ${sealNote.actor}`
  if (sealNote?.reason) text += `: ${sealNote.reason}`
  return el('p', {}, text)
}

function figure(value: number, label: string): HTMLElement {
  return el('p', {}, el('strong', {}, count(value)), label)
}

function totals(content: Case): HTMLElement {
  const { captures, traces, sightings, sightingsWithoutCapture, gaps } = content
  const inGaps = gaps.reduce((sum, gap) => sum + gap.entry.count, 0)
  const sources = new Set(traces.flatMap(sourcesOf))
  for (const { ip } of sightingsWithoutCapture) sources.add(ip)
  return el(
    'div',
    { class: 'figures' },
    figure(captures.length, 'captured'),
    figure(sightings.length, 'seen again'),
    figure(inGaps, 'counted in gaps'),
    figure(sources.size, 'sources'),
  )
}

function withoutCapture({ sightingsWithoutCapture }: Case): HTMLElement[] {
  if (sightingsWithoutCapture.length === 0) return []
  const explanation = quiet('These requests repeated bytes that were removed before this export.')
  return [section('Sightings without bytes', explanation, sightingTable(sightingsWithoutCapture))]
}

function whatWasChecked({ entries, checkpoints, keys }: Case): HTMLElement {
  const explanation =
    `Each of the ${count(entries)} entries is in the Merkle tree of a checkpoint below, ` +
    'and each record has the hash that its entry gives. ' +
    'That shows what the server recorded, not that a detector was right. ' +
    "A capture's repeats beyond the first 100 are listed only if the export's filters chose them."
  const logRows = checkpoints.map(({ origin, size, root }) => [
    origin,
    count(size),
    el('code', {}, toBase64(root)),
  ])
  const keyFacts = keys.map((key): Fact => ['Key named by this file', el('code', {}, key)])

  return section(
    'What was checked',
    quiet(explanation),
    table(['Log', 'Entries', 'Root hash'], logRows),
    facts(keyFacts),
  )
}

/** All that the page shows below the result of the check. */
export function caseReport(content: Case): HTMLElement {
  const list = new TraceList(content.traces)
  return el(
    'div',
    {},
    totals(content),
    timeline(content),
    leaders(content.traces, (group) => list.showOnly(group)),
    gapTable(content.gaps),
    list.element,
    ...withoutCapture(content),
    whatWasChecked(content),
  )
}
