// Finds the notes that an erasure on a host has replaced, and that the archive still has as they
// were.

import type { EntryOf } from '@tracehound/core/format'
import type { FileRanges, StoredLog } from '@tracehound/core/store'

/** `log` is a copy of an archived log. Every note but the newest version of each is to go. */
export function replacedNotesIn(log: StoredLog): FileRanges[] {
  const newest = new Map<number, EntryOf<'note'>>()
  const replaced: FileRanges[] = []
  for (const entry of log.entries({ types: ['note'] })) {
    if (entry.type !== 'note') continue
    const original = entry.replaces ?? entry.index
    const earlier = newest.get(original)
    newest.set(original, entry)
    if (earlier === undefined || log.removalOf({ entry: earlier, position: 0 })) continue
    const { offset, sizes } = earlier.block
    replaced.push({ file: earlier.file, ranges: [offset, sizes[0] ?? 0] })
  }
  return replaced
}
