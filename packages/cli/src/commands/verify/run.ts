// `tracehound verify` checks a store, the archive, or a proof or case file.

import { nodeSuite } from '@tracehound/core/adapter'
import { parseVerifierKey, type VerifierKey } from '@tracehound/core/format'
import type { Store, Verification } from '@tracehound/core/store'
import { EXIT } from '../../exit.js'
import { report, say } from '../../output/streams.js'
import { checkpointsOf } from '../../store/flag-files.js'
import { signerOf, storeOf } from '../../store/open.js'
import type { VerifyFlags } from './command.js'
import { verificationLines } from './lines.js'
import { verifyWithProgress } from './progress.js'

/** An auditor often may not read the signing key, and must still be able to verify. */
function ownKeysOf(store: Store, flags: VerifyFlags): string[] | undefined {
  try {
    return signerOf(store, flags)?.lineage
  } catch {
    say("The signing key cannot be read, so the logs are not compared with the store's own key.")
    return undefined
  }
}

async function verifyLogs(flags: VerifyFlags, keys: VerifierKey[]): Promise<Verification> {
  const store = storeOf(flags)
  if (flags.archive) {
    const { verifyArchive } = await import('./archive.js')
    return verifyArchive(store, flags, keys)
  }

  const since = checkpointsOf(flags)
  const ownKeys = keys.length > 0 ? undefined : ownKeysOf(store, flags)
  return verifyWithProgress(store, { keys, since, ownKeys })
}

export async function run(flags: VerifyFlags, file?: string): Promise<number> {
  const keys = (flags.key ?? []).map((key) => parseVerifierKey(nodeSuite, key.trim()))
  if (file !== undefined) {
    const { verifyFile } = await import('./file.js')
    return verifyFile(flags, file, keys)
  }

  const verification = await verifyLogs(flags, keys)
  await report(flags, verification, ...verificationLines(verification, keys))
  if (verification.problems.length > 0) return EXIT.integrity
  return verification.uncompared.length > 0 ? EXIT.nothing : EXIT.fine
}
