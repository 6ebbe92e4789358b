// Lists a store's traces. It finds the serials that may have a trace that matches, and hands them
// to pages, so that memory does not grow with the number of captures or of sightings.

import { bytesEqual } from '../../chain/bytes.js'
import type { EntryOf } from '../../chain/entry.js'
import { traceNameAt } from '../../chain/rows.js'
import type { Trace, TraceQuery } from '../reading.js'
import type { ChainFileIndex } from './chain-index.js'
import type { CheckedLog } from './checked-log.js'
import { FileSeverities } from './file-severities.js'
import { JoinedCapture } from './joined-capture.js'
import type { RecordedAccess } from './page-custody.js'
import { SerialSet } from './serial-set.js'
import { type LogSearch, TracePage } from './trace-page.js'

const PAGE_CAPTURES = 50_000

type FileTest = (file: ChainFileIndex) => boolean

/** The serials of the sightings that the chain alone does not rule out. */
function serialsOfSightings({ log, acceptsRow }: LogSearch, mayHaveTrace: FileTest): SerialSet {
  const serials = new SerialSet()
  const wantsFile: FileTest = (file) => file.hasAnyOf(['sighting']) && mayHaveTrace(file)
  for (const { entry } of log.view.links({ wantsFile })) {
    if (entry?.type !== 'sighting') continue
    for (const [row, serial] of entry.serials.entries()) {
      if (!serials.has(serial) && acceptsRow(entry, row)) serials.add(serial)
    }
  }
  return serials
}

/** A serial that may have a trace which matches, and its capture's row if the chain has that. */
interface Candidate {
  serial: number
  capture?: { entry: EntryOf<'capture'>; row: number }
}

function* candidatesOf(search: LogSearch, mayHaveTrace: FileTest): Generator<Candidate> {
  const { log, query, acceptsRow } = search
  const { acceptsEvidence = () => true } = query
  const sighted = serialsOfSightings(search, mayHaveTrace)

  for (const { entry } of log.view.links({ wantsFile: mayHaveTrace })) {
    if (entry?.type !== 'capture') continue
    for (const [row, serial] of entry.serials.entries()) {
      const mayMatch = sighted.delete(serial) || acceptsRow(entry, row)
      if (mayMatch && acceptsEvidence(entry, row)) yield { serial, capture: { entry, row } }
    }
  }

  // The serials that are left have no capture, so nothing is known of their evidence.
  if (query.acceptsEvidence) return
  for (const serial of sighted) yield { serial }
}

function* tracesOfLog(
  log: CheckedLog,
  query: TraceQuery,
  accesses: readonly RecordedAccess[],
): Generator<Trace> {
  const wanted = query.traceId === undefined ? undefined : log.searchFor(query.traceId)
  const wantedSerials = wanted && [...wanted.serials]
  const mayHaveTrace: FileTest = (file) =>
    wantedSerials?.some((serial) => file.mayNameSerials(serial, serial)) ?? true
  const acceptsRow: LogSearch['acceptsRow'] = (entry, row) => {
    if (wanted && !bytesEqual(traceNameAt(entry, row), wanted.name)) return false
    return query.acceptsRow?.(log, entry, row) ?? true
  }

  const search = { log, query, accesses, acceptsRow, severities: new FileSeverities(log) }
  let page = new TracePage(search)
  for (const { serial, capture } of candidatesOf(search, mayHaveTrace)) {
    page.add(serial, capture && new JoinedCapture(log, capture.entry, capture.row))
    if (page.size < PAGE_CAPTURES) continue
    yield* page.traces()
    page = new TracePage(search)
  }
  yield* page.traces()
}

/** See `StoreReader.traces`. */
export function* listTraces(logs: readonly CheckedLog[], query: TraceQuery): Generator<Trace> {
  const accesses = logs.flatMap((log) => log.accesses.map((entry) => ({ log, entry })))
  for (const log of logs) yield* tracesOfLog(log, query, accesses)
}
