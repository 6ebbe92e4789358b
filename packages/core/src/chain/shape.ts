// Small predicates that combine to check the shape of decoded data.

import { HASH_BYTES } from './bytes.js'

/** Says whether a decoded value has the expected type and fields. */
export type Shape = (value: unknown) => boolean

/** Any string. */
export function isText(value: unknown): value is string {
  return typeof value === 'string'
}

/** True or false. */
export function isFlag(value: unknown): value is boolean {
  return typeof value === 'boolean'
}

/** Any number but NaN and the infinities. */
export function isNumber(value: unknown): value is number {
  return Number.isFinite(value)
}

/** A whole number from 0 to 2^53 - 1. Indexes, sizes and times all have this shape. */
export function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0
}

/** A whole number that may be negative, such as a span of time. */
export function isInteger(value: unknown): value is number {
  return Number.isSafeInteger(value)
}

/** A Uint8Array, which may be a Buffer. */
export function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array
}

/** As many bytes as a SHA-256 hash has. */
export function isHash(value: unknown): boolean {
  return isBytes(value) && value.length === HASH_BYTES
}

/** An object with named fields, as a MessagePack map or a JSON object decodes to. */
export function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !isBytes(value)
}

/** Lets a field be absent. A field that is null is not absent. */
export function optional(shape: Shape): Shape {
  return (value) => value === undefined || shape(value)
}

/** An array, perhaps empty, in which every item has the shape. */
export function listOf(shape: Shape): Shape {
  return (value) => Array.isArray(value) && value.every(shape)
}

/** Exactly one of the given values. */
export function oneOf(choices: readonly unknown[]): Shape {
  return (value) => choices.includes(value)
}

/** A map with these fields. Other keys are allowed, so that a later release can add fields. */
export function mapOf(fields: Record<string, Shape>): Shape {
  const pairs = Object.entries(fields)
  return (value) => isMap(value) && pairs.every(([name, shape]) => shape(value[name]))
}
