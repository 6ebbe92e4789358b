// Byte conversions that work in Node and in browsers.

import { IntegrityError } from '../errors.js'

export const HASH_BYTES = 32

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text)
}

export function concatBytes(...parts: Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0))
  let at = 0
  for (const part of parts) {
    joined.set(part, at)
    at += part.length
  }
  return joined
}

export function bytesEqual(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false
  return true
}

/** The item at `position` in a column of fixed-width items. */
export function cell(column: Uint8Array, position: number, width: number = HASH_BYTES): Uint8Array {
  return column.subarray(position * width, (position + 1) * width)
}

export function toHex(bytes: Uint8Array): string {
  let hex = ''
  for (const byte of bytes) hex += (byte < 16 ? '0' : '') + byte.toString(16)
  return hex
}

export function toBase64(bytes: Uint8Array): string {
  let binary = ''
  for (let at = 0; at < bytes.length; at += 8192)
    binary += String.fromCharCode(...bytes.subarray(at, at + 8192))
  return btoa(binary)
}

/** Accepts one spelling only, so that no character of a signed file can change unnoticed. */
export function fromBase64(text: string, what: string, length?: number): Uint8Array {
  let binary: string
  try {
    binary = atob(text)
  } catch {
    throw new IntegrityError(`${what} is not base64`)
  }
  if (btoa(binary) !== text) throw new IntegrityError(`${what} is not canonical base64`)
  if (length !== undefined && binary.length !== length)
    throw new IntegrityError(`${what} is not ${length} bytes long`)
  const bytes = new Uint8Array(binary.length)
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at)
  return bytes
}
