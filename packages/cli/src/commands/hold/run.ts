// `tracehound hold` and `tracehound hold release`

import { changeHolds, requireEraser, withArchive } from '@tracehound/adapters/archive'
import {
  listLogs,
  noteOf,
  type OpenLog,
  type Selection,
  selectRecords,
  submitOrder,
} from '@tracehound/core/store'
import { EXIT, notFound } from '../../exit.js'
import { report } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { archiveUrlOf, requireSigner, storeOf, withCatalog } from '../../store/open.js'
import { selectorOf, shipAll, withArchivedLogs } from '../../store/removal.js'
import type { HoldFlags } from './command.js'

async function change(flags: HoldFlags, action: 'hold' | 'release'): Promise<number> {
  const selector = selectorOf(flags)
  const store = storeOf(flags)
  const note = noteOf(flags.reason)
  const totals = { captures: 0, archived: 0 }
  // The first pass finds sightings, and the second takes the captures whose bytes they repeat.
  const select = (log: OpenLog): Selection => {
    const serials = new Set<number>()
    const first = selectRecords(log, selector, false, serials)
    return first.sightingsOfOthers > 0 ? selectRecords(log, selector, false, serials) : first
  }
  const inStore = (): Promise<number> =>
    withCatalog(flags, async ({ logs }) => {
      for (const log of logs) {
        const { files, captures } = select(log)
        if (files.length > 0)
          await submitOrder(store, requireSigner(store, flags), log.id, {
            action,
            time: Date.now(),
            note,
            files,
          })
        totals.captures += captures
      }
      return EXIT.fine
    })
  const code = await (!flags.archive
    ? inStore()
    : withArchive(archiveUrlOf(flags.archive), async (archive) => {
        await requireEraser(archive)
        const local = listLogs(store).length > 0 ? await inStore() : EXIT.fine
        await shipAll(archive, store)
        await withArchivedLogs(archive, flags, async (logs) => {
          for (const log of logs) {
            const { files, captures } = select(log)
            await changeHolds(archive, log.id, files, action)
            totals.archived += captures
          }
        })
        return local
      }))
  if (totals.captures + totals.archived === 0 && code === EXIT.fine)
    throw notFound('no stored evidence matches')
  await report(
    flags,
    { action, ...totals },
    `${action === 'hold' ? 'Held' : 'Released'} ${plural(totals.captures, 'capture')}${flags.archive ? `, and ${totals.archived} in the archive` : ''}.`,
  )
  return code
}

export const hold = (flags: HoldFlags): Promise<number> => change(flags, 'hold')
export const release = (flags: HoldFlags): Promise<number> => change(flags, 'release')
