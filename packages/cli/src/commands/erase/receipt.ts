// Prints what an erasure did, or in a dry run what it would do.

import type { Receipt } from '@tracehound/core/store'
import { report } from '../../output/streams.js'
import { tableLines } from '../../output/table.js'
import {
  bytesText,
  checkpointLines,
  count,
  isoTime,
  plural,
  shortTime,
  tracesText,
} from '../../output/words.js'
import type { Counts } from './counts.js'
import type { Erasure } from './erasure.js'
import { type ErasedTraces, furtherCountsOf, type ListedTrace } from './findings.js'
import { type Unreached, unreachedBy } from './unreached.js'

const MAX_SOURCES_SHOWN = 10
const MAX_TRACES_SHOWN = 100
const HEADINGS = ['TRACE ID', 'KIND', 'TIME (UTC)', 'SOURCE', '']

function countsText(counts: Counts): string {
  return `${tracesText(counts)}, in ${plural(counts.records, 'record')}`
}

function otherSourcesLines({ otherTraces, otherSources }: ErasedTraces): string[] {
  if (otherTraces === 0) return []
  const shown = [...otherSources].slice(0, MAX_SOURCES_SHOWN)
  const sources = shown.map(([ip, traces]) => `${ip ?? '(encrypted)'} (${count(traces)})`)
  if (otherSources.size > shown.length) sources.push('and more')
  return [
    `In all, ${plural(otherTraces, 'sighting')} that did not match repeated the same bytes, from ${sources.join(', ')}`,
  ]
}

function findingLines(erasure: Erasure): string[] {
  const { flags, inStore, inArchive, archiveText, traces } = erasure
  const verb = flags.dryRun ? 'Would erase' : 'Erased'
  const { notes, unreadableBytes, leftovers } = furtherCountsOf(erasure.further)

  const lines = [`${verb}: ${countsText(inStore)}`, ...otherSourcesLines(traces)]
  if (notes > 0) lines.push(`${verb} from free text: the mentions in ${plural(notes, 'note')}`)
  if (unreadableBytes > 0)
    lines.push(`${verb} in damaged logs: ${bytesText(unreadableBytes)} whose entries are lost`)
  if (leftovers > 0) lines.push(`${verb} of what crashes left: ${plural(leftovers, 'file')}`)
  if (flags.archive) {
    const andNotes = archiveText.erased > 0 ? `, and ${plural(archiveText.erased, 'note')}` : ''
    lines.push(`${verb} in the archive: ${countsText(inArchive)}${andNotes}`)
  }
  return lines
}

function unreachedLines(unreached: readonly Unreached[]): string[] {
  const details = [
    ...unreached.map(({ detail }) => detail),
    'any copy of the store that was made with other tools',
  ]
  return ['', 'Not reached:', ...details.map((detail) => `  ${detail}`)]
}

function traceRow({ traceId, kind, time, source, matches }: ListedTrace): string[] {
  const when = time === null ? '-' : shortTime(time)
  return [traceId ?? '(unreadable)', kind, when, source.ip ?? '-', matches ? '' : 'repeats a match']
}

/** Other sources' traces come first, because they are the ones that the user may not expect. */
function traceLines({ listed, count: total }: ErasedTraces): string[] {
  if (total === 0) return []
  const sorted = listed.toSorted((a, b) => Number(a.matches) - Number(b.matches))
  const lines = tableLines([HEADINGS, ...sorted.slice(0, MAX_TRACES_SHOWN).map(traceRow)])
  if (total > MAX_TRACES_SHOWN) lines.push(`and ${count(total - MAX_TRACES_SHOWN)} more`)
  return ['', ...lines]
}

function recordLines({ entries, checkpoint }: Receipt): string[] {
  const heading = `Recorded in entries ${entries[0]} to ${entries.at(-1)}, under:`
  return ['', heading, ...checkpointLines(checkpoint)]
}

/** The fields of the JSON that a dry run and a receipt share. */
function findingFields(erasure: Erasure, unreached: readonly Unreached[]): object {
  const { flags, inStore, inArchive, traces } = erasure
  return {
    ...inStore,
    archive: flags.archive && { ...inArchive, notes: erasure.archiveText.erased },
    ...furtherCountsOf(erasure.further),
    otherSources: [...traces.otherSources].map(([ip, sightings]) => ({ ip, count: sightings })),
    unreached,
  }
}

export function reportDryRun(erasure: Erasure): Promise<void> {
  const { flags, traces } = erasure
  const unreached = unreachedBy(erasure)
  const moreTraces = traces.count - traces.listed.length
  const json = {
    dryRun: true,
    ...findingFields(erasure, unreached),
    traces: traces.listed,
    moreTraces,
  }
  const lines = [...findingLines(erasure), ...traceLines(traces), ...unreachedLines(unreached)]
  return report(flags, json, 'Dry run: nothing was changed.', ...lines)
}

export function reportErasure(erasure: Erasure): Promise<void> {
  const { flags, receipts } = erasure
  const { reason } = flags
  const time = Date.now()
  const unreached = unreachedBy(erasure)
  const recorded = receipts.map(({ checkpoint, entries }) => {
    const [origin] = checkpoint.split('\n')
    return { origin, entries, checkpoint }
  })
  return report(
    flags,
    { time, reason, ...findingFields(erasure, unreached), recorded },
    `Erasure receipt, ${isoTime(time)}`,
    `Reason: ${reason}`,
    ...findingLines(erasure),
    ...unreachedLines(unreached),
    ...receipts.flatMap(recordLines),
  )
}
