// Finds the severity of a vault file, which is the only place where a sighting's is recorded.

import type { Severity } from '../../chain/severity.js'
import type { StoredLog } from '../reading.js'

/** The severities of one log's vault files. */
export class FileSeverities {
  private readonly log: StoredLog
  private readonly byFile = new Map<number, Severity>()
  private hasReadChain = false

  constructor(log: StoredLog) {
    this.log = log
    for (const { id, severity } of log.committed.state.vault) this.byFile.set(id, severity)
  }

  /** Undefined for a dropped file of which the chain no longer says anything. */
  of(file: number): Severity | undefined {
    if (!this.byFile.has(file) && !this.hasReadChain) this.readChain()
    return this.byFile.get(file)
  }

  /** The state lists no dropped file, so those are looked for in the entries that are left. */
  private readChain(): void {
    this.hasReadChain = true
    for (const entry of this.log.entries({ types: ['vault', 'segment'] })) {
      if (entry.type === 'vault') this.byFile.set(entry.file, entry.severity)
      if (entry.type !== 'segment') continue
      for (const { id, severity } of entry.state.vault) this.byFile.set(id, severity)
    }
  }
}
