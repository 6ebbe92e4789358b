// Writes an export to a file, which appears whole or not at all.

import { randomBytes } from 'node:crypto'
import {
  closeSync,
  fsyncSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import type { Sink } from '../../query/export-job.js'

/** An export has evidence in it, so only its owner may read it. */
const FILE_MODE = 0o600
const RANDOM_NAME_BYTES = 8

type Fill<T> = (sink: Sink) => Promise<T>

async function writeInPlace<T>(path: string, fill: Fill<T>): Promise<T> {
  const file = openSync(path, 'w', FILE_MODE)
  try {
    return await fill((data) => writeFileSync(file, data))
  } finally {
    closeSync(file)
  }
}

async function writeAndRename<T>(path: string, fill: Fill<T>): Promise<T> {
  const partialPath = `${path}.${randomBytes(RANDOM_NAME_BYTES).toString('hex')}.partial`
  const file = openSync(partialPath, 'wx', FILE_MODE)
  try {
    const result = await fill((data) => writeFileSync(file, data))
    fsyncSync(file)
    renameSync(partialPath, path)
    return result
  } finally {
    closeSync(file)
    rmSync(partialPath, { force: true })
  }
}

/** A pipe or a device is written in place, because a rename would replace it. */
export function writeOutputFile<T>(path: string, fill: Fill<T>): Promise<T> {
  const existing = statSync(path, { throwIfNoEntry: false })
  const isSpecial = existing !== undefined && !existing.isFile()
  return isSpecial ? writeInPlace(path, fill) : writeAndRename(path, fill)
}
