// Says which evidence a reveal or an export gives out.

import { type EntryOf, type FileRanges, type Runs, recordOffsets } from '../chain/entry.js'
import { RangesByFile } from '../chain/ranges-by-file.js'
import { coarseRuns, extendRuns, normalizeRuns } from '../chain/runs.js'
import { MAX_SUBJECT_RANGES } from '../chain/subjects.js'
import type { Trace } from './reading.js'

/** A reveal or an export: which captures leave the store, and in what form. */
export type Access = Pick<
  EntryOf<'reveal' | 'export'>,
  'type' | 'targets' | 'format' | 'payloads' | 'digest'
>

/** What is given out of one log. */
interface Given {
  serials: Runs
  ranges: RangesByFile
}

function addTrace({ serials, ranges }: Given, trace: Trace): void {
  extendRuns(serials, trace.serial, 1)

  const capture = trace.kind === 'capture' ? trace : trace.capture
  const { entry, position } = capture?.evidenceRecord ?? trace.contextRecord
  const offsets = recordOffsets(entry.block)
  // Evidence can be empty, and a context never is.
  for (const at of new Set([capture?.row ?? position, position])) {
    ranges.add(entry.file, [offsets[at] as number, entry.block.sizes[at] as number])
  }
}

function filesOf(given: Given): FileRanges[] {
  return given.ranges.list().map(({ file, ranges }) => {
    return { file, ranges: coarseRuns(ranges, MAX_SUBJECT_RANGES) }
  })
}

/** Names traces as an access entry does: by the captures that have their bytes. */
export function accessTargetsOf(traces: Iterable<Trace>): Access['targets'] {
  const byLog = new Map<string, Given>()
  for (const trace of traces) {
    const given = byLog.get(trace.log.id) ?? { serials: [], ranges: new RangesByFile() }
    byLog.set(trace.log.id, given)
    addTrace(given, trace)
  }
  return [...byLog].map(([log, given]) => {
    return { log, serials: normalizeRuns(given.serials), files: filesOf(given) }
  })
}
