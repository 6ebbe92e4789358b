// Reads the identities and the checkpoints that a user keeps in files outside the store.

import { type Checkpoint, IntegrityError, parseCheckpoints } from '@tracehound/core/format'
import { badInput } from '../exit.js'
import type { IdentityFlags } from '../flag-groups.js'
import { readTextFile } from '../flags.js'

const MAX_FILE_BYTES = 16 * 1024 * 1024
const AGE_SECRET_KEY = /AGE-SECRET-KEY-[A-Z0-9-]+/g

function readIdentities(path: string): string[] {
  const keys = readTextFile(path, MAX_FILE_BYTES).match(AGE_SECRET_KEY)
  if (keys === null) throw badInput(`${path} holds no age identity (AGE-SECRET-KEY-1...)`)
  return keys
}

/** The age secret keys in the files of `--identity`. */
export function identitiesOf({ identity = [] }: IdentityFlags): string[] {
  return identity.flatMap((path) => readIdentities(path))
}

function readCheckpoints(path: string): Checkpoint[] {
  const wrongFile = (cause: string): Error =>
    badInput(`${path} is not the output of "tracehound checkpoint": ${cause}`)

  let checkpoints: Checkpoint[]
  try {
    checkpoints = parseCheckpoints(readTextFile(path, MAX_FILE_BYTES))
  } catch (error) {
    // A file that cannot be parsed says nothing about the store, so it is no integrity failure.
    throw error instanceof IntegrityError ? wrongFile(error.message) : error
  }
  if (checkpoints.length === 0) throw wrongFile('it is empty')
  return checkpoints
}

/** The checkpoints in the files of `--since`. Their signatures are not checked here. */
export function checkpointsOf({ since = [] }: { since?: string[] }): Checkpoint[] {
  return since.flatMap((path) => readCheckpoints(path))
}
