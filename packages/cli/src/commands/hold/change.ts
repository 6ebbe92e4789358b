// One placing or releasing of a hold, and its part in the store.

import { FORMAT_1_HOLD, IntegrityError, type Note } from '@tracehound/core/format'
import {
  type CommittedLog,
  caseNameOf,
  type FileRanges,
  type HeldLog,
  type HoldSurvey,
  holdsInState,
  isHoldLabel,
  isHoldNamed,
  type ListedHold,
  type LogPlan,
  listHolds,
  noteOf,
  type Operator,
  planHold,
  planRelease,
  type Receipt,
  type Selector,
  type Store,
  type StoredLog,
  surveyHolds,
} from '@tracehound/core/store'
import { badInput, EXIT } from '../../exit.js'
import { say } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { selectorIfGiven, selectorOf } from '../../query/selector.js'
import { storeOf } from '../../store/open.js'
import { orderKeysOf, sayIfUnsigned } from '../../store/order-keys.js'
import { withReader } from '../../store/read.js'
import type { HoldFlags } from './command.js'

/** Each is also the name of the operator's method that does it. */
export type HoldAction = 'hold' | 'release'

/** The logs, with the holds that their own chains record. */
export function heldLogsOf(logs: readonly StoredLog[]): HeldLog[] {
  return logs.map((log) => ({ log, holds: holdsInState(log.committed.state) }))
}

/** Whether `--case` with this name means the hold. */
export function isListedAs(hold: ListedHold, name: string): boolean {
  return isHoldNamed(hold.id, name) || hold.case === name
}

/** An erasure can leave several cases with the same listed name, and a release must lift only one. */
function onlyHoldListedAs(holds: readonly ListedHold[], name: string): ListedHold | undefined {
  const exact = holds.find(({ id }) => isHoldNamed(id, name))
  const listed = holds.filter((hold) => isListedAs(hold, name))
  if (exact !== undefined || listed.length <= 1) return exact ?? listed[0]
  const ids = listed.map(({ id }) => id).join(', ')
  throw badInput(`several cases are listed as "${name}"; give one of their ids: ${ids}`)
}

/** What the user asked for, checked, and what it has covered so far. */
export class HoldChange {
  readonly action: HoldAction
  readonly flags: HoldFlags
  /** Undefined only for the release of a whole case. */
  readonly selector: Selector | undefined
  /** The name of the case, if one was given. */
  readonly name: string | undefined
  readonly store: Store
  readonly note: Note
  /** The captures covered in the store, and those covered in the archive. */
  readonly totals: { captures: number; archived: number } = { captures: 0, archived: 0 }
  /** The id of the hold that is placed. */
  id: string | undefined
  /** Whether there was anything that the flags name, held or not. */
  foundAny = false
  /** The values of a repeated flag that match anything. */
  readonly found: Set<Selector> = new Set()
  /** Whether a release has changed any hold, even one that covers no capture any more. */
  hasReleased = false
  /** The names or ids of the holds that a release leaves on the same evidence. */
  readonly stillHeldBy: Map<string, { isCase: boolean }> = new Map()
  private readonly receipts: Receipt[] = []
  private hasOrphanedLog = false
  /**
   * For a release with no case in both a store and the archive: the holds of the one that is not
   * being planned. They are the archive's while the store is planned, and then the store's.
   */
  private elsewhere: HoldSurvey | undefined
  /** The captures counted in each log where retention removed some before the hold was in place. */
  private readonly overtaken = new Map<string, number>()

  constructor(action: HoldAction, flags: HoldFlags) {
    this.action = action
    this.flags = flags
    this.name = flags.case === undefined ? undefined : caseNameOf(flags.case)
    this.selector = action === 'hold' ? selectorOf(flags) : selectorIfGiven(flags)
    if (this.selector === undefined && this.name === undefined) {
      throw badInput('give --case, or one of --trace-id, --ip and --before')
    }
    if (action === 'hold' && this.name !== undefined && isHoldLabel(this.name)) {
      throw badInput(
        `"hold list" uses "${this.name}" for another hold, so a case cannot have that name`,
      )
    }
    this.store = storeOf(flags)
    this.note = noteOf(flags.reason)
    if (this.name !== undefined) this.note.case = this.name
  }

  /** The selector of a release that must work out which holds are meant. */
  get ambiguousSelector(): Selector | undefined {
    return this.action === 'release' && this.name === undefined ? this.selector : undefined
  }

  /** Lets the next plan, which is for the other place, choose among the holds of these logs too. */
  survey(logs: readonly HeldLog[]): void {
    const selector = this.ambiguousSelector
    if (selector !== undefined) this.elsewhere = surveyHolds(logs, selector)
  }

  /** What is to change in these logs, which may be the store's or the archive's. */
  plan(logs: readonly HeldLog[], describe: typeof listHolds = listHolds): LogPlan[] {
    return this.action === 'hold' ? this.planPlacing(logs) : this.planReleasing(logs, describe)
  }

