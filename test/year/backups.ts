// Backups of the running store, and restores. A restore takes the model back to the backup as well.

import { Store } from '../../packages/core/src/interfaces/store.ts'
import { SECOND_MS } from './clock.ts'
import type { Cursor } from './commits.ts'
import { addCount } from './gap-accounts.ts'
import { type Records, storedTraces } from './records.ts'
import { DIR, type Site } from './site.ts'
import { Violation } from './violation.ts'

const BACKUP_DIR = '/backups/latest'

/** What the model knew when the backup was made. */
export interface Backup {
  records: Records
  cursors: Map<string, Cursor>
}

/** The backup has what was committed. Counts that were still waiting may be missing from it. */
function doubtWaitingCounts(records: Records): void {
  for (const { gaps } of records.logs.values()) {
    gaps.doubtful = { ...gaps.owed }
    for (const [kind, count] of Object.entries(gaps.recorded)) addCount(gaps.doubtful, kind, -count)
    gaps.possibleKills++
    gaps.kills = 0
  }
}

export async function backUp(site: Site): Promise<Backup> {
  site.files.remove(BACKUP_DIR)
  const { ok, problems } = await site.store.backup(BACKUP_DIR)
  if (!ok) throw new Violation('does_not_verify', `the backup: ${JSON.stringify(problems)}`)
  site.verify(new Store(BACKUP_DIR, site.files))

  for (const worker of site.workers) site.accountOf(worker)
  const backup = structuredClone({ records: site.model.records, cursors: site.commits.cursors })
  doubtWaitingCounts(backup.records)
  return backup
}

/** The host is lost with its store, and the backup takes the store's place. */
export async function restore(site: Site, backup: Backup): Promise<string> {
  const workers = site.workers.length
  while (site.workers.length > 0) site.kill(site.workers[0])
  site.files.remove(DIR)
  site.files.copy(BACKUP_DIR, DIR)

  const { records, cursors } = structuredClone(backup)
  site.model.records = records
  site.model.changed.clear()
  site.commits.cursors = cursors
  await site.checkEverything()
  const restored = storedTraces(records).length

  await site.jump(20 * SECOND_MS)
  while (site.workers.length < workers) await site.start()
  return `${restored} traces`
}
