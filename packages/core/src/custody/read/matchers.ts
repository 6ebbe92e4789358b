// Decides whether a selector chooses one trace, or one source of a gap.

import { bytesEqual } from '../../chain/bytes.js'
import type { BlockEntry, EntryOf, FileRanges } from '../../chain/entry.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { RangesByFile } from '../../chain/ranges-by-file.js'
import { traceNameAt, traceNameOf } from '../../chain/rows.js'
import { runsInclude } from '../../chain/runs.js'
import { TracehoundError } from '../../errors.js'
import { decodeContext, decodeGapSource } from '../../evidence/context.js'
import { canonicalAddress } from '../../net/address.js'
import { Mentions } from '../erase/mentions.js'
import type { Selector } from '../reading.js'
import type { VaultReader } from './vault-reader.js'

/** The entries whose records say who sent something. */
export type SourceEntry = BlockEntry & EntryOf<'capture' | 'sighting' | 'gap'>

/** Whether a selector chooses the context or the gap source at a position of an entry. */
export type Matcher = (entry: SourceEntry, position: number) => boolean

/** A hold's own traces are found again by the places of their contexts. */
export type HoldSelector = Selector | { within: readonly FileRanges[] }

/** Throws for an encrypted record, because passing over one could miss a person. */
function readPlain(
  vault: VaultReader,
  entry: BlockEntry,
  position: number,
): Uint8Array | 'damaged' | 'removed' {
  const record = vault.read(entry, position)
  if (record === 'encrypted') {
    throw new TracehoundError(
      'invalid_input',
      'the vault is encrypted; give --identity FILE, with an identity for every key in it',
    )
  }
  return record instanceof Uint8Array || record === 'damaged' ? record : 'removed'
}

function traceMatcher(traceId: string): Matcher {
  const name = traceNameOf(nodeSuite, traceId)
  return (entry, row) => entry.type !== 'gap' && bytesEqual(traceNameAt(entry, row), name)
}

function addressMatcher(vault: VaultReader, ip: string): Matcher {
  const address = canonicalAddress(ip)
  const mentions = new Mentions({ ip })
  return (entry, position) => {
    const record = readPlain(vault, entry, position)
    if (record === 'removed') return false
    // A changed bit leaves the address as legible as it was.
    if (record === 'damaged') return mentions.areInBytes(vault.readStored(entry, position))

    const source = entry.type === 'gap' ? decodeGapSource(record) : decodeContext(record)
    return canonicalAddress(source.ip) === address
  }
}

function timeMatcher(vault: VaultReader, before: number): Matcher {
  return (entry, position) => {
    if (entry.type === 'gap') return entry.to < before
    const record = readPlain(vault, entry, position)
    if (record === 'removed') return false
    return (record === 'damaged' ? entry.time : decodeContext(record).time) < before
  }
}

function placeMatcher(vault: VaultReader, within: readonly FileRanges[]): Matcher {
  const places = new RangesByFile(within)
  return (entry, position) => runsInclude(places.of(entry.file), vault.offsetOf(entry, position))
}

/** Adds to `found` each part of an `anyOf` that matches a stored record. */
export function matcherOf(
  vault: VaultReader,
  selector: HoldSelector,
  found: Set<Selector>,
): Matcher {
  if ('traceId' in selector) return traceMatcher(selector.traceId)
  if ('ip' in selector) return addressMatcher(vault, selector.ip)
  if ('before' in selector) return timeMatcher(vault, selector.before)
  if ('within' in selector) return placeMatcher(vault, selector.within)

  const parts = selector.anyOf.map((part) => ({ part, matches: matcherOf(vault, part, found) }))
  return (entry, position) => {
    const matching = parts.filter(({ matches }) => matches(entry, position))
    if (matching.length === 0) return false
    if (!vault.removalOf(entry, position)) for (const { part } of matching) found.add(part)
    return true
  }
}
