// `tracehound disk clear`

import { IntegrityError } from '@tracehound/core/format'
import {
  listIfThere,
  loadCommittedState,
  logPath,
  noteOf,
  submitOrder,
} from '@tracehound/core/store'
import { EXIT } from '../../exit.js'
import { reportFailure } from '../../output/failure.js'
import { confirm, report } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { logsOf, requireSigner, storeOf } from '../../store/open.js'
import type { DiskClearFlags } from './command.js'

export async function clear(flags: DiskClearFlags): Promise<number> {
  const store = storeOf(flags)
  const logs = logsOf(store)
  const signer = requireSigner(store, flags)
  const note = noteOf(flags.reason)
  await confirm(flags, `Delete all evidence and context in ${store.dir} that is not held?`)
  const receipt = { logs: 0, heldFiles: 0, checkpoints: [] as string[] }
  let code: number = EXIT.fine
  for (const log of logs) {
    try {
      receipt.checkpoints.push(
        (await submitOrder(store, signer, log, { action: 'clear', time: Date.now(), note }))
          .checkpoint,
      )
      const { vault, nextFile } = loadCommittedState(store, log).state
      // A pull brings back files that retention dropped, and the log's state does not list those.
      for (const name of listIfThere(store.disk, logPath(store, log, 'vault'))) {
        if (Number(name) < nextFile && !vault.some(({ id }) => id === Number(name)))
          store.disk.remove(logPath(store, log, `vault/${name}`))
      }
      receipt.logs++
      receipt.heldFiles += vault.filter(({ held }) => held.length > 0).length
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      code = reportFailure(error)
    }
  }
  await report(
    flags,
    receipt,
    `Cleared ${plural(receipt.logs, 'log')}, and recorded that in the chain.${receipt.heldFiles > 0 ? ' Held evidence stays.' : ''}`,
  )
  return code
}
