// Decides which holds a release means when it names no case.

import { runsOverlap } from '../../chain/runs.js'
import type { Selector } from '../reading.js'
import {
  type HeldLog,
  type HoldEvent,
  historyOf,
  idsWhere,
  isForMatches,
  rangesOf,
  type SelectedLog,
  selectIn,
} from './held-log.js'
import { flagPrefixOf, idPrefixOf, isCaseHold } from './hold-id.js'

/** The holds with no case on the traces that a selector matches, in a store or in the archive. */
export interface HoldSurvey {
  /** Those that are in force, and were placed for these traces. */
  ids: string[]
  /** All past changes on these traces. */
  events: HoldEvent[]
}

/** Their times never fall, so that a clock that was set back cannot change their order. */
function eventsOnMatches(log: SelectedLog): HoldEvent[] {
  const events: HoldEvent[] = []
  for (const event of historyOf(log)) {
    const matched = rangesOf(log.selection.matched, event.file)
    if (!runsOverlap(event.ranges, matched) && !runsOverlap(event.chosen, matched)) continue
    events.push({ ...event, time: Math.max(event.time, events.at(-1)?.time ?? 0) })
  }
  return events
}

/** The survey of logs in which the selection has been made already. */
export function surveyOf(logs: readonly SelectedLog[]): HoldSurvey {
  const ids = idsWhere(logs, isForMatches).filter((id) => !isCaseHold(id))
  return { ids, events: logs.flatMap(eventsOnMatches) }
}

/** What a release in the other place must know of these logs. */
export function surveyHolds(logs: readonly HeldLog[], selector: Selector): HoldSurvey {
  return surveyOf(selectIn(logs, selector))
}

/** The holds that had been placed already when one with this prefix was last released. */
function passedOverBefore(events: readonly HoldEvent[], prefix: string): string[] {
  const last = events.findLastIndex(
    ({ action, id }) => action === 'release' && id.startsWith(prefix),
  )
  return events.slice(0, last + 1).flatMap(({ action, id }) => (action === 'hold' ? [id] : []))
}

/**
 * The holds with no case that the same flag placed for these traces, if possible with the same time,
 * or else that any flag did. A release that is run again must not go on to those that it left the
 * first time.
 */
export function idsToRelease(surveys: readonly HoldSurvey[], selector: Selector): string[] {
  const events = surveys.flatMap((survey) => survey.events).sort((a, b) => a.time - b.time)
  let ids = [...new Set(surveys.flatMap((survey) => survey.ids))]
  // The two prefixes differ only for a hold by time.
  for (const prefix of [idPrefixOf(selector), flagPrefixOf(selector)]) {
    const placedAlike = ids.filter((id) => id.startsWith(prefix))
    if (placedAlike.length > 0) return placedAlike

    const passedOver = passedOverBefore(events, prefix)
    ids = ids.filter((id) => !passedOver.includes(id))
  }
  return ids
}
