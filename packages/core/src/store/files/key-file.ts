// Finds the store's signing key, and makes one at the first start.

import { join, resolve } from 'node:path'
import { Signer } from '../../chain/signer.js'
import { systemCode, TracehoundError } from '../../errors.js'
import { createFile, readFile } from './files.js'
import { randomId, type StoreDirectory, sidePath } from './layout.js'

const MAX_KEY_FILE_BYTES = 65_536

/** Where the signing key comes from. With neither field, it is the store's own, `<dir>/key`. */
export interface KeySource {
  /** The text of the key. */
  key?: string
  /** The path of a file with that text. */
  keyFile?: string
}

/** Picks one source. Options come before the environment, and a key's text before its file. */
export function keySourceOf(given: KeySource, env: NodeJS.ProcessEnv): KeySource {
  if (given.key !== undefined) return { key: given.key }
  if (given.keyFile !== undefined) return { keyFile: resolve(given.keyFile) }
  if (env.TRACEHOUND_KEY) return { key: env.TRACEHOUND_KEY }
  if (env.TRACEHOUND_KEY_FILE) return { keyFile: resolve(env.TRACEHOUND_KEY_FILE) }
  return {}
}

/** The configured key file, or else the store's own. */
export function keyPath(store: StoreDirectory, source: KeySource): string {
  return source.keyFile ?? join(store.dir, 'key')
}

/** Returns undefined if no key is configured and the store has none of its own. */
export function findSigner(store: StoreDirectory, source: KeySource): Signer | undefined {
  if (source.key !== undefined) return Signer.parse(source.key, 'store.key (or TRACEHOUND_KEY)')

  const path = keyPath(store, source)
  const text = readFile(store.disk, path, MAX_KEY_FILE_BYTES)?.toString()
  if (text !== undefined) return Signer.parse(text, path)

  if (source.keyFile !== undefined) {
    throw new TracehoundError(
      'invalid_option',
      `store.keyFile (or TRACEHOUND_KEY_FILE) names no file: ${path}`,
    )
  }
  return undefined
}

/**
 * Returns the key that the options or the environment give, if they give one, and throws if it is
 * bad. It writes nothing, so a bad key can be refused before a store is made.
 */
export function findConfiguredSigner(store: StoreDirectory, source: KeySource): Signer | undefined {
  const isConfigured = source.key !== undefined || source.keyFile !== undefined
  return isConfigured ? findSigner(store, source) : undefined
}

function makeKeyFile(store: StoreDirectory, path: string): void {
  const temporary = sidePath(store, 'tmp', randomId())
  try {
    createFile(store.disk, temporary, Buffer.from(Signer.generate().secretText()))
    // A link never replaces a file, so processes that start together all get the first one's key.
    store.disk.link(temporary, path)
  } catch (error) {
    if (systemCode(error) !== 'EEXIST') throw error
  } finally {
    store.disk.remove(temporary)
  }
}

/**
 * Returns the signing key of a prepared store, and makes one if there is none. A caller that has
 * the result of `findConfiguredSigner` passes it as `configured`, so that it is not parsed again.
 */
export function findOrMakeSigner(
  store: StoreDirectory,
  source: KeySource,
  configured?: Signer,
): Signer {
  const found = configured ?? findSigner(store, source)
  if (found === undefined) makeKeyFile(store, keyPath(store, source))

  // A key must be durable before it signs, and whoever made this one may not have synced it yet.
  store.disk.syncDirectory(store.dir)
  return found ?? (findSigner(store, source) as Signer)
}
