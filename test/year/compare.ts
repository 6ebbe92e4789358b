// Reads the store as a responder would, and holds what it finds against the model.

import { decode } from '@msgpack/msgpack'
import type { StoredLog, StoreReader } from '../../packages/core/src/interfaces/store.ts'
import { describe, type Records, storedTraces, type Trace } from './records.ts'
import { Violation } from './violation.ts'

function compareRemoved(log: StoredLog, trace: Trace): void {
  const records = trace.evidence.isRemoved ? [trace.context, trace.evidence.place] : [trace.context]
  if (records.every((record) => log.removalOf(record) !== undefined)) return
  throw new Violation(
    'not_erased',
    `entry ${trace.removal?.index} removed ${describe(trace)}, which can still be read`,
  )
}

function compareStored(log: StoredLog, trace: Trace): void {
  const context = log.readRecord(trace.context)
  const bytes = log.readRecord(trace.evidence.place)
  if (typeof context === 'string' || typeof bytes === 'string') {
    const state = typeof context === 'string' ? context : bytes
    throw new Violation('not_stored_once', `${describe(trace)} reads as "${state}"`)
  }

  const { category } = trace.evidence
  const found = { ...(decode(context) as object), category, bytes: Buffer.from(bytes).toString() }
  for (const field of ['id', 'time', 'ip', 'provider', 'ruleIds', 'category', 'bytes'] as const) {
    if (String(found[field]) === String(trace[field])) continue
    throw new Violation('wrong_content', `${describe(trace)} has ${found[field]} as its ${field}`)
  }
  if (trace.storedSeverity !== trace.severity) {
    throw new Violation('wrong_severity', `${describe(trace)} is stored as ${trace.storedSeverity}`)
  }
}

/** Reads each of the traces, with its bytes, source, time and verdict. */
export function compareTraces(reader: StoreReader, traces: Iterable<Trace>): void {
  for (const trace of traces) {
    const log = reader.logs.find(({ id }) => id === trace.log)
    if (log === undefined) {
      throw new Violation('not_stored_once', `the log of ${describe(trace)} cannot be read`)
    }
    if (trace.removal) compareRemoved(log, trace)
    else compareStored(log, trace)
  }
}

/** A listing of the whole store has every trace that must be stored, once, and no other. */
export function compareListing(reader: StoreReader, records: Records): void {
  const unlisted = new Map(storedTraces(records).map((trace) => [trace.id, trace]))
  for (const found of reader.traces()) {
    if (found.context === undefined) continue
    const { id } = found.context
    const trace = unlisted.get(id)
    if (!trace) throw new Violation('not_stored_once', `${id} is listed once too often`)
    unlisted.delete(id)

    if (found.severity !== trace.severity) {
      throw new Violation('wrong_severity', `${describe(trace)} is listed as ${found.severity}`)
    }
    const bytes = Buffer.from(found.readEvidence()).toString()
    if (bytes !== trace.bytes || found.held !== trace.isHeld) {
      throw new Violation('wrong_content', `${describe(trace)} is listed with other bytes or hold`)
    }
  }
  for (const id of unlisted.keys()) throw new Violation('not_stored_once', `${id} is not listed`)
}
