// A log in an archive, as the archive presents it to a store that rebuilds it.

import type { EntryOf, FileRanges, LogRanges, Runs } from '../../chain/entry.js'
import type { CopiedLink } from './outgoing.js'

/** A link on its way back from an archive. */
export interface ArchivedLink extends CopiedLink {
  /**
   * False if the archive says that it once had more of this link than a hash, or than an entry with
   * no block. Nothing signs that, so it can show a loss but never excuses one.
   */
  cameEmpty: boolean
}

/** What an archive says to one target of a `purge` entry. */
export interface PurgeRuling {
  /** The target's ranges that the purge may not remove. */
  spared: Runs
  /** Whether that is because they are another role's, and not only because they are to be kept. */
  isForbidden: boolean
}

/** Nothing in it is trusted until the rebuilt log has been verified. */
export interface LogCopy {
  id: string
  checkpoint: string
  /** The id that the log has on its host. Logs that share it begin with the same entries. */
  original: string
  /** Every link under the checkpoint, in order. */
  links(options: { withBlocks: boolean }): AsyncIterable<ArchivedLink>
  /** The links from the last `segment` entry on. They need no blocks. */
  linksFromLastSegment(): AsyncIterable<CopiedLink>
  /** The archive's own holds on this log. */
  holds(): Promise<FileRanges[]>
  /** `target` belongs to `purge`, which is an entry of this log. */
  ruleOn(purge: EntryOf<'purge'>, target: LogRanges): Promise<PurgeRuling>
}
