// Works out what placing or releasing a hold changes in each log. It only reads, and is given the
// holds that are in force, so it serves a store and the archive alike.

import type { FileRanges } from '../../chain/entry.js'
import { intersectRuns, runsOverlap, subtractRuns } from '../../chain/runs.js'
import type { HoldRanges } from '../../store/orders/order.js'
import type { HoldSelection, Selector, StoredLog } from '../reading.js'
import {
  type HeldLog,
  historyOf,
  idsWhere,
  isForMatches,
  isUndivided,
  type PlacedHold,
  rangesOf,
  type SelectedLog,
  selectIn,
} from './held-log.js'
import { caseHoldId, holdLabel, idPrefixOf, isCaseHold, newHoldId } from './hold-id.js'
import { type HoldSurvey, idsToRelease, surveyOf } from './release-choice.js'

/** What is to change in one log. */
export interface LogPlan {
  log: StoredLog
  changes: Required<HoldRanges>[]
  /** The number of captures that the changes are about. */
  captures: number
}

/** What `hold release` was asked for. It has a name, a selector or both. */
export interface ReleaseRequest {
  /** A case's name, or the label of a hold's id. */
  name?: string | undefined
  selector?: Selector | undefined
  /** The other place, if the release is for both a store and the archive. */
  elsewhere?: HoldSurvey | undefined
}

/** What a release changes. */
export interface ReleasePlan {
  logs: LogPlan[]
  /** The labels of the holds that it leaves in force on records that it is about. */
  remaining: string[]
  /** Whether the selector matches any stored record, held or not. */
  foundAny: boolean
  /** See `Selection.found`. */
  found: Selector[]
}

/**
 * Without a case, the same flag for the same traces adds to the hold that it placed before.
 * `knownId` is for a hold that has been planned for other logs already.
 */
export function planHold(
  logs: readonly HeldLog[],
  selector: Selector,
  name: string | undefined,
  knownId?: string,
): { id: string; logs: LogPlan[]; found: Selector[] } {
  const selected = selectIn(logs, selector)
  const [earlier] = idsWhere(
    selected,
    (hold, selection) => hold.id.startsWith(idPrefixOf(selector)) && isForMatches(hold, selection),
  )
  const id = name === undefined ? (knownId ?? earlier ?? newHoldId(selector)) : caseHoldId(name)

  const plans = selected.map(({ log, selection: { files, others, captures } }) => {
    const changes = files.map(({ file, ranges }) => {
      return { file, ranges, hold: id, chosen: subtractRuns(ranges, rangesOf(others, file)) }
    })
    return { log, changes, captures }
  })
  const found = selected.flatMap(({ selection }) => selection.found)
  return { id, found, logs: plans.filter(({ changes }) => changes.length > 0) }
}

function wholeOf({ file, id, ranges, chosen }: PlacedHold): Required<HoldRanges> {
  return { file, hold: id, ranges, chosen }
}

function coveredCaptures(log: StoredLog, changes: readonly FileRanges[]): number {
  return changes.length === 0 ? 0 : log.selectForHold({ within: changes }).captures
}

/** Takes the matching traces out of one hold, and with them all that its other traces do not need. */
function releaseMatches(
  { log, holds, selection }: SelectedLog,
  id: string,
): Required<HoldRanges>[] {
  const parts = holds.filter((hold) => hold.id === id)
  if (!parts.some((part) => isForMatches(part, selection))) return []

  let needed: readonly FileRanges[] = []
  if (!isUndivided(id)) {
    const within = parts.map(({ file, chosen }) => {
      return { file, ranges: subtractRuns(chosen, rangesOf(selection.matched, file)) }
    })
    needed = log.selectForHold({ within }).files
    if (needed.length === 0) return parts.map(wholeOf)
  }

  const changes = parts.map((part) => {
    const selected = intersectRuns(part.ranges, rangesOf(selection.files, part.file))
    const kept = rangesOf(needed, part.file)
    // A released trace can stay held, because another trace of this hold has the same bytes. Its
    // context then leaves `chosen`, so that it is freed when that other trace is released.
    const stillChosen = subtractRuns(kept, rangesOf(selection.matched, part.file))
    const chosen = intersectRuns(part.chosen, subtractRuns(selected, stillChosen))
    return { file: part.file, hold: id, ranges: subtractRuns(selected, kept), chosen }
  })
  return changes.filter(({ ranges, chosen }) => ranges.length + chosen.length > 0)
}

