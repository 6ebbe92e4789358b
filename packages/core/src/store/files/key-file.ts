// Finds the store's signing key, and makes one at first start.

import { join, resolve } from 'node:path'
import { Signer } from '../../chain/signer.js'
import { systemCode, TracehoundError } from '../../errors.js'
import { createFile, readFile } from './files.js'
import { randomId, type StoreDirectory, sidePath } from './layout.js'

const MAX_KEY_FILE_BYTES = 65_536

/** With neither field, the key is `<dir>/key`. */
export interface KeySource {
  key?: string
  keyFile?: string
}

/** Options come before the environment. */
export function keySourceOf(given: KeySource, env: NodeJS.ProcessEnv): KeySource {
  if (given.key !== undefined) return { key: given.key }
  if (given.keyFile !== undefined) return { keyFile: resolve(given.keyFile) }
  if (env.TRACEHOUND_KEY) return { key: env.TRACEHOUND_KEY }
  return env.TRACEHOUND_KEY_FILE ? { keyFile: resolve(env.TRACEHOUND_KEY_FILE) } : {}
}

export function keyPath(store: StoreDirectory, source: KeySource): string {
  return source.keyFile ?? join(store.dir, 'key')
}

/** Undefined if no key is configured and the store has none of its own. */
export function findSigner(store: StoreDirectory, source: KeySource): Signer | undefined {
  if (source.key !== undefined) return Signer.parse(source.key, 'store.key (or TRACEHOUND_KEY)')
  const path = keyPath(store, source)
  const text = readFile(store.disk, path, MAX_KEY_FILE_BYTES)?.toString()
  if (text !== undefined) return Signer.parse(text, path)
  if (source.keyFile !== undefined)
    throw new TracehoundError(
      'invalid_option',
      `store.keyFile (or TRACEHOUND_KEY_FILE) names no file: ${path}`,
    )
  return undefined
}

/** Throws if a key that was given is bad. It writes nothing, so it can come before a store is made. */
export function checkConfiguredKey(store: StoreDirectory, source: KeySource): void {
  if (source.key !== undefined || source.keyFile !== undefined) findSigner(store, source)
}

export function findOrMakeSigner(store: StoreDirectory, source: KeySource): Signer {
  const found = findSigner(store, source)
  if (found === undefined) {
    const temporary = sidePath(store, 'tmp', randomId())
    try {
      createFile(store.disk, temporary, Buffer.from(Signer.generate().secretText()))
      // A link never replaces, so processes that start together all end up with the first one's key.
      store.disk.link(temporary, keyPath(store, source))
    } catch (error) {
      if (systemCode(error) !== 'EEXIST') throw error
    } finally {
      store.disk.remove(temporary)
    }
  }
  store.disk.syncDirectory(store.dir)
  return found ?? (findSigner(store, source) as Signer)
}
