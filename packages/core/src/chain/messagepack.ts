// Encodes and decodes plain MessagePack. Neither direction uses extension types or msgpackr's own
// "records", so that a verifier in any language can read what is stored.

import { Packr } from 'msgpackr/pack'
import { Unpackr } from 'msgpackr/unpack'
import { IntegrityError } from '../errors.js'
import { endOfValue } from './messagepack-scan.js'

const packer = new Packr({ useRecords: false, variableMapSize: true, encodeUndefinedAsNil: true })
const unpacker = new Unpackr({ useRecords: false, mapsAsObjects: true, int64AsType: 'number' })

/**
 * Encodes a value without copying the result. It lies in a buffer that all packers share, so the
 * caller must copy it before keeping it.
 */
export function packBorrowed(value: unknown): Uint8Array {
  return packer.pack(value)
}

/** Encodes a value into bytes that the caller may keep. */
export function pack(value: unknown): Uint8Array {
  return new Uint8Array(packer.pack(value))
}

/**
 * Decodes bytes that hold exactly one value, and may come from an attacker. Binary fields of the
 * result are views of `bytes`.
 */
export function unpack(bytes: Uint8Array): unknown {
  // msgpackr would act on extension types and trust declared lengths, so the scan goes first.
  if (endOfValue(bytes) !== bytes.length) {
    throw new IntegrityError('MessagePack does not end where its bytes do')
  }

  try {
    return unpacker.unpack(bytes)
  } catch {
    throw new IntegrityError('MessagePack cannot be read')
  }
}
