// Works out which entries of a log its host may have pruned before the archive had them.
//
// A `prune` entry says how many entries the archive had, and the log's state says what the pruning
// kept. Such an entry can itself be pruned, but only by a later one that answers for it. So hiding
// entries from a reader, by putting their hashes in their place, only takes excuses away.

import type { Entry, EntryOf, Runs } from '../../chain/entry.js'
import { LENGTH_BYTES } from '../../chain/frames.js'
import { normalizeRuns, subtractRuns } from '../../chain/runs.js'
import { applyEntry, vaultFileNeeding } from '../../chain/state.js'
import type { ChainFile, LogState } from '../../chain/state-shape.js'
import { IntegrityError } from '../../errors.js'

/** What a chain file had at least, when its entries were shipped. */
type ShippedFile = Pick<ChainFile, 'start' | 'end' | 'needs'>

/** Give it every link of one log, in order. */
export class HostPruning {
  /** Undefined from a pruned range until the next `segment` entry. */
  private state: LogState | undefined
  private readonly unshipped: Runs = []
  private shippedFiles: ShippedFile[] = []
  /** By vault file, the index and the frame's length of each entry that it needs. */
  private readonly frames = new Map<number, [index: number, bytes: number][]>()

  addHash(): void {
    this.state = undefined
  }

  addEntry(entry: Entry, entryBytes: number): void {
    const frameBytes = LENGTH_BYTES + entryBytes
    const file = vaultFileNeeding(entry)
    if (file !== undefined) {
      const frames = this.frames.get(file) ?? []
      this.frames.set(file, frames)
      frames.push([entry.index, frameBytes])
    }
    this.replay(entry, frameBytes)
    if (entry.type === 'prune') this.addPruning(entry)
  }

  /** The indexes at which a hash may stand, without those of chain files that kept more. */
  mayBeUnshipped(): Runs {
    const short = this.shippedFiles.filter((file) => !this.hasNeededEntries(file))
    const spans = short.flatMap(({ start, end }) => [start, end - start])
    return subtractRuns(normalizeRuns(this.unshipped), normalizeRuns(spans))
  }

  private replay(entry: Entry, frameBytes: number): void {
    if (entry.type === 'segment') this.state = entry.state
    try {
      if (this.state) applyEntry(this.state, entry, frameBytes)
    } catch (error) {
      // Verifying the rebuilt log reports an entry that contradicts the ones before it.
      if (!(error instanceof IntegrityError)) throw error
      this.state = undefined
    }
  }

  /**
   * It may have taken earlier `prune` entries, so it answers for all before the end of its range.
   */
  private addPruning({ shipped = 0, chain }: EntryOf<'prune'>): void {
    if (shipped >= chain.end) return
    this.unshipped.push(shipped, chain.end - shipped)

    const affected = this.state?.chain.filter(
      ({ start, end }) => end > shipped && start < chain.end,
    )
    const isUntouched = ({ start, end }: ShippedFile): boolean =>
      end <= shipped || start >= chain.end
    this.shippedFiles = [
      ...this.shippedFiles.filter(isUntouched),
      ...(affected ?? []).map(({ start, end, needs }) => ({ start, end, needs: [...needs] })),
    ]
  }

  private hasNeededEntries({ start, end, needs }: ShippedFile): boolean {
    return needs.every(([file, neededBytes]) => {
      const inRange = (this.frames.get(file) ?? []).filter(
        ([index]) => index >= start && index < end,
      )
      return inRange.reduce((sum, [, bytes]) => sum + bytes, 0) >= neededBytes
    })
  }
}
