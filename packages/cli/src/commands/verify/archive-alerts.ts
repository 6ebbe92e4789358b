// Turns the archive's alerts into problems, each of which fails `verify --archive`.

import { type Archive, type ArchiveAlert, archiveAlerts } from '@tracehound/adapters/archive'
import type { Problem } from '../../output/archive-findings.js'
import { plural } from '../../output/words.js'

function alertText({ cause, actor, times, lastAt }: ArchiveAlert): string {
  const last = `last at ${lastAt.toISOString()}`
  if (cause === 'went back' || cause === 'lost rows') {
    return `role ${actor} has found that the archive had gone back in time, ${last}`
  }
  if (cause === 'removed records came back') {
    return (
      `role ${actor} has shipped, ${last}, a restored log with records that had been removed ` +
      'from the archive; repeat those erasures'
    )
  }
  if (cause.startsWith('purge ')) return `role ${actor} has shipped, ${last}, a ${cause}`
  // A checkpoint that the archive refused is a sign that a host rewrote or rolled back its log.
  return `the archive refused ${plural(times, 'checkpoint')} from role ${actor}, ${last}: ${cause}`
}

/** With `onlyLogs`, the alerts of those logs, and those of purges that name them. */
export async function alertProblems(
  archive: Archive,
  onlyLogs: readonly string[] | undefined,
): Promise<Problem[]> {
  const isWanted = ({ log, cause }: ArchiveAlert): boolean =>
    onlyLogs?.some((id) => id === log || cause.includes(`log ${id}`)) ?? true
  const alerts = await archiveAlerts(archive)
  return alerts.filter(isWanted).map((alert) => ({ log: alert.log, cause: alertText(alert) }))
}
