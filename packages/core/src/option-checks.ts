// Checks for options. Each failure names the option, what it takes and what it got.

import { TracehoundError } from './errors.js'

/** The longest delay that Node's timers keep. */
export const MAX_TIMER_MS: number = 2 ** 31 - 1

const MAX_PAYLOAD_BYTES = 256 * 1024 * 1024

export function badOption(name: string, expected: string, actual?: unknown): TracehoundError {
  // Strings are described and not quoted, because some options are secrets.
  const got =
    typeof actual === 'number' || typeof actual === 'boolean' || actual === null
      ? String(actual)
      : typeof actual
  return new TracehoundError(
    'invalid_option',
    `${name} must be ${expected}${actual === undefined ? '' : `, got ${got}`}`,
  )
}

export function integerOption(
  name: string,
  value: unknown,
  fallback: number | undefined,
  min = 1,
  max: number = Number.MAX_SAFE_INTEGER,
): number {
  const chosen = value === undefined ? fallback : value
  if (typeof chosen === 'number' && Number.isInteger(chosen) && chosen >= min && chosen <= max)
    return chosen
  throw badOption(
    name,
    max === Number.MAX_SAFE_INTEGER
      ? `a whole number, at least ${min}`
      : `a whole number from ${min} to ${max}`,
    value,
  )
}

export function payloadSizeOption(name: string, value: unknown, fallback: number): number {
  return integerOption(name, value, fallback, 1, MAX_PAYLOAD_BYTES)
}

export function textOption(name: string, value: unknown): string {
  if (typeof value === 'string' && value !== '') return value
  throw badOption(name, 'a non-empty string', value)
}

export function textListOption(
  name: string,
  value: unknown,
  fallback?: readonly string[],
): string[] {
  const chosen = value === undefined ? fallback : value
  if (!Array.isArray(chosen)) throw badOption(name, 'a list of strings', value)
  return chosen.map((item, at) => textOption(`${name}[${at}]`, item))
}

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

export function typeOption(name: string, value: unknown, type: 'boolean' | 'function'): void {
  if (value !== undefined && typeof value !== type) throw badOption(name, `a ${type}`, value)
}

/** Refuses unknown keys: a misspelt option would otherwise be a silent default. */
export function objectOption(name: string, value: unknown, known: readonly string[]): void {
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw badOption(name || 'options', 'an object', value)
  const unknown = Object.keys(value).find((key) => !known.includes(key))
  if (unknown !== undefined) {
    throw new TracehoundError(
      'invalid_option',
      `${name ? `${name}.` : ''}${unknown} is not an option; the options are ${known.join(', ')}`,
    )
  }
}
