// One placing or releasing of a hold, and its part in the store.

import type { Note } from '@tracehound/core/format'
import { noteOf, type Selector, type Store } from '@tracehound/core/store'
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

  constructor(action: HoldAction, flags: HoldFlags) {
    this.action = action
    this.flags = flags
    this.selector = selectorOf(flags)
    this.store = storeOf(flags)
    this.note = noteOf(flags.reason)
  }

  /** Records the change in each log that has matching records, and returns the exit code. */
  applyToStore(): Promise<number> {
    const { store, flags } = this
    return withReader(store, flags, async ({ logs }) => {
      for (const log of logs) {
        const { files, captures } = log.selectForHold(this.selector)
        if (files.length > 0) {
          const operator = store.operator(requireSigner(store, flags), this.note)
          await operator[this.action](log.id, files)
        }
        this.totals.captures += captures
      }
    })
  }
}
