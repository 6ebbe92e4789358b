// Shows one trace in full: its context, analysis, custody, sightings and bytes.

import { bytesText, isoTime } from '../../output/words.js'
import type { CaseTrace, CustodyStep } from '../case.js'
import { type Child, el, type Fact, facts, table } from './dom.js'
import { evidenceView } from './evidence-view.js'
import { sightingTable } from './sighting-table.js'

/** What a reader is told for each type of entry in a trace's custody. */
const STEP_LABELS: Record<string, string> = {
  capture: 'Captured',
  sighting: 'Seen again',
  evict: 'Left memory; still on disk',
  expire: 'Expired from memory; still on disk',
  reveal: 'Revealed',
  export: 'Exported',
  hold: 'Put on hold',
  release: 'Hold released',
  erase: 'Erased',
  drop: 'Removed from disk',
}

function contextFacts({ context, signature, size }: CaseTrace): Fact[] {
  const sizeNote = context?.truncated ? ', not the whole request' : ''
  const detector = [context?.provider, context?.requestId].filter(Boolean)
  const provenance = Object.entries(context?.provenance ?? {}).map((pair) => pair.join(' '))
  return [
    ['Trace id', context?.id],
    ['Signature', signature],
    ['Size', bytesText(size) + sizeNote],
    ['Notes', context?.notes?.join('; ')],
    ['Through', context?.peer],
    ['User agent', context?.userAgent],
    ['Detector', detector.join(', request ')],
    ['Provenance', provenance.join('; ')],
  ]
}

function analysisFacts({ analysis }: CaseTrace): Fact[] {
  if (analysis === undefined) return []
  if (analysis.status === 'failed') return [['Analysis', `failed: ${analysis.reason}`]]

  const { detected, declared, mismatch } = analysis.contentType
  let contentType = detected === 'empty' ? 'no body' : detected
  if (mismatch) contentType += `, declared as ${declared}`
  return [
    ['Content', `${contentType}; entropy ${analysis.entropy} bits a byte`],
    ['Encodings', analysis.layers.join(', ')],
    ['Indicators', Object.values(analysis.indicators).flat().join('  ')],
  ]
}

function custodyRow({ origin, entry, note, isUnsigned }: CustodyStep): Child[] {
  const whoAndWhy = [isUnsigned && 'Unsigned order', note?.actor, note?.case, note?.reason]
    .filter(Boolean)
    .join(': ')
  return [isoTime(entry.time), STEP_LABELS[entry.type], whoAndWhy, `${entry.index} of ${origin}`]
}

function custodyPart({ custody }: CaseTrace): HTMLElement[] {
  const steps = [...custody].sort((a, b) => a.entry.time - b.entry.time)
  return [el('h3', {}, 'Custody'), table(['Time', 'Step', 'By', 'Entry'], steps.map(custodyRow))]
}

function sightingsPart({ sightings }: CaseTrace): HTMLElement[] {
  if (sightings.length === 0) return []
  return [el('h3', {}, 'Seen again'), sightingTable(sightings)]
}

/** What appears under a trace's row in the list when the reader opens it. */
export function traceDetail(trace: CaseTrace): HTMLElement {
  return el(
    'div',
    { class: 'detail' },
    facts([...contextFacts(trace), ...analysisFacts(trace)]),
    ...custodyPart(trace),
    ...sightingsPart(trace),
    el('h3', {}, 'Evidence'),
    ...evidenceView(trace),
  )
}
