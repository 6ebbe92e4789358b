// One placing or releasing of a hold, and its part in the store.

import { IntegrityError, type Note } from '@tracehound/core/format'
import {
  noteOf,
  type Selection,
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

/** A second attempt is nearly always enough, because the oldest matches are held by then. */
const MAX_ATTEMPTS = 3

/** What the user asked for, checked, and how many captures it has covered so far. */
export class HoldChange {
  readonly action: HoldAction
  readonly flags: HoldFlags
  readonly selector: Selector
  readonly store: Store
  /** The captures covered in the store, and those covered in the archive. */
  readonly totals: { captures: number; archived: number } = { captures: 0, archived: 0 }
  private readonly note: Note
  /** Set if retention removed chosen records before the hold was in place. */
  private wasOvertaken = false

  constructor(action: HoldAction, flags: HoldFlags) {
    this.action = action
    this.flags = flags
    this.selector = selectorOf(flags)
    this.store = storeOf(flags)
    this.note = noteOf(flags.reason)
  }

  /**
   * Records the change in each log that has matching records, and returns the exit code. A hold
   * that retention has overtaken is placed again, so that it counts only what it protects.
   */
  async applyToStore(): Promise<number> {
    let exitCode = await this.attempt()
    for (let attempts = 1; this.wasOvertaken && attempts < MAX_ATTEMPTS; attempts++) {
      exitCode = await this.attempt()
    }
    if (this.wasOvertaken) {
      say('tracehound: retention is removing matches, so fewer may be held than are counted')
    }
    return exitCode
  }

  private attempt(): Promise<number> {
    const { store, flags } = this
    this.totals.captures = 0
    this.wasOvertaken = false
    return withReader(store, flags, async ({ logs }) => {
      for (const log of logs) await this.applyToLog(log)
    })
  }

  private async applyToLog(log: StoredLog): Promise<void> {
    const { files, captures } = log.selectForHold(this.selector)
    if (files.length === 0) return

    const operator = this.store.operator(requireSigner(this.store, this.flags), this.note)
    try {
      await operator[this.action](log.id, files)
      this.totals.captures += captures
      if (this.action === 'hold' && this.hasLostAny(log, files)) this.wasOvertaken = true
    } catch (error) {
      if (!(error instanceof IntegrityError && log.isDamaged)) throw error
      say(
        `tracehound: log ${log.id} is too damaged to record the ${this.action} of ` +
          `${plural(captures, 'capture')}. Retention leaves that log alone; "erase" does not.`,
      )
    }
  }

  /** Whether any of the files has been dropped or emptied since the log was read. */
  private hasLostAny(log: StoredLog, files: Selection['files']): boolean {
    const idsOfWholeFiles = ({ state }: StoredLog['committed']): Set<number> =>
      new Set(state.vault.filter(({ emptied }) => !emptied).map(({ id }) => id))
    const before = idsOfWholeFiles(log.committed)
    const after = idsOfWholeFiles(this.store.committed(log.id))
    return files.some(({ file }) => before.has(file) && !after.has(file))
  }
}
