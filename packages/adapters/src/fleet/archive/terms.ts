// Search terms: numbers under which the archive's index finds an entry. A match is checked again by the reader.

import { asBuffer, canonicalAddress, digestText } from '@tracehound/core/adapter'
import {
  type BlockEntry,
  cell,
  decodeContext,
  decodeGapSource,
  recordOffsets,
} from '@tracehound/core/format'
import { isBlank, NAME_BYTES, nameOf } from '@tracehound/core/store'

const TERM_BYTES = 6
/** Captures, sightings and analyses find each other through groups of this many serials. */
const SERIALS_PER_TERM = 64

const fromBytes = (bytes: Uint8Array): number => asBuffer(bytes).readUIntBE(0, TERM_BYTES)

function fromText(text: string): number {
  const digest = digestText(text)
  let value = 0
  for (let at = 0; at < TERM_BYTES; at++) value = value * 256 + digest.charCodeAt(at)
  return value
}

export const term: Record<
  'traceId' | 'hash' | 'ip' | 'rule' | 'category' | 'severity',
  (value: string) => number
> = {
  traceId: (id) => fromBytes(nameOf(id)),
  hash: (hex) => Number.parseInt(hex.slice(0, TERM_BYTES * 2), 16),
  ip: (ip) => fromText(`ip ${canonicalAddress(ip)}`),
  rule: (rule) => fromText(`rule ${rule}`),
  category: (category) => fromText(`category ${category}`),
  severity: (severity) => fromText(`severity ${severity}`),
}

/** Marks an entry whose addresses, rules and times the index cannot know. */
export const ENCRYPTED: number = fromText('encrypted')

/** Marks an entry with an address that is not in its canonical spelling, and so cannot be found by its bytes. */
export const OTHER_SPELLING: number = fromText('other spelling')

export const serialTerms = (log: string, serials: readonly number[]): number[] =>
  [...new Set(serials.map((serial) => Math.floor(serial / SERIALS_PER_TERM)))].map((group) =>
    fromText(`serial ${log} ${group}`),
  )

/** Each record of a block, or of as much of its start as is given. */
export function recordsIn({ block }: BlockEntry, content: Uint8Array): Uint8Array[] {
  return recordOffsets(block).map((offset, at) =>
    content.subarray(offset - block.offset, offset - block.offset + (block.sizes[at] as number)),
  )
}

export function indexOf(
  log: string,
  entry: BlockEntry,
  content: Uint8Array | undefined,
): { terms: number[]; first: number | undefined; last: number | undefined } {
  const terms: number[] = []
  const times: number[] = []
  const [ips, rules] = [new Set<string>(), new Set<string>()]
  const { sealed } = entry.block
  const records = content && !sealed ? recordsIn(entry, content) : []
  if (sealed && entry.type !== 'note') terms.push(ENCRYPTED)
  if (entry.type === 'gap')
    for (const record of records) if (!isBlank(record)) ips.add(decodeGapSource(record).ip)
  if (entry.type === 'capture' || entry.type === 'sighting' || entry.type === 'analysis')
    terms.push(...serialTerms(log, entry.serials))
  if (entry.type === 'capture')
    terms.push(
      term.category(entry.category),
      term.severity(entry.severity),
      ...entry.serials.map((_, row) =>
        fromBytes(cell(entry.block.hashes, entry.serials.length + row)),
      ),
    )
  if (entry.type === 'capture' || entry.type === 'sighting') {
    for (const row of entry.serials.keys()) {
      terms.push(fromBytes(cell(entry.names, row, NAME_BYTES)))
      const record = records[row]
      const context = record && !isBlank(record) ? decodeContext(record) : undefined
      times.push(Math.floor(context?.time ?? entry.time))
      if (context) ips.add(context.ip)
      for (const rule of context?.ruleIds ?? []) rules.add(rule)
    }
  }
  if ([...ips].some((ip) => ip !== canonicalAddress(ip))) terms.push(OTHER_SPELLING)
  terms.push(...[...ips].map(term.ip), ...[...rules].map(term.rule))
  return times.length > 0
    ? { terms, first: Math.min(...times), last: Math.max(...times) }
    : { terms, first: undefined, last: undefined }
}
