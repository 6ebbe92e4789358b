// One erasure: what the user asked for, their consent, and its rounds over the store.

import type { Note } from '@tracehound/core/format'
import {
  type FoundNotes,
  type LogErasure,
  Mentions,
  noteOf,
  type Operator,
  type OrderKeys,
  type Receipt,
  type Selection,
  type Selector,
  type Store,
  type StoredLog,
  type StoreReader,
} from '@tracehound/core/store'
import { badInput, EXIT } from '../../exit.js'
import { confirm } from '../../output/confirm.js'
import { tracesText } from '../../output/words.js'
import { selectorOf } from '../../query/selector.js'
import { withAccessLogs } from '../../store/access-logs.js'
import { requireLogs, storeExists, storeOf } from '../../store/open.js'
import { orderKeysOf } from '../../store/order-keys.js'
import { withReader } from '../../store/read.js'
import type { EraseFlags } from './command.js'
import { addRound, type Counts, noCounts } from './counts.js'
import {
  type EarlierAccess,
  ErasedTraces,
  type FurtherFindings,
  findFurther,
  furtherCountsOf,
} from './findings.js'

/**
 * A running application may store a sighting or an analysis of a capture while that is being
 * erased, so the store is searched again until a round finds nothing, up to this many times.
 */
const MAX_ROUNDS = 3

function erasureOfNotes({ files, replacements }: FoundNotes): LogErasure {
  return { files, serials: [], replacements }
}

/** Making one checks the flags and the keys, and changes nothing. */
export class Erasure {
  readonly flags: EraseFlags
  readonly store: Store
  readonly selector: Selector
  readonly inStore: Counts = noCounts()
  readonly inArchive: Counts = noCounts()
  /** The notes, and the texts of holds, that name the person in the archive. */
  readonly archiveText: { erased: number; held: number } = { erased: 0, held: 0 }
  /** The values of a repeated flag that match anything. */
  readonly found: Set<Selector> = new Set()
  readonly traces: ErasedTraces
  /** The reveals and exports that gave out any of those traces, by their log and index. */
  readonly accesses: Map<string, EarlierAccess> = new Map()
  /** Undefined until the store has been searched. */
  further: FurtherFindings | undefined
  /** Where the chain records this erasure. */
  readonly receipts: Receipt[] = []
  /** Whether it also finished an earlier erasure, which was recorded and then interrupted. */
  resumed = false
  /** The traces in an application's memory, for which its disk has no room. */
  waitingTraces = 0
  /** The ids of the logs of which some part could not be read. */
  readonly damagedLogs: Set<string> = new Set()
  /** By log id, the captures chosen in earlier rounds, whose contexts can no longer be read. */
  private readonly chosenSerials = new Map<string, Set<number>>()
  private readonly note: Note
  private keys: OrderKeys | undefined
  private madeOperator: Operator | undefined
  private isConfirmed = false

  constructor(flags: EraseFlags) {
    const { reason = '', dryRun } = flags
    this.flags = flags
    this.store = storeOf(flags)
    this.selector = selectorOf(flags)
    this.traces = new ErasedTraces(this.selector, { mayRepeat: Boolean(flags.archive) })
    if (!dryRun && reason.trim() === '') throw badInput('--reason must say why')
    // An erasure in the archive needs only a key. It makes a store for its record.
    if (!flags.archive) requireLogs(this.store)

    // The reason stays in the store, so it must not keep the erased address there.
    const mentions = new Mentions(this.selector, { takesShortIds: true })
    this.note = { ...noteOf(reason), reason: mentions.redact(reason) }
    if (!dryRun) this.operator.requireAuthority()
  }

  /** A dry run needs no key, so none is looked for until this is first used. */
  get operator(): Operator {
    this.keys ??= orderKeysOf(this.store, this.flags)
    this.madeOperator ??= this.store.operator(this.keys, this.note)
    return this.madeOperator
  }

  /** Erases what matches in the store, if there is one, and returns the exit code. */
  async eraseInStore(): Promise<number> {
    const { store, flags } = this
    if (!storeExists(store)) return EXIT.fine
    if (!flags.dryRun) this.waitingTraces = await this.operator.prepareErasure()

    const ids = flags.liftOrphanedHolds ? store.ownLogIds() : []
    const options = {
      includesUnvouched: true,
      liftsHoldsOf: ids.filter((id) => this.operator.isOrphaned(id)),
    }
    let exitCode: number = EXIT.fine
    let mayHaveMore = true
    for (let round = 0; mayHaveMore && round < MAX_ROUNDS; round++) {
      const roundCode = await withReader(
        store,
        flags,
        async (reader) => {
          mayHaveMore = await this.eraseRound(reader, options.liftsHoldsOf)
          for (const { place } of reader.damaged) this.damagedLogs.add(place.log ?? '')
        },
        options,
      )
      if (roundCode !== EXIT.fine) exitCode = roundCode
    }
    return exitCode
  }

