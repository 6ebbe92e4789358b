// Reads fields of JSON that someone else wrote. A field that is missing or of the wrong type reads
// as empty, so that callers need no checks of their own.

import { isMap } from '@tracehound/core/format'
import { malformed } from './malformed.js'

/** A JSON object whose fields have not been checked. */
export type Json = Record<string, unknown>

/** The value if it is an object, else an empty object. */
export function asObject(value: unknown): Json {
  return isMap(value) ? value : {}
}

/** The value if it is a list, else an empty list. */
export function asList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : []
}

/** The items of a list that are objects. */
export function asObjects(value: unknown): Json[] {
  return asList(value).filter(isMap)
}

/** A string as it is, a number as text, and anything else as the empty string. */
export function asText(value: unknown): string {
  if (typeof value === 'string') return value
  if (typeof value === 'number') return String(value)
  return ''
}

/** The text of a field that a record must have. `name` is the field's, for the error. */
export function requiredText(value: unknown, name: string): string {
  const text = asText(value)
  if (text === '') throw malformed(`the record has no ${name}`)
  return text
}

/** The texts in their order, without repeats and without empty ones. */
export function distinctTexts(texts: readonly string[]): string[] {
  return [...new Set(texts.filter((text) => text !== ''))]
}
