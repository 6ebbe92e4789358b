// One trace, with its sightings and custody, for people.

import type { Listing } from '../query/listing.js'
import { tableLines } from './table.js'
import { bytesText, isoTime, plural } from './words.js'

export interface Detailed extends Listing {
  sightings?: { traceId: string; time: number; ip: string }[]
  custody?: {
    type: string
    time: number
    origin: string
    index: number
    actor?: string | undefined
    reason?: string | undefined
  }[]
}

function analysisRows({ analysis }: Listing): [string, string | undefined][] {
  if (analysis?.status !== 'completed')
    return [['analysis', analysis ? `failed (${analysis.reason})` : 'none']]
  const { sha256, entropy, contentType, layers, limited, indicators, custom } = analysis
  return [
    ['sha256', sha256],
    ['entropy', `${entropy} bits a byte`],
    [
      'content',
      `${contentType.detected}${contentType.mismatch ? `, declared as ${contentType.declared}` : ''}`,
    ],
    ['layers', [...layers, ...(limited ? ['(a limit was reached)'] : [])].join(', ')],
    ...Object.entries(indicators).map(([name, list]): [string, string] => [name, list.join(' ')]),
    ...Object.entries(custom ?? {}).map(([name, value]): [string, string] => [
      name,
      JSON.stringify(value),
    ]),
  ]
}

export function detailLines(listing: Detailed): string[] {
  const { source, sightings = [], custody = [], sightingCount } = listing
  const facts: [string, string | null | undefined][] = [
    ['trace id', listing.traceId],
    ['signature', listing.signature],
    ['time', isoTime(listing.time)],
    ['threat', `${listing.category}, ${listing.severity}`],
    [
      'state',
      `${listing.state}${listing.held ? ', held' : ''}${listing.encrypted ? ', encrypted' : ''}`,
    ],
    ['size', `${bytesText(listing.size)}${listing.truncated ? ', truncated' : ''}`],
    ...listing.notes.map((note): [string, string] => ['note', note]),
    ['source', source.ip && `${source.ip}${source.peer ? ` through ${source.peer}` : ''}`],
    ['user agent', source.userAgent],
    ['provider', listing.provider],
    ['rules', listing.ruleIds.join(', ')],
    ['request id', listing.requestId],
    ...Object.entries(listing.provenance ?? {}).map(([name, value]): [string, string] => [
      `  ${name}`,
      String(value),
    ]),
    ...analysisRows(listing),
    ['entry', `${listing.index} of ${listing.origin}`],
  ]
  const section = (title: string, rows: string[][]): string[] =>
    rows.length > 0 ? ['', title, ...tableLines(rows).map((line) => `  ${line}`)] : []
  return [
    ...tableLines(facts.filter((fact): fact is [string, string] => Boolean(fact[1]))),
    ...section(
      plural(sightingCount ?? 0, 'sighting'),
      sightings.map(({ time, ip, traceId }) => [isoTime(time), ip, traceId]),
    ),
    ...section(
      'custody',
      custody.map(({ time, type, index, actor, reason }) => [
        isoTime(time),
        type,
        `entry ${index}`,
        [actor && `by ${actor}`, reason].filter(Boolean).join(': '),
      ]),
    ),
  ]
}
