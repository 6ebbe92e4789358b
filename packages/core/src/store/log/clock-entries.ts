// Keeps the ages of a log's files true when the system clock jumps.
//
// Within one boot of the host, the steady clock measures every jump exactly, and a `clock` entry
// moves the files' times by as much. Between two boots nothing does, so a long span there is only
// doubted for a while, in which time a wrong clock is usually corrected.

import type { EntryOf } from '../../chain/entry.js'
import type { ClockReading, ClockReference, LogState } from '../../chain/state-shape.js'
import { CLOCK_TOLERANCE_MS } from '../files/moment.js'
import { FILES_PER_AGE_LIMIT } from './file-limits.js'
import type { LogWriter } from './log-writer.js'

/** The longest that an unmeasured span is left out of ages. */
const MAX_DOUBT_MS = 86_400_000

type ClockChange = Pick<EntryOf<'clock'>, 'clock' | 'jumpMs' | 'after'>
type Span = NonNullable<ClockReference['unmeasured']>

function lengthOf(span: Span): number {
  return span.to - span.from
}

/** The latest time that any of the log's files has. */
export function latestTime(state: LogState): number {
  return state.chain.reduce((latest, file) => Math.max(latest, file.lastTime), 0)
}

/** Leaves out the fields that say nothing, so that they are not stored. */
function referenceOf(
  { boot, bootedAt }: ClockReading,
  unmeasured: Span | undefined,
  jumpedMs: number,
): ClockReference {
  const reference: ClockReference = { boot, bootedAt }
  if (unmeasured !== undefined) reference.unmeasured = unmeasured
  if (Math.abs(jumpedMs) > CLOCK_TOLERANCE_MS) reference.jumpedMs = jumpedMs
  return reference
}

function changeForJump(known: ClockReference, reading: ClockReading, jumpMs: number): ClockChange {
  const { unmeasured: span, jumpedMs = 0 } = known

  // A jump back that fits in the unmeasured span corrects a clock that was wrong since the boot.
  if (span !== undefined && jumpMs < 0 && -jumpMs <= lengthOf(span)) {
    const shortened = { from: span.from, to: span.to + jumpMs }
    return { clock: referenceOf(reading, shortened, jumpedMs), jumpMs, after: span.from }
  }

  const moved = span && { from: span.from + jumpMs, to: span.to + jumpMs }
  return { clock: referenceOf(reading, moved, jumpedMs + jumpMs), jumpMs }
}

function changeForNewBoot(state: LogState, reading: ClockReading, time: number): ClockChange {
  const known = state.clock
  const latest = latestTime(state)
  // The log's times came from an earlier release or an injected clock, and are taken as they are.
  if (known === undefined) {
    return { clock: referenceOf(reading, undefined, Math.min(0, time - latest)), jumpMs: 0 }
  }
  if (time < latest - CLOCK_TOLERANCE_MS) return changeForJump(known, reading, time - latest)

  // A clock that had been set back, and is now as far ahead again, was wrong in between.
  const { unmeasured: earlier, jumpedMs = 0 } = known
  const setBackMs = Math.max(0, -jumpedMs)
  const jumpMs = time - latest >= setBackMs ? setBackMs : 0
  const span = { from: latest + jumpMs, to: Math.max(latest, time) }

  // A second boot with the same wrong clock must not end the doubt about the first.
  const keepsEarlier =
    earlier !== undefined && time - earlier.to < MAX_DOUBT_MS && lengthOf(earlier) > lengthOf(span)
  return { clock: referenceOf(reading, keepsEarlier ? earlier : span, jumpedMs + jumpMs), jumpMs }
}

function changeOf(state: LogState, reading: ClockReading, time: number): ClockChange | undefined {
  const known = state.clock
  if (known?.boot !== reading.boot) return changeForNewBoot(state, reading, time)

  const jumpMs = reading.bootedAt - known.bootedAt
  return Math.abs(jumpMs) > CLOCK_TOLERANCE_MS ? changeForJump(known, reading, jumpMs) : undefined
}

/**
 * Appends a `clock` entry if the log does not agree with this reading, which was taken at
 * `writer.time`. Call it before any other entry gets that time.
 */
export function followClock(writer: LogWriter, reading: ClockReading | undefined): void {
  const change = reading && changeOf(writer.state, reading, writer.time)
  if (change !== undefined) writer.append({ type: 'clock', ...change })
}

/** As `followClock`, but a log that has no `clock` entry gets none, and so keeps its format. */
export function followKnownClock(writer: LogWriter, reading: ClockReading | undefined): void {
  const known = writer.state.clock
  if (known === undefined || reading === undefined) return

  // Where boots have no names, each process would otherwise add an entry of its own.
  const differs = Math.abs(reading.bootedAt - known.bootedAt) > CLOCK_TOLERANCE_MS
  if (differs) followClock(writer, reading)
}

/**
 * How much of the time that seems to have passed is left out of ages at `time`, under this age
 * limit. A short span is believed at once, since a file can outlive its limit by as much anyway.
 */
export function doubtedMs(state: LogState, time: number, maxAgeMs: number): number {
  const span = state.clock?.unmeasured
  if (span === undefined) return 0

  const slackMs = maxAgeMs / FILES_PER_AGE_LIMIT
  const isRecent = time - span.to < Math.min(slackMs, MAX_DOUBT_MS)
  return isRecent && lengthOf(span) > slackMs ? lengthOf(span) : 0
}
