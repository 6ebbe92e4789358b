// What a log format's module is given, and what it gives back.
// Strings from a log are Latin-1, one character for each byte, since logs often are not valid UTF-8.

import type { Scent, Threat } from '@tracehound/core'
import { TracehoundError } from '@tracehound/core/adapter'
import { isMap } from '@tracehound/core/format'
import type { RequestHead } from '../http/message.js'

export type Json = Record<string, unknown>

export interface LoggedRequest extends RequestHead {
  body: string
  /** Why it is cut short. */
  lacks?: string | undefined
}

/** A record that its detector flagged. */
export interface Finding {
  time: number
  ip: string
  threat: Threat
  /** Without one, the record itself is the evidence. */
  request: LoggedRequest | undefined
}

export interface Reading {
  /** Turns a wall-clock time with no zone, given as if it were UTC, into a real one. */
  zoned(wallClockMs: number): number
  /** The record's text. */
  text: string
}

export interface JsonFormat {
  name: string
  recognises(record: Json): boolean
  /** Undefined if the record is no threat. Throws if it is malformed. */
  read(record: Json, reading: Reading): Finding | { scent: Scent } | undefined
}

export const malformed = (message: string): TracehoundError =>
  new TracehoundError('invalid_input', message)

export const mapAt = (value: unknown): Json => (isMap(value) ? value : {})
export const listAt = (value: unknown): unknown[] => (Array.isArray(value) ? value : [])
export const mapsAt = (value: unknown): Json[] => listAt(value).filter(isMap)
export const textAt = (value: unknown): string =>
  typeof value === 'string' ? value : typeof value === 'number' ? String(value) : ''
export const unique = (items: string[]): string[] => [...new Set(items.filter(Boolean))]

export function required(value: unknown, name: string): string {
  const text = textAt(value)
  if (text === '') throw malformed(`the record has no ${name}`)
  return text
}

/** A header list from the fields that have a value. */
export const presentHeaders = (fields: Record<string, unknown>): string[] =>
  Object.entries(fields).flatMap(([name, value]) => (textAt(value) ? [name, textAt(value)] : []))
