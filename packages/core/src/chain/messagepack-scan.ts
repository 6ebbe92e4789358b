// Finds the end of a MessagePack value without decoding it, and refuses what is unsafe to decode.
//
// Every value opens with a type byte. The names of the formats are those of the specification,
// https://github.com/msgpack/msgpack/blob/master/spec.md:
//
//   0x00 to 0x7f   positive fixint   the type byte is the whole value
//   0x80 to 0x8f   fixmap            its low 4 bits count the pairs of key and value that follow
//   0x90 to 0x9f   fixarray          its low 4 bits count the values that follow
//   0xa0 to 0xbf   fixstr            its low 5 bits count the bytes that follow
//   0xc0 to 0xdf   one format each   see FORMATS
//   0xe0 to 0xff   negative fixint   the type byte is the whole value

import { IntegrityError } from '../errors.js'

const FIRST_FIXMAP = 0x80
const FIRST_FIXARRAY = 0x90
const FIRST_FIXSTR = 0xa0
const FIRST_IN_FORMATS = 0xc0
const FIRST_NEGATIVE_FIXINT = 0xe0

/** Both this scan and the decoder recurse, so deeper nesting could overflow the stack. */
const MAX_DEPTH = 300

/** After the type byte comes a field of `fieldBytes` bytes, and `holds` says what it is. */
interface Format {
  holds: 'the value' | 'a count of bytes' | 'a count of values' | 'a count of pairs'
  fieldBytes: number
}

const REFUSED = undefined

/** The formats of the type bytes from 0xc0 to 0xdf, in that order. */
const FORMATS: readonly (Format | typeof REFUSED)[] = [
  { holds: 'the value', fieldBytes: 0 }, // 0xc0 nil
  REFUSED, // 0xc1 is never used
  { holds: 'the value', fieldBytes: 0 }, // 0xc2 false
  { holds: 'the value', fieldBytes: 0 }, // 0xc3 true
  { holds: 'a count of bytes', fieldBytes: 1 }, // 0xc4 bin 8
  { holds: 'a count of bytes', fieldBytes: 2 }, // 0xc5 bin 16
  { holds: 'a count of bytes', fieldBytes: 4 }, // 0xc6 bin 32
  REFUSED, // 0xc7 ext 8
  REFUSED, // 0xc8 ext 16
  REFUSED, // 0xc9 ext 32
  { holds: 'the value', fieldBytes: 4 }, // 0xca float 32
  { holds: 'the value', fieldBytes: 8 }, // 0xcb float 64
  { holds: 'the value', fieldBytes: 1 }, // 0xcc uint 8
  { holds: 'the value', fieldBytes: 2 }, // 0xcd uint 16
  { holds: 'the value', fieldBytes: 4 }, // 0xce uint 32
  { holds: 'the value', fieldBytes: 8 }, // 0xcf uint 64
  { holds: 'the value', fieldBytes: 1 }, // 0xd0 int 8
  { holds: 'the value', fieldBytes: 2 }, // 0xd1 int 16
  { holds: 'the value', fieldBytes: 4 }, // 0xd2 int 32
  { holds: 'the value', fieldBytes: 8 }, // 0xd3 int 64
  REFUSED, // 0xd4 fixext 1
  REFUSED, // 0xd5 fixext 2
  REFUSED, // 0xd6 fixext 4
  REFUSED, // 0xd7 fixext 8
  REFUSED, // 0xd8 fixext 16
  { holds: 'a count of bytes', fieldBytes: 1 }, // 0xd9 str 8
  { holds: 'a count of bytes', fieldBytes: 2 }, // 0xda str 16
  { holds: 'a count of bytes', fieldBytes: 4 }, // 0xdb str 32
  { holds: 'a count of values', fieldBytes: 2 }, // 0xdc array 16
  { holds: 'a count of values', fieldBytes: 4 }, // 0xdd array 32
  { holds: 'a count of pairs', fieldBytes: 2 }, // 0xde map 16
  { holds: 'a count of pairs', fieldBytes: 4 }, // 0xdf map 32
]

/**
 * The offset after the first value in `bytes`. If the value declares more bytes than there are,
 * the offset lies past their end, so the caller must compare the two.
 */
export function endOfValue(bytes: Uint8Array): number {
  return skipValue(bytes, 0, 0)
}

/** Returns the offset after the value at `start`, which lies inside `depth` arrays and maps. */
function skipValue(bytes: Uint8Array, start: number, depth: number): number {
  const type = bytes[start]
  if (type === undefined) throw new IntegrityError('MessagePack ends early')
  const afterType = start + 1

  if (type < FIRST_FIXMAP || type >= FIRST_NEGATIVE_FIXINT) return afterType
  if (type < FIRST_FIXARRAY) return skipChildren(bytes, afterType, 2 * (type - FIRST_FIXMAP), depth)
  if (type < FIRST_FIXSTR) return skipChildren(bytes, afterType, type - FIRST_FIXARRAY, depth)
  if (type < FIRST_IN_FORMATS) return afterType + (type - FIRST_FIXSTR)

  const format = FORMATS[type - FIRST_IN_FORMATS]
  if (format === REFUSED) throw new IntegrityError('MessagePack holds an extension type')
  const afterField = afterType + format.fieldBytes

  switch (format.holds) {
    case 'the value':
      return afterField
    case 'a count of bytes':
      return afterField + readCount(bytes, afterType, afterField)
    case 'a count of values':
      return skipChildren(bytes, afterField, readCount(bytes, afterType, afterField), depth)
    case 'a count of pairs':
      return skipChildren(bytes, afterField, 2 * readCount(bytes, afterType, afterField), depth)
  }
}

/**
 * Returns the offset after the `count` values in an array or map. Each value takes at least one
 * byte, so a false count fails as soon as the bytes run out.
 */
function skipChildren(bytes: Uint8Array, start: number, count: number, depth: number): number {
  if (depth === MAX_DEPTH) throw new IntegrityError('MessagePack is nested too deeply')

  let at = start
  for (let child = 0; child < count; child++) at = skipValue(bytes, at, depth + 1)
  return at
}

/** Reads a big-endian integer. A missing byte counts as 0, since the value is too long anyway. */
function readCount(bytes: Uint8Array, start: number, end: number): number {
  let count = 0
  for (let at = start; at < end; at++) count = count * 256 + (bytes[at] ?? 0)
  return count
}
