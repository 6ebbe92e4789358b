// `tracehound backup` copies the store to a directory, and checks the copy.

import type { Backup } from '@tracehound/core/store'
import { badInput, EXIT } from '../../exit.js'
import { placeText } from '../../output/failure.js'
import { report } from '../../output/streams.js'
import { bytesText, plural } from '../../output/words.js'
import { stopSignal } from '../../stop-signal.js'
import { rememberBackup } from '../../store/backups.js'
import { storeOf } from '../../store/open.js'
import { totalsText } from '../verify/lines.js'
import type { BackupFlags } from './command.js'

const WITH_KEY = "The backup has the store's signing key, so guard it as you guard the store."
const WITHOUT_KEY = 'The signing key is kept outside the store, and is not in the backup.'
const LOST_KEY = 'The signing key could not be read, and is not in the backup. A restore needs it.'

function keyLine({ hasKey, problems }: Backup): string {
  if (hasKey) return WITH_KEY
  const isLost = problems.some(({ log, file }) => log === undefined && file === 'key')
  return isLost ? LOST_KEY : WITHOUT_KEY
}

function backupLines(backup: Backup): string[] {
  const { ok, to, logs, bytes, problems } = backup
  const copied = `Backed up ${plural(logs, 'log')} (${bytesText(bytes)}) to ${to}.`
  const verdict = ok
    ? `The copy verifies, with ${totalsText(backup)}.`
    : 'Part of the store is damaged or cannot be read. All that can be read was copied as it is.'
  return [
    `${copied} ${verdict}`,
    ...problems.map((problem) => `FAILED: ${placeText(problem, problem.cause)}`),
    keyLine(backup),
  ]
}

export async function run(flags: BackupFlags): Promise<number> {
  if (flags.to === '') throw badInput('--to is empty')
  const store = storeOf(flags)
  const backup = await store.backup(flags.to, { signal: stopSignal() })
  rememberBackup(store, { to: backup.to, time: Date.now() })
  await report(flags, backup, ...backupLines(backup))
  return backup.ok ? EXIT.fine : EXIT.integrity
}
