// `tracehound migrate` creates or upgrades the archive's schema and roles.

import { upgradeArchive } from '@tracehound/adapters/archive'
import { EXIT } from '../../exit.js'
import { report } from '../../output/streams.js'
import { archiveUrlOf } from '../../store/archive-url.js'
import type { MigrateFlags } from './command.js'

export async function run(flags: MigrateFlags): Promise<number> {
  const { version, revision } = await upgradeArchive(archiveUrlOf(flags.to))
  await report(
    flags,
    { version },
    `The archive's schema is at version ${version}, revision ${revision}.`,
  )
  return EXIT.fine
}