  /** Adds one round's selections to the counts of the store, or of the archive. */
  addSelections(counts: Counts, selections: readonly Selection[]): void {
    addRound(counts, selections)
    for (const part of selections.flatMap(({ found }) => found)) this.found.add(part)
  }

  /** Call it once the traces are known. */
  addAccesses(logs: readonly StoredLog[]): void {
    for (const access of this.traces.accessesIn(logs)) {
      this.accesses.set(`${access.origin} ${access.index}`, access)
    }
  }

  /** Throws unless the user agrees. It asks only once, when there is first something to erase. */
  async requireConsent(found: Counts, hasFurther: boolean): Promise<void> {
    if ((found.records === 0 && !hasFurther) || this.isConfirmed) return

    const { otherTraces } = this.traces
    const ofOthers = otherTraces > 0 ? `, ${otherTraces} of them from other sources,` : ''
    const andArchive = this.flags.archive ? ', and all that matches in the archive' : ''
    const andFurther = hasFurther
      ? ', with the notes and remains of crashes that may name them'
      : ''
    await confirm(
      this.flags,
      `Erase ${tracesText(found)}${ofOthers} for good${andFurther}${andArchive}?`,
    )
    this.isConfirmed = true
  }

  /** Returns whether another round may find more. */
  private async eraseRound(reader: StoreReader, liftsHoldsOf: string[]): Promise<boolean> {
    const { logs } = reader
    const selections = new Map(logs.map((log) => [log, this.select(log)]))
    this.addSelections(this.inStore, [...selections.values()])

    if (this.further !== undefined) {
      await this.requireConsent(this.inStore, false)
      this.addResult(await this.operator.erase(selections))
    } else {
      await withAccessLogs(this.store, async (accessLogs) => {
        const { selector, traces } = this
        this.further = findFurther(this.store, {
          selector,
          selections,
          accessLogs,
          damagedIds: reader.damaged.flatMap(({ place }) => place.log ?? []),
          traces,
          liftsHoldsOf,
        })
        this.addAccesses([...logs, ...accessLogs])
        if (!this.flags.dryRun) await this.eraseWithFurther(selections, this.further)
      })
    }
    return !this.flags.dryRun && [...selections.values()].some(({ records }) => records > 0)
  }

  private async eraseWithFurther(
    selections: ReadonlyMap<StoredLog, Selection>,
    further: FurtherFindings,
  ): Promise<void> {
    const hasFurther = Object.values(furtherCountsOf(further)).some((count) => count > 0)
    await this.requireConsent(this.inStore, hasFurther)

    // The notes go first, because the traces that they are found by will be gone for a second try.
    for (const notes of further.accessNotes) await this.eraseAccessNotes(notes)
    const withNotes = further.notes.filter(({ files }) => files.length > 0)
    this.addResult(
      await this.operator.erase(new Map(withNotes.map((each) => [each.log, erasureOfNotes(each)]))),
    )

    const extras = { unreadable: further.unreadable.targets, sweeps: further.leftovers.length > 0 }
    this.addResult(await this.operator.erase(selections, extras))
    this.store.removeLeftovers(further.leftovers)
  }

  /** That store has a key of its own, and in a copy its logs are signed by this store's. */
  private async eraseAccessNotes(notes: FoundNotes): Promise<void> {
    const { log, files } = notes
    if (files.length === 0) return
    const access = this.store.accessStore()
    const signer = this.keys?.signer
    const key = signer?.lineage.includes(log.committed.state.key)
      ? signer
      : access.findOrMakeSigner()
    await access.operator(key, this.note).erase(new Map([[log, erasureOfNotes(notes)]]))
  }

  private addResult({ receipts, resumed }: { receipts: Receipt[]; resumed: boolean }): void {
    this.receipts.push(...receipts)
    this.resumed ||= resumed
  }

  private select(log: StoredLog): Selection {
    const serials = this.chosenSerials.get(log.id) ?? new Set()
    this.chosenSerials.set(log.id, serials)
    return log.selectForErasure(this.selector, serials, (trace) => this.traces.add(log.id, trace))
  }
}
