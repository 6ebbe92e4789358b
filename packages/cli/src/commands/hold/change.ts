// One placing or releasing of a hold, and its part in the store.

import { IntegrityError, type Note } from '@tracehound/core/format'
import {
  type CommittedLog,
  type FileRanges,
  noteOf,
  type Selector,
  type Store,
  type StoredLog,
} from '@tracehound/core/store'
import { say } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { selectorOf } from '../../query/selector.js'
import { requireSigner, storeOf } from '../../store/open.js'
import { withReader } from '../../store/read.js'
import type { HoldFlags } from './command.js'

/** Each is also the name of the operator's method that does it. */
export type HoldAction = 'hold' | 'release'

/** What the user asked for, checked, and how many captures it has covered so far. */
export class HoldChange {
  readonly action: HoldAction
  readonly flags: HoldFlags
  readonly selector: Selector
  readonly store: Store
  /** The captures covered in the store, and those covered in the archive. */
  readonly totals: { captures: number; archived: number } = { captures: 0, archived: 0 }
  private readonly note: Note
  /** The captures counted in each log where retention removed some before the hold was in place. */
  private readonly overtaken = new Map<string, number>()

  constructor(action: HoldAction, flags: HoldFlags) {
    this.action = action
    this.flags = flags
    this.selector = selectorOf(flags)
    this.store = storeOf(flags)
    this.note = noteOf(flags.reason)
  }

  /** Records the change in each log that has matching records, and returns the exit code. */
  async applyToStore(): Promise<number> {
    const exitCode = await withReader(this.store, this.flags, async ({ logs }) => {
      for (const log of logs) await this.applyToLog(log)
    })
    if (this.overtaken.size > 0) await this.discountRemoved()
    return exitCode
  }

  private async applyToLog(log: StoredLog): Promise<void> {
    const { files, captures } = log.selectForHold(this.selector)
    if (files.length === 0) return

    const operator = this.store.operator(requireSigner(this.store, this.flags), this.note)
    try {
      await operator[this.action](log.id, files)
      this.totals.captures += captures
      if (this.action === 'hold' && this.hasLostAny(log, files)) {
        this.overtaken.set(log.id, captures)
      }
    } catch (error) {
      if (!(error instanceof IntegrityError && log.isDamaged)) throw error
      say(
        `tracehound: log ${log.id} is too damaged to record the ${this.action} of ` +
          `${plural(captures, 'capture')}. Retention leaves that log alone; "erase" does not.`,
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
        const { held } = log.selectForErasure(this.selector)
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
