// A log with the holds that are on it, and the questions that planning asks of the two.

import type { FileRanges, Runs } from '../../chain/entry.js'
import { FORMAT_1_HOLD, holdsOn, UNSIGNED_HOLD } from '../../chain/holds.js'
import { runsOverlap } from '../../chain/runs.js'
import type { FileHold, LogState } from '../../chain/state-shape.js'
import type { HoldSelection, Selector, StoredLog } from '../reading.js'

/** What one hold covers in one vault file. */
export interface PlacedHold extends FileHold {
  file: number
}

/** One past change of a hold in one vault file. */
export interface HoldEvent extends PlacedHold {
  action: 'hold' | 'release'
  time: number
}

/** A log, and the holds that are in force on it. */
export interface HeldLog {
  log: StoredLog
  holds: readonly PlacedHold[]
  /** How the holds came about, oldest first. By default that is read from the log's chain. */
  history?: readonly HoldEvent[]
}

/** A log, with what a selector chooses there. */
export interface SelectedLog extends HeldLog {
  selection: HoldSelection
}

/** The holds that a log's chain records. */
export function holdsInState({ vault }: LogState): PlacedHold[] {
  return vault.flatMap((file) => holdsOn(file).map((hold) => ({ ...hold, file: file.id })))
}

/** The past changes of the holds, oldest first. */
export function* historyOf({ log, history }: HeldLog): Generator<HoldEvent> {
  if (history !== undefined) return yield* history
  for (const entry of log.entries({ types: ['hold', 'release'] })) {
    if (entry.type !== 'hold' && entry.type !== 'release') continue
    const { type: action, hold: id = FORMAT_1_HOLD, time, file, ranges, chosen = [] } = entry
    yield { action, id, time, file, ranges, chosen }
  }
}

/** The ranges in the file that has this id. */
export function rangesOf(files: readonly FileRanges[], id: number): Runs {
  return files.find(({ file }) => file === id)?.ranges ?? []
}

/** These two gather many orders, and do not say which traces each was for. */
export function isUndivided(id: string): boolean {
  return id === FORMAT_1_HOLD || id === UNSIGNED_HOLD
}

/** Whether the hold was placed for any trace that the selector itself matches. */
export function isForMatches(hold: PlacedHold, { matched }: HoldSelection): boolean {
  const chosen = isUndivided(hold.id) ? hold.ranges : hold.chosen
  return runsOverlap(chosen, rangesOf(matched, hold.file))
}

/** The ids of the holds that pass the test, each once. */
export function idsWhere(
  logs: readonly SelectedLog[],
  test: (hold: PlacedHold, selection: HoldSelection) => boolean,
): string[] {
  const found = logs.flatMap(({ holds, selection }) =>
    holds.filter((hold) => test(hold, selection)),
  )
  return [...new Set(found.map(({ id }) => id))]
}

/** The logs, each with what the selector chooses there. */
export function selectIn(logs: readonly HeldLog[], selector: Selector): SelectedLog[] {
  return logs.map((each) => ({ ...each, selection: each.log.selectForHold(selector) }))
}
