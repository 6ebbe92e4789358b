// Collects what an archive says to the `purge` entries of the logs that are rebuilt from it.

import type { EntryOf } from '../../chain/entry.js'
import { RangesByFile } from '../../chain/ranges-by-file.js'
import { normalizeRuns, subtractRuns } from '../../chain/runs.js'
import type { PulledMark } from '../../store/files/pulled-mark.js'
import { isRetentionReason } from './host-removals.js'
import type { LogCopy } from './log-copy.js'

/** A `purge` entry that names another role's evidence, with no permit from an eraser. */
export interface ForbiddenPurge {
  log: string
  entry: number
  /** The log that it names. */
  target: string
}

/** Ranges by the id of their log. */
class RangesByLog extends Map<string, RangesByFile> {
  of(log: string): RangesByFile {
    const ranges = this.get(log) ?? new RangesByFile()
    this.set(log, ranges)
    return ranges
  }
}

/** One for a whole pull. */
export class PurgeRulings {
  /** The first such entry for each pair of a log and a target. */
  readonly forbidden: ForbiddenPurge[] = []
  private readonly removed = new RangesByLog()
  private readonly isOwnLog: (log: string) => boolean

  /** `isOwnLog` says whether a log was written in the store that is being pulled into. */
  constructor(isOwnLog: (log: string) => boolean) {
    this.isOwnLog = isOwnLog
  }

  /** What rightful purges cover in a log. */
  purgedIn(log: string): RangesByFile {
    return this.removed.of(log)
  }

  /** Takes in all the purges of one log, and returns what they may not remove. */
  async add(copy: LogCopy, purges: readonly EntryOf<'purge'>[]): Promise<PulledMark['spared']> {
    const named = new RangesByLog()
    const allowed = new RangesByLog()
    for (const purge of purges) {
      for (const { log, file, ranges: given } of purge.targets) {
        const ranges = normalizeRuns(given)
        named.of(log).add(file, ranges)
        // The archive's age limit is not that of a host which pulls into its own store.
        if (isRetentionReason(purge.reason) && this.isOwnLog(log)) continue

        const { spared, isForbidden } = await copy.ruleOn(purge, { log, file, ranges })
        allowed.of(log).add(file, subtractRuns(ranges, spared))
        this.removed.of(log).add(file, subtractRuns(ranges, spared))
        if (isForbidden) this.noteForbidden({ log: copy.id, entry: purge.index, target: log })
      }
    }

    const spared = [...named].flatMap(([log, files]) =>
      files.list().map(({ file, ranges }) => {
        return { log, file, ranges: subtractRuns(ranges, allowed.of(log).of(file)) }
      }),
    )
    return spared.filter(({ ranges }) => ranges.length > 0)
  }

  private noteForbidden(purge: ForbiddenPurge): void {
    const isKnown = this.forbidden.some(
      ({ log, target }) => log === purge.log && target === purge.target,
    )
    if (!isKnown) this.forbidden.push(purge)
  }
}
