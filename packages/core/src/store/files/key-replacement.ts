// Replaces the signing key's file, so that whoever could read the old key can read the new one.

import * as fs from 'node:fs'
import { basename, dirname, sep } from 'node:path'
import { TracehoundError } from '../../errors.js'
import { replaceFile } from './files.js'
import type { StoreDirectory } from './layout.js'
import { type Location, OpenDirectories, shownPath, systemPath } from './open-directories.js'
import { createAt, removeAt } from './root-operations.js'
import { findOwner, isRoot, othersCanWrite } from './store-owner.js'

const NEXT_SUFFIX = '.next'
const PERMISSION_BITS = 0o777

/** A link in the store can lead anywhere, so root follows it only to a file of the store's owner. */
function checkLinkInStore(dir: string, path: string, target: string, old: fs.Stats): void {
  if (!path.startsWith(dir + sep)) return

  const directory = fs.statSync(dir)
  const isLinked = target !== fs.realpathSync(dir) + path.slice(dir.length)
  if (!isLinked || !othersCanWrite(directory) || old.uid === findOwner(dir, directory)?.uid) return

  throw new TracehoundError(
    'invalid_input',
    `${path} is a symbolic link to another user's file, which root does not replace unasked; ` +
      `if that is the key, give --key-file ${target}`,
  )
}

function replaceKeepingAccess(location: Location, old: fs.Stats, text: string): void {
  const { directory, name } = location
  const next = { directory, name: name + NEXT_SUFFIX }
  removeAt(next)

  const file = createAt(next, old, shownPath(location))
  try {
    // Root without CAP_FOWNER cannot change the mode of what it has given away, and rarely needs to.
    if (fs.fstatSync(file).mode !== old.mode) fs.fchmodSync(file, old.mode & PERMISSION_BITS)
    fs.writeFileSync(file, text)
    fs.fsyncSync(file)
    fs.renameSync(systemPath(next), systemPath(location))
  } finally {
    fs.closeSync(file)
    removeAt(next)
  }
  fs.fsyncSync(directory.descriptor)
}

/**
 * Replaces the file atomically, or its target if it is a symbolic link. It may lie outside the
 * store, so root takes the user, the group and the mode from the old file and not from the store.
 */
export function replaceKeyAt(store: StoreDirectory, path: string, text: string): void {
  const target = fs.realpathSync(path)
  if (!isRoot()) {
    replaceFile(store.disk, target, target + NEXT_SUFFIX, Buffer.from(text))
    return
  }

  OpenDirectories.during((directories) => {
    const location = { directory: directories.openTrusted(dirname(target)), name: basename(target) }
    const old = fs.lstatSync(systemPath(location))
    if (!old.isFile()) throw new TracehoundError('invalid_input', `${target} is not a file`)

    checkLinkInStore(store.dir, path, target, old)
    replaceKeepingAccess(location, old, text)
  })
}