  private planPlacing(logs: readonly HeldLog[]): LogPlan[] {
    const { name, selector } = this
    const plan = planHold(logs, selector as Selector, name, this.id)
    this.id = plan.id
    for (const part of plan.found) this.found.add(part)
    return plan.logs
  }

  private planReleasing(logs: readonly HeldLog[], describe: typeof listHolds): LogPlan[] {
    const { name, selector } = this
    // An erasure may have changed the name that is listed, and the typed one must not return.
    const listed = name === undefined ? undefined : onlyHoldListedAs(describe(logs), name)
    if (listed?.case) this.note.case = listed.case

    const plan = planRelease(logs, {
      name: listed?.id ?? name,
      selector,
      elsewhere: this.elsewhere,
    })
    for (const part of plan.found) this.found.add(part)
    const changes = plan.logs.flatMap((log) => log.changes)
    const liftsEarlierHold = changes.some(({ hold }) => hold === FORMAT_1_HOLD)
    if (selector !== undefined && liftsEarlierHold) {
      say('Release 0.1.0 kept its holds as one, so this lifts all of those on that evidence.')
    }
    this.foundAny ||= plan.foundAny
    this.hasReleased ||= plan.logs.length > 0
    if (plan.remaining.length === 0) return plan.logs

    for (const hold of describe(logs)) {
      if (!plan.remaining.includes(hold.id)) continue
      this.stillHeldBy.set(hold.case ?? hold.id, { isCase: hold.isCase })
    }
    return plan.logs
  }

  /** Records the change in each log that has matching records, and returns the exit code. */
  async applyToStore(): Promise<number> {
    const exitCode = await withReader(this.store, this.flags, async ({ logs }) => {
      const held = heldLogsOf(logs)
      const plans = this.plan(held)
      // The archive is planned next, and must know these holds as they were before the release.
      if (this.elsewhere !== undefined) this.survey(held)
      if (plans.length === 0) return
      const operator = this.store.operator(orderKeysOf(this.store, this.flags), this.note)
      for (const plan of plans) await this.applyToLog(operator, plan)
    })
    if (this.overtaken.size > 0) await this.discountRemoved()
    this.sayHowRecorded()
    return this.hasOrphanedLog ? EXIT.integrity : exitCode
  }

  private async applyToLog(operator: Operator, { log, changes, captures }: LogPlan): Promise<void> {
    try {
      this.receipts.push(await operator[this.action](log.id, changes))
      this.totals.captures += captures
      if (this.action === 'hold' && this.hasLostAny(log, changes)) {
        this.overtaken.set(log.id, captures)
      }
    } catch (error) {
      if (!(error instanceof IntegrityError && operator.isOrphaned(log.id))) throw error
      this.hasOrphanedLog = true
      const cause = log.isDamaged ? 'is too damaged' : 'is signed by another key, and so is unable'
      const cure =
        this.action === 'hold'
          ? 'Export them, because the age limit and "erase" still reach that log.'
          : '"erase" and "disk clear" pass over its holds with --lift-orphaned-holds.'
      say(
        `tracehound: log ${log.id} ${cause} to record the ${this.action} of ${plural(captures, 'capture')}. ${cure}`,
      )
    }
  }

  private sayHowRecorded(): void {
    sayIfUnsigned(this.receipts)
    const hasOldWriter = this.receipts.some(({ authority }) => authority === undefined)
    if (hasOldWriter && this.name !== undefined) {
      say(
        'An application of release 0.1.0 has placed the hold without its case. ' +
          'Repeat this command once that application has been upgraded.',
      )
    }
  }

  /** Reads the store again, so that the total counts only what the hold protects. */
  private async discountRemoved(): Promise<void> {
    let removed = 0
    await withReader(this.store, this.flags, async ({ logs }) => {
      for (const log of logs) {
        const counted = this.overtaken.get(log.id)
        if (counted === undefined) continue
        // Nothing is erased. This selection counts the matches that a hold now protects.
        const { held } = log.selectForErasure(this.selector as Selector)
        removed += Math.max(0, counted - held)
      }
    })
    if (removed === 0) return
    this.totals.captures -= removed
    say(`tracehound: retention removed ${plural(removed, 'matching capture')} before the hold`)
  }

  /** Whether any of the files has been dropped or emptied since the log was read. */
  private hasLostAny(log: StoredLog, files: readonly FileRanges[]): boolean {
    const idsOfWholeFiles = ({ state }: CommittedLog): Set<number> =>
      new Set(state.vault.filter(({ emptied }) => !emptied).map(({ id }) => id))
    const before = idsOfWholeFiles(log.committed)
    const after = idsOfWholeFiles(this.store.committed(log.id))
    return files.some(({ file }) => before.has(file) && !after.has(file))
  }
}
