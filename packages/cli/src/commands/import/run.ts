// `tracehound import`

import { statSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { DEFAULT_REDACTED, type ReaderOptions, zoneOf } from '@tracehound/adapters/logs'
import { badInput, EXIT, type Flags } from '../../flags.js'
import { Follower } from '../../intake/follower.js'
import { Importer } from '../../intake/importer.js'
import { filesIn, importFile } from '../../intake/read-file.js'
import { endProgress, report, say, stopSignal } from '../../output/streams.js'
import { count, plural } from '../../output/words.js'
import { storeOf } from '../../store/open.js'

const POLL_MS = 100

async function follow(
  flags: Flags,
  paths: string[],
  options: ReaderOptions,
  importer: Importer,
): Promise<void> {
  const unfit = paths.find(
    (path) => path === '-' || statSync(path, { throwIfNoEntry: false })?.isFile() === false,
  )
  if (unfit) throw badInput(`--follow takes plain files, and ${unfit} is not one`)
  const stop = stopSignal()
  await importer.open()
  const followers = paths.map((path) => new Follower(path, storeOf(flags), options, importer))
  say(
    `Following ${paths.map((path) => (statSync(path, { throwIfNoEntry: false }) ? path : `${path} (not there yet)`)).join(', ')}`,
  )
  while (!stop.aborted) {
    let more = false
    for (const follower of followers) more = (await follower.turn()) || more
    await sleep(more ? 0 : POLL_MS)
  }
}

export async function run(flags: Flags, paths: string[]): Promise<number> {
  const options = {
    format: flags.format,
    timezone: flags.timezone,
    redactHeaders: [...DEFAULT_REDACTED, ...(flags.redactHeader ?? [])],
  }
  zoneOf(flags.timezone ?? 'UTC')
  const importer = new Importer(flags)
  try {
    if (flags.follow) await follow(flags, paths, options, importer)
    else
      for (const path of paths)
        for (const file of filesIn(path)) await importFile(importer, file, options)
    await importer.intake?.settle()
  } finally {
    importer.intake?.th.shutdown()
    endProgress()
  }
  const removed = importer.intake?.th.snapshot().counters.vault_files_removed
  if (removed)
    say(
      `Retention removed ${plural(removed, 'vault file')} during the import, to keep the store within its limits.`,
    )
  const { read, captured, duplicates, notFlagged, rejected } = importer.totals
  await report(
    flags,
    importer.totals,
    `${count(read)} read: ${count(captured)} captured, ${plural(duplicates, 'duplicate')}, ${count(notFlagged)} not flagged, ${count(rejected)} rejected`,
  )
  return rejected > 0 ? EXIT.usage : EXIT.fine
}
