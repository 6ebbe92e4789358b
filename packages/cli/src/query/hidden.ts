// What `history clear` has hidden: for each log, the number of entries that listings pass over.

import { join } from 'node:path'
import { readFile, type StoreDirectory, writeSideFile } from '@tracehound/core/store'

const pathOf = ({ dir }: StoreDirectory): string => join(dir, 'hidden')

export function readHidden(store: StoreDirectory): Map<string, number> {
  const text = readFile(store.disk, pathOf(store), 1 << 20)?.toString() ?? ''
  return new Map(
    Array.from(text.matchAll(/^(\w+) (\d+)$/gm), ([, log = '', size]) => [log, Number(size)]),
  )
}

export function writeHidden(store: StoreDirectory, sizes: ReadonlyMap<string, number>): void {
  writeSideFile(store, pathOf(store), [...sizes].map(([log, size]) => `${log} ${size}\n`).join(''))
}
