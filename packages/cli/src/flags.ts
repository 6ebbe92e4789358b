// Checks the text of a flag, and turns it into a number, a time or the content of a file.

import { readFileSync, statSync } from 'node:fs'
import { type IntegerRange, integerOption } from '@tracehound/core/adapter'
import { badInput } from './exit.js'

const UNIT_MS = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }

/** A count and a unit, as in `12h`. */
const AGE = /^(\d+)([smhd])$/
/** Milliseconds since the Unix epoch. A shorter number is more likely seconds, or a date. */
const EPOCH_MS = /^\d{12,15}$/
/** A date, and then optionally a time of day and a zone. */
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?))?(Z|[+-]\d\d:\d\d)?$/

/** Throws, with `name` in the message, unless the text is an integer in the range. */
export function integerFlag(name: string, text: string | undefined, range: IntegerRange): number {
  const value = text === undefined || text === '' ? undefined : Number(text)
  return integerOption(name, value, range)
}

function parseIsoTime(text: string): number | undefined {
  const match = ISO_TIME.exec(text)
  if (match === null) return undefined

  const [, date = '', timeOfDay = '00:00', zone = 'Z'] = match
  const time = Date.parse(`${date}T${timeOfDay}${zone}`)
  if (Number.isNaN(time)) return undefined

  // Date.parse takes 30 February as 2 March, so the date must read back as it was given.
  const dateExists = new Date(`${date}Z`).toISOString().startsWith(date)
  return dateExists ? time : undefined
}

/** How far back from now the value of a time flag counts. Undefined if it is no age. */
export function ageMsOf(text: string): number | undefined {
  const [, count, unit] = AGE.exec(text) ?? []
  return unit === undefined ? undefined : Number(count) * UNIT_MS[unit as keyof typeof UNIT_MS]
}

/**
 * Reads an age, a date, an ISO time or a count of milliseconds, and returns milliseconds since the
 * Unix epoch. A date or time with no zone is UTC.
 */
export function timeFlag(name: string, text: string): number
export function timeFlag(name: string, text: string | undefined): number | undefined
export function timeFlag(name: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined

  const ageMs = ageMsOf(text)
  if (ageMs !== undefined) return Date.now() - ageMs
  if (EPOCH_MS.test(text)) return Number(text)

  const time = parseIsoTime(text)
  if (time === undefined) {
    throw badInput(
      `${name} must be a date such as 2026-03-01, an ISO time, or an age such as 12h or 7d`,
    )
  }
  return time
}

/** Goes by the byte order mark, U+FEFF, which Windows PowerShell and Notepad write first. */
function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le'
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be'
  return 'utf-8'
}

/** The text of a small file, with Unix line ends, however an editor or a shell has saved it. */
export function readTextFile(path: string, maxBytes: number): string {
  if (statSync(path).size > maxBytes) throw badInput(`${path} is larger than ${maxBytes} bytes`)

  const bytes = readFileSync(path)
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replaceAll('\r\n', '\n')
}
