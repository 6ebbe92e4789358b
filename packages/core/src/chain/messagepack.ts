// Plain MessagePack: no records and no extension types, in either direction.

import { Packr } from 'msgpackr/pack'
import { Unpackr } from 'msgpackr/unpack'
import { IntegrityError } from '../errors.js'

const packer = new Packr({ useRecords: false, variableMapSize: true, encodeUndefinedAsNil: true })
const unpacker = new Unpackr({ useRecords: false, mapsAsObjects: true, int64AsType: 'number' })

/** The result lies in a buffer that all packers share: copy it before keeping it. */
export function packBorrowed(value: unknown): Uint8Array {
  return packer.pack(value)
}

export function pack(value: unknown): Uint8Array {
  return new Uint8Array(packer.pack(value))
}

const MAX_DEPTH = 300
/** For type bytes 0xc0 to 0xdf: the width of the number or length that follows, or -1 where refused. */
const WIDTHS = [
  0, -1, 0, 0, 1, 2, 4, -1, -1, -1, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8, -1, -1, -1, -1, -1, 1, 2, 4, 2, 4,
  2, 4,
]

/** Steps over one value. msgpackr would act on extension types and trust declared lengths, so this runs first. */
function skip(bytes: Uint8Array, start: number, depth: number): number {
  const type = bytes[start]
  if (type === undefined) throw new IntegrityError('MessagePack ends early')
  let at = start + 1
  if (type < 0x80 || type >= 0xe0) return at
  if (type >= 0xa0 && type < 0xc0) return at + (type & 0x1f)
  let children = (type & 0x0f) * (type < 0x90 ? 2 : 1)
  if (type >= 0xc0) {
    const width = WIDTHS[type - 0xc0] as number
    if (width < 0) throw new IntegrityError('MessagePack holds an extension type')
    if (width === 0 || (type >= 0xca && type <= 0xd3)) return at + width
    let length = 0
    for (const end = at + width; at < end; at++) length = length * 256 + (bytes[at] ?? 0)
    if (type < 0xdc) return at + length
    children = type < 0xde ? length : length * 2
  }
  if (depth === MAX_DEPTH) throw new IntegrityError('MessagePack is nested too deeply')
  for (; children > 0; children--) at = skip(bytes, at, depth + 1)
  return at
}

/** Binary fields of the result are views of `bytes`. */
export function unpack(bytes: Uint8Array): unknown {
  if (skip(bytes, 0, 0) !== bytes.length)
    throw new IntegrityError('MessagePack does not end where its bytes do')
  try {
    return unpacker.unpack(bytes)
  } catch {
    throw new IntegrityError('MessagePack cannot be read')
  }
}
