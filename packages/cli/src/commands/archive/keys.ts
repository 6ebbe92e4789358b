// `tracehound archive keys` lists and changes the keys that may register a log in the archive.

import { allowedKeys, changeAllowedKeys, withArchive } from '@tracehound/adapters/archive'
import { nodeSuite } from '@tracehound/core/adapter'
import { parseVerifierKey } from '@tracehound/core/format'
import { EXIT, notFound } from '../../exit.js'
import { report, say } from '../../output/streams.js'
import { isoTime, plural } from '../../output/words.js'
import { archiveUrlOf } from '../../store/archive-url.js'
import type { ArchiveCommandFlags } from './command.js'

const NONE_LISTED = 'No key is listed, so every key may register a log.'

function change(
  flags: ArchiveCommandFlags,
  action: 'add' | 'remove',
  text: string,
): Promise<number> {
  const key = parseVerifierKey(nodeSuite, text.trim()).text
  return withArchive(archiveUrlOf(flags.archive), async (archive) => {
    const changed = await changeAllowedKeys(archive, action, key)
    if (action === 'remove' && !changed) throw notFound('that key is not on the list')

    const keys = (await allowedKeys(archive)).length
    const summary = keys === 0 ? NONE_LISTED : `Only ${plural(keys, 'key')} may register a log.`
    await report(flags, { action, key, keys }, summary)
    return EXIT.fine
  })
}

export function add(flags: ArchiveCommandFlags, key: string): Promise<number> {
  return change(flags, 'add', key)
}

export function remove(flags: ArchiveCommandFlags, key: string): Promise<number> {
  return change(flags, 'remove', key)
}

export async function list(flags: ArchiveCommandFlags): Promise<number> {
  const keys = await withArchive(archiveUrlOf(flags.archive), allowedKeys)
  if (keys.length === 0) say(NONE_LISTED)
  for (const { key, actor, addedAt } of keys) {
    const time = addedAt.getTime()
    await report(flags, { key, actor, time }, `${key}  added by ${actor} at ${isoTime(time)}`)
  }
  return EXIT.fine
}
