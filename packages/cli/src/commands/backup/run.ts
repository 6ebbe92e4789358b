// `tracehound backup` copies the store to a directory, and checks the copy.

import type { Backup } from '@tracehound/core/store'
import { badInput, EXIT } from '../../exit.js'
import { placeText } from '../../output/failure.js'
import { report } from '../../output/streams.js'
import { bytesText, plural } from '../../output/words.js'
import { stopSignal } from '../../stop-signal.js'
import { storeOf } from '../../store/open.js'
import { totalsText } from '../verify/lines.js'
import type { BackupFlags } from './command.js'

const WITH_KEY = "The backup has the store's signing key, so guard it as you guard the store."
const WITHOUT_KEY = 'The signing key is kept outside the store, and is not in the backup.'

function backupLines(backup: Backup): string[] {
  const { ok, to, logs, bytes, hasKey, problems } = backup
  const copied = `Backed up ${plural(logs, 'log')} (${bytesText(bytes)}) to ${to}.`
  const verdict = ok
    ? `The copy verifies, with ${totalsText(backup)}.`
    : 'The store is damaged, and was copied as it is.'
  return [
    `${copied} ${verdict}`,
    ...problems.map((problem) => `FAILED: ${placeText(problem, problem.cause)}`),
    hasKey ? WITH_KEY : WITHOUT_KEY,
  ]
}

export async function run(flags: BackupFlags): Promise<number> {
  if (flags.to === '') throw badInput('--to is empty')
  const backup = await storeOf(flags).backup(flags.to, { signal: stopSignal() })
  await report(flags, backup, ...backupLines(backup))
  return backup.ok ? EXIT.fine : EXIT.integrity
}
