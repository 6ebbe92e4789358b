// Lists sightings, each with its own time, source and verdict.

import { isoTime } from '../../output/words.js'
import type { CaseSighting } from '../case.js'
import { type Child, table } from './dom.js'

const HEADINGS = ['Time', 'Source', 'Trace id', 'Severity', 'Detector', 'Rules']

function rowOf({ time, ip, id, severity, provider, ruleIds }: CaseSighting): Child[] {
  return [isoTime(time), ip, id, severity, provider, ruleIds?.join(', ')]
}

/** One row for each, in the order given. */
export function sightingTable(sightings: readonly CaseSighting[]): HTMLElement {
  return table(HEADINGS, sightings.map(rowOf))
}
