// One erasure: what the user asked for, their consent, and its rounds over the store.

import { canonicalAddress } from '@tracehound/core/adapter'
import {
  noteOf,
  type Operator,
  type Receipt,
  type Selection,
  type Selector,
  type Store,
  type StoredLog,
} from '@tracehound/core/store'
import { badInput, EXIT } from '../../exit.js'
import { confirm } from '../../output/confirm.js'
import { say } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { selectorOf } from '../../query/selector.js'
import { requireLogs, requireSigner, storeExists, storeOf } from '../../store/open.js'
import { withReader } from '../../store/read.js'
import type { EraseFlags } from './command.js'
import { addRound, type Counts, noCounts } from './counts.js'

/**
 * A running application may store a sighting or an analysis of a capture while that is being
 * erased, so the store is searched again until a round finds nothing, up to this many times.
 */
const MAX_ROUNDS = 3

/** The reason stays in the store, so it must not keep the erased address there. */
function reasonWithoutAddress({ reason, ip }: EraseFlags): string {
  if (!ip) return reason
  const placeholder = '[the erased address]'
  return reason.replaceAll(ip, placeholder).replaceAll(canonicalAddress(ip), placeholder)
}

/** Making one checks the flags and the key, and changes nothing. */
export class Erasure {
  readonly flags: EraseFlags
  readonly store: Store
  readonly selector: Selector
  readonly operator: Operator
  readonly inStore: Counts = noCounts()
  readonly inArchive: Counts = noCounts()
  /** Where the chain records this erasure. */
  readonly receipts: Receipt[] = []
  /** Whether it also finished an earlier erasure, which was recorded and then interrupted. */
  resumed = false
  /** By log id, the captures chosen in earlier rounds, whose contexts can no longer be read. */
  private readonly chosenSerials = new Map<string, Set<number>>()
  private isConfirmed = false

  constructor(flags: EraseFlags) {
    this.flags = flags
    this.store = storeOf(flags)
    this.selector = selectorOf(flags)
    if (flags.reason.trim() === '') throw badInput('--reason must say why')
    // An erasure in the archive needs only a key. It makes a store for its record.
    if (!flags.archive) requireLogs(this.store)

    const signer = requireSigner(this.store, flags)
    this.operator = this.store.operator(signer, noteOf(reasonWithoutAddress(flags)))
  }

  /** Erases what matches in the store, if there is one, and returns the exit code. */
  async eraseInStore(): Promise<number> {
    let exitCode: number = EXIT.fine
    let mayHaveMore = storeExists(this.store)
    const waitingTraces = await this.operator.prepareErasure()
    if (waitingTraces > 0) {
      say(
        `The application has ${plural(waitingTraces, 'trace')} in memory that the disk has no room ` +
          'for. This erasure cannot search them, so repeat it once they have been stored.',
      )
    }
    for (let round = 0; mayHaveMore && round < MAX_ROUNDS; round++) {
      const roundCode = await withReader(this.store, this.flags, async ({ logs }) => {
        mayHaveMore = await this.eraseRound(logs)
      })
      if (roundCode !== EXIT.fine) exitCode = roundCode
    }
    if (exitCode !== EXIT.fine) {
      say('The damaged parts could not be searched, so records that match may remain in them.')
    }
    return exitCode
  }

  /** Throws unless the user agrees. It asks only once, when there is first something to erase. */
  async requireConsent(selections: Iterable<Selection>): Promise<void> {
    const found = noCounts()
    addRound(found, selections)
    if (found.records === 0 || this.isConfirmed) return

    const what = `${plural(found.captures, 'capture')} and ${plural(found.sightings, 'sighting')}`
    const andArchive = this.flags.archive ? ', and all that matches in the archive' : ''
    await confirm(this.flags, `Erase ${what} for good${andArchive}?`)
    this.isConfirmed = true
  }

  /** Returns whether it found anything. */
  private async eraseRound(logs: readonly StoredLog[]): Promise<boolean> {
    const selections = new Map(logs.map((log) => [log, this.select(log)]))
    await this.requireConsent(selections.values())
    addRound(this.inStore, selections.values())

    const { receipts, resumed } = await this.operator.erase(selections)
    this.receipts.push(...receipts)
    this.resumed ||= resumed
    return [...selections.values()].some(({ records }) => records > 0)
  }

  private select(log: StoredLog): Selection {
    const serials = this.chosenSerials.get(log.id) ?? new Set()
    this.chosenSerials.set(log.id, serials)
    return log.selectForErasure(this.selector, serials)
  }
}
