// Byte conversions that work in Node and in browsers.

import { IntegrityError } from '../errors.js'

/** The length of a SHA-256 hash. */
export const HASH_BYTES = 32
/** `String.fromCharCode` takes each byte as an argument, and too many would overflow the stack. */
const BASE64_CHUNK_BYTES = 8192

/** Encodes text as UTF-8. */
export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text)
}

/** Copies the parts, in order, into one new array. */
export function concatBytes(...parts: Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0))
  let at = 0
  for (const part of parts) {
    joined.set(part, at)
    at += part.length
  }
  return joined
}

/** Stops at the first difference, so it must not be used to compare secrets. */
export function bytesEqual(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false
  for (let at = 0; at < a.length; at++) {
    if (a[at] !== b[at]) return false
  }
  return true
}

/** A view of the item at `position` in a column, which holds items of `width` bytes end to end. */
export function cell(column: Uint8Array, position: number, width: number = HASH_BYTES): Uint8Array {
  return column.subarray(position * width, (position + 1) * width)
}

/** Two lower-case hex digits for each byte. */
export function toHex(bytes: Uint8Array): string {
  let hex = ''
  for (const byte of bytes) hex += (byte < 0x10 ? '0' : '') + byte.toString(16)
  return hex
}

/** Standard base64, with padding. */
export function toBase64(bytes: Uint8Array): string {
  let binary = ''
  for (let at = 0; at < bytes.length; at += BASE64_CHUNK_BYTES) {
    binary += String.fromCharCode(...bytes.subarray(at, at + BASE64_CHUNK_BYTES))
  }
  return btoa(binary)
}

/**
 * Decodes base64, and accepts only the spelling that `toBase64` writes, so that no character of a
 * signed file can change unnoticed. `what` names the text in the error. If `length` is given, the
 * result must have that many bytes.
 */
export function fromBase64(text: string, what: string, length?: number): Uint8Array {
  let binary: string
  try {
    binary = atob(text)
  } catch {
    throw new IntegrityError(`${what} is not base64`)
  }
  if (btoa(binary) !== text) throw new IntegrityError(`${what} is not canonical base64`)
  if (length !== undefined && binary.length !== length) {
    throw new IntegrityError(`${what} is not ${length} bytes long`)
  }

  const bytes = new Uint8Array(binary.length)
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at)
  return bytes
}
