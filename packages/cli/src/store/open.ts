// Finds the store, its keys and the archive from the flags and the environment.

import { TracehoundError } from '@tracehound/core/adapter'
import { type Checkpoint, IntegrityError, parseCheckpoints } from '@tracehound/core/format'
import {
  Catalog,
  DEFAULT_DIR,
  type StoreDirectory as Directory,
  findSigner,
  keySourceOf,
  listLogs,
  nodeDisk,
  type Signer,
  Store,
} from '@tracehound/core/store'
import type { FilterFlags, IdentityFlags, StoreFlags } from '../commands/flag-groups.js'
import { badInput, EXIT, notFound } from '../exit.js'
import { readTextFile } from '../flags.js'
import { placeText } from '../output/failure.js'
import { say } from '../output/streams.js'

const MAX_SMALL_FILE_BYTES = 16 * 1024 * 1024

export type StoreDirectory = Store & Directory

export const storeAt = (dir: string): StoreDirectory =>
  Object.assign(new Store(dir), { disk: nodeDisk })

export function storeOf({ dir }: StoreFlags): StoreDirectory {
  if (dir === '') throw badInput('--dir is empty')
  return storeAt(dir ?? (process.env.TRACEHOUND_DIR || DEFAULT_DIR))
}

export function logsOf(store: StoreDirectory): string[] {
  const logs = listLogs(store)
  if (logs.length === 0) throw notFound(`there is no store in ${store.dir}`)
  return logs
}

export const signerOf = (store: StoreDirectory, { keyFile }: StoreFlags): Signer | undefined =>
  findSigner(store, keySourceOf({ keyFile }, process.env))

export function requireSigner(store: StoreDirectory, flags: StoreFlags): Signer {
  const signer = signerOf(store, flags)
  if (signer === undefined)
    throw badInput(
      `this needs the signing key, and ${store.dir} has none; give --key-file, or set TRACEHOUND_KEY or TRACEHOUND_KEY_FILE`,
    )
  return signer
}

export function identitiesOf({ identity = [] }: IdentityFlags): string[] {
  return identity.flatMap((path) => {
    const keys = readTextFile(path, MAX_SMALL_FILE_BYTES).match(/AGE-SECRET-KEY-[A-Z0-9-]+/g)
    if (keys === null) throw badInput(`${path} holds no age identity (AGE-SECRET-KEY-1...)`)
    return keys
  })
}

export function checkpointsOf({ since = [] }: { since?: string[] }): Checkpoint[] {
  return since.flatMap((path) => {
    try {
      const checkpoints = parseCheckpoints(readTextFile(path, MAX_SMALL_FILE_BYTES))
      if (checkpoints.length > 0) return checkpoints
      throw new IntegrityError('it is empty')
    } catch (error) {
      throw error instanceof IntegrityError
        ? badInput(`${path} is not the output of "tracehound checkpoint": ${error.message}`)
        : error
    }
  })
}

export function archiveUrlOf(given: string | true | undefined): string {
  const url = typeof given === 'string' ? given : process.env.TRACEHOUND_ARCHIVE_URL
  if (url === undefined || !/^postgres(ql)?:\/\//.test(url))
    throw badInput(
      'the archive must be a URL that begins postgres://, given as a flag or in TRACEHOUND_ARCHIVE_URL',
    )
  return url
}

/** A log that fails its check is reported and left out, and the exit code is then 1, whatever the others gave. */
export async function withCatalog(
  flags: StoreFlags & IdentityFlags & Pick<FilterFlags, 'traceId' | 'similar'>,
  use: (catalog: Catalog) => Promise<number>,
): Promise<number> {
  const catalog = await Catalog.open(storeOf(flags), {
    identities: identitiesOf(flags),
    traceId: flags.traceId ?? flags.similar,
  })
  for (const { place, message } of catalog.damaged)
    say(`tracehound: ${placeText(place, message)}; that log is left out`)
  try {
    const code = await use(catalog)
    return catalog.damaged.length > 0 ? EXIT.integrity : code
  } catch (error) {
    if (
      catalog.damaged.length > 0 &&
      error instanceof TracehoundError &&
      error.code === 'not_found'
    )
      return EXIT.integrity
    throw error
  } finally {
    catalog.close()
  }
}
