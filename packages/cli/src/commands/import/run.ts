// `tracehound import` reads detector logs into the store, once or as they grow.

import { statSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { DEFAULT_REDACTED, type ReaderOptions, zoneOf } from '@tracehound/adapters/logs'
import { badInput, EXIT } from '../../exit.js'
import { Follower } from '../../intake/follower.js'
import { Importer } from '../../intake/importer.js'
import { filesIn, importFile, STDIN } from '../../intake/read-file.js'
import { endProgress, report, say } from '../../output/streams.js'
import { count, plural } from '../../output/words.js'
import { stopSignal } from '../../stop-signal.js'
import { storeOf } from '../../store/open.js'
import type { ImportFlags } from './command.js'

/** How long `--follow` waits after finding nothing new in any file. */
const POLL_MS = 100

function readerOptionsOf({ format, timezone, redactHeader = [] }: ImportFlags): ReaderOptions {
  // This throws for an unknown zone, before any file is read.
  zoneOf(timezone ?? 'UTC')
  return { format, timezone, redactHeaders: [...DEFAULT_REDACTED, ...redactHeader] }
}

/** A path with nothing at it can be followed, because its log may be written later. */
function canBeFollowed(path: string): boolean {
  if (path === STDIN) return false
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? true
}

function describeFollowed(path: string): string {
  const exists = statSync(path, { throwIfNoEntry: false }) !== undefined
  return exists ? path : `${path} (not there yet)`
}

async function follow(importer: Importer, paths: string[], flags: ImportFlags): Promise<void> {
  const unfit = paths.find((path) => !canBeFollowed(path))
  if (unfit) throw badInput(`--follow takes plain files, and ${unfit} is not one`)

  const stop = stopSignal()
  await importer.open()
  const followers = paths.map((path) => new Follower(path, storeOf(flags), importer))
  say(`Following ${paths.map(describeFollowed).join(', ')}`)

  while (!stop.aborted) {
    let anyHasMore = false
    for (const follower of followers) {
      const hasMore = await follower.poll()
      anyHasMore ||= hasMore
    }
    await sleep(anyHasMore ? 0 : POLL_MS)
  }
}

async function readOnce(importer: Importer, paths: string[]): Promise<void> {
  for (const path of paths) {
    for (const file of filesIn(path)) await importFile(importer, file)
  }
}

async function reportTotals({ intake, totals }: Importer, flags: ImportFlags): Promise<void> {
  const removed = intake?.th.snapshot().counters.vault_files_removed
  if (removed) {
    say(
      `Retention removed ${plural(removed, 'vault file')} during the import, ` +
        'to keep the store within its limits.',
    )
  }

  const parts = [
    `${count(totals.captured)} captured`,
    plural(totals.duplicates, 'duplicate'),
    `${count(totals.notFlagged)} not flagged`,
    `${count(totals.rejected)} rejected`,
  ]
  await report(flags, totals, `${count(totals.read)} read: ${parts.join(', ')}`)
}

export async function run(flags: ImportFlags, paths: string[]): Promise<number> {
  const importer = new Importer(flags, readerOptionsOf(flags))
  try {
    if (flags.follow) await follow(importer, paths, flags)
    else await readOnce(importer, paths)
    await importer.intake?.settle()
  } finally {
    importer.intake?.th.shutdown()
    endProgress()
  }

  await reportTotals(importer, flags)
  return importer.totals.rejected > 0 ? EXIT.usage : EXIT.fine
}
