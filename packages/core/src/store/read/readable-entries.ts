// Decodes what it can of a chain file, and checks nothing. Never show or sign what it gives.

import { decodeEntry, type Entry } from '../../chain/entry.js'
import { readFrame } from '../../chain/frames.js'
import { unlessDamaged } from '../../errors.js'

/** Passes over an entry that cannot be decoded, and ends at a frame that is not whole. */
export function* readableEntries(content: Uint8Array): Generator<Entry> {
  let offset = 0
  while (offset < content.length) {
    const frame = unlessDamaged(() => readFrame(content, offset))
    if (frame === undefined) return
    offset = frame.end

    const { bytes } = frame
    const entry = bytes && unlessDamaged(() => decodeEntry(bytes))
    if (entry) yield entry
  }
}