function wasReleasedBefore(log: SelectedLog): boolean {
  for (const { action, file, ranges } of historyOf(log)) {
    if (action !== 'release') continue
    if (runsOverlap(ranges, rangesOf(log.selection.matched, file))) return true
  }
  return false
}

/**
 * A listing shows a held sighting under its capture, whose id people then give to release it. That
 * is honoured where it can mean only one hold, and is not the repetition of an earlier release.
 */
function releaseByCaptureId(logs: readonly SelectedLog[]): LogPlan[] {
  const covers = (hold: PlacedHold, { matched }: HoldSelection): boolean =>
    runsOverlap(hold.ranges, rangesOf(matched, hold.file))
  const [id, ...more] = idsWhere(logs, covers)
  const isCapture = logs.some(({ selection }) => selection.matchedCaptures > 0)
  if (id === undefined || more.length > 0 || isCaseHold(id) || !isCapture) return []
  if (logs.some(wasReleasedBefore)) return []

  return logs.map((each) => {
    const selection = { ...each.selection, matched: each.selection.files }
    return planOf(each.log, releaseMatches({ ...each, selection }, id))
  })
}

function planOf(log: StoredLog, changes: Required<HoldRanges>[]): LogPlan {
  const touched = changes.flatMap(({ file, ranges, chosen }) => [
    { file, ranges },
    { file, ranges: chosen },
  ])
  return { log, changes, captures: coveredCaptures(log, touched) }
}

function idNamed(logs: readonly HeldLog[], name: string): string {
  const ids = logs.flatMap(({ holds }) => holds.map(({ id }) => id))
  const ofCase = caseHoldId(name)
  return ids.includes(ofCase) ? ofCase : (ids.find((id) => holdLabel(id) === name) ?? ofCase)
}

function releaseSelected(logs: readonly SelectedLog[], request: ReleaseRequest): LogPlan[] {
  const selector = request.selector as Selector
  const { name, elsewhere = { ids: [], events: [] } } = request
  const ids =
    name === undefined ? idsToRelease([surveyOf(logs), elsewhere], selector) : [idNamed(logs, name)]
  if (ids.length === 0 && 'traceId' in selector) return releaseByCaptureId(logs)
  return logs.map((each) =>
    planOf(
      each.log,
      ids.flatMap((id) => releaseMatches(each, id)),
    ),
  )
}

/** The ids of the holds that still cover any of these records once the plan is carried out. */
function remainingOn(
  { holds }: HeldLog,
  { changes }: LogPlan,
  about: readonly FileRanges[],
): string[] {
  const stays = ({ id, file, ranges }: PlacedHold): boolean => {
    const lifted = changes.find((change) => change.hold === id && change.file === file)?.ranges
    return runsOverlap(subtractRuns(ranges, lifted ?? []), rangesOf(about, file))
  }
  return holds.filter(stays).map(({ id }) => id)
}

/** A selector alone never releases a case's hold, and no release takes a byte from another hold. */
export function planRelease(logs: readonly HeldLog[], request: ReleaseRequest): ReleasePlan {
  const selected = request.selector && selectIn(logs, request.selector)
  let plans: LogPlan[]
  if (selected) {
    plans = releaseSelected(selected, request)
  } else {
    const id = idNamed(logs, request.name as string)
    plans = logs.map(({ log, holds }) =>
      planOf(log, holds.filter((hold) => hold.id === id).map(wholeOf)),
    )
  }

  const remaining = logs.flatMap((each, at) => {
    // A release by a capture's id that is not honoured has no plans.
    const plan = plans[at] ?? planOf(each.log, [])
    return remainingOn(each, plan, selected?.[at]?.selection.matched ?? plan.changes)
  })
  const foundAny = selected?.some(({ selection }) => selection.records > 0) ?? false
  return {
    foundAny,
    found: selected?.flatMap(({ selection }) => selection.found) ?? [],
    logs: plans.filter(({ changes }) => changes.length > 0),
    remaining: [...new Set(remaining)].map(holdLabel),
  }
}
