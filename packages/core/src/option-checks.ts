// Checks for options. Each failure names the option, what it takes and what it got.
// In every check, `name` is the option's path as the user wrote it, such as `store.dir`.

import { TracehoundError } from './errors.js'

/** The longest delay that Node's timers accept. A longer one would fire at once. */
export const MAX_TIMER_MS: number = 2 ** 31 - 1

/** The highest value that any `maxPayloadSize` option may have. */
const MAX_PAYLOAD_BYTES = 256 * 1024 * 1024

/** Shows a value in a message. Of a string it gives only the type, as some options are secrets. */
function describeValue(value: unknown): string {
  const isSafeToShow = typeof value === 'number' || typeof value === 'boolean' || value === null
  return isSafeToShow ? String(value) : typeof value
}

/** Makes the error "`name` must be `expected`, got `actual`". The last part is optional. */
export function badOption(name: string, expected: string, actual?: unknown): TracehoundError {
  const got = actual === undefined ? '' : `, got ${describeValue(actual)}`
  return new TracehoundError('invalid_option', `${name} must be ${expected}${got}`)
}

/** The whole numbers that an option may have. */
export interface IntegerRange {
  /** The option's default. Without one, the option is required. */
  fallback?: number | undefined
  /** Default: 1. */
  min?: number | undefined
  /** Default: the largest safe integer. */
  max?: number | undefined
}

/** Returns a whole number within the range. */
export function integerOption(
  name: string,
  value: unknown,
  { fallback, min = 1, max = Number.MAX_SAFE_INTEGER }: IntegerRange = {},
): number {
  const chosen = value === undefined ? fallback : value
  const isWhole = typeof chosen === 'number' && Number.isInteger(chosen)
  if (isWhole && chosen >= min && chosen <= max) return chosen

  const expected =
    max === Number.MAX_SAFE_INTEGER
      ? `a whole number, at least ${min}`
      : `a whole number from ${min} to ${max}`
  throw badOption(name, expected, value)
}

/** Returns a positive number of milliseconds that a timer can wait. */
export function durationOption(name: string, value: unknown, fallback: number): number {
  return integerOption(name, value, { fallback, max: MAX_TIMER_MS })
}

/** Returns a number of bytes that is allowed as a limit on payloads. */
export function payloadSizeOption(name: string, value: unknown, fallback: number): number {
  return integerOption(name, value, { fallback, max: MAX_PAYLOAD_BYTES })
}

/** Returns a string that is not empty. */
export function textOption(name: string, value: unknown): string {
  if (typeof value === 'string' && value !== '') return value
  throw badOption(name, 'a non-empty string', value)
}

/** Returns a copy of a list of non-empty strings. Without a `fallback`, the option is required. */
export function textListOption(
  name: string,
  value: unknown,
  fallback?: readonly string[],
): string[] {
  const chosen = value === undefined ? fallback : value
  if (!Array.isArray(chosen)) throw badOption(name, 'a list of strings', value)
  return chosen.map((item, at) => textOption(`${name}[${at}]`, item))
}

/** Returns one of `choices`. Without a `fallback`, the option is required. */
export function choiceOption<T extends string>(
  name: string,
  value: unknown,
  choices: readonly T[],
  fallback?: T,
): T {
  const chosen = value === undefined ? fallback : value
  if (choices.includes(chosen as T)) return chosen as T
  throw badOption(name, `one of ${choices.join(', ')}`)
}

/** Throws if the option is given and has another type. */
export function typeOption(name: string, value: unknown, type: 'boolean' | 'function'): void {
  if (value !== undefined && typeof value !== type) throw badOption(name, `a ${type}`, value)
}

/**
 * Throws unless the value is an object with only `known` keys, because a misspelt option would
 * otherwise silently leave the default in force. `name` is empty for the outermost object.
 */
export function objectOption(name: string, value: unknown, known: readonly string[]): void {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw badOption(name || 'options', 'an object', value)
  }

  const unknownKey = Object.keys(value).find((key) => !known.includes(key))
  if (unknownKey === undefined) return

  const path = name ? `${name}.${unknownKey}` : unknownKey
  throw new TracehoundError(
    'invalid_option',
    `${path} is not an option; the options are ${known.join(', ')}`,
  )
}
