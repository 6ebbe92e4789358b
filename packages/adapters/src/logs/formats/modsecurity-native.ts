// A native audit record of ModSecurity 2 or 3: sections under markers that carry the record's id.

import { findHeader } from '../../http/message.js'
import { type Finding, malformed, type Reading } from '../format.js'
import { timeOf } from '../time.js'
import { matchInMessage, threatOf, withBody } from './rule-matches.js'

/** Splits `Name: value` lines. */
export const headersOf = (lines: readonly string[]): string[] =>
  lines.flatMap((line) => /^([^:]+): ?(.*)$/s.exec(line)?.slice(1) ?? [])

function bodyOf(
  section: string,
  declared: number | undefined,
  padding: number,
  converted: boolean,
): string {
  // A file saved with CRLF has gained a CR at each line end, or only at those that had none.
  const forms = converted ? [section.replaceAll('\r\n', '\n'), section] : [section]
  const exact =
    declared === undefined
      ? undefined
      : forms.find((form) => form.length >= declared && /^(\r?\n){0,2}$/.test(form.slice(declared)))
  if (exact !== undefined) return exact.slice(0, declared)
  let body = forms[0] as string
  for (let left = padding; left > 0 && body.endsWith('\n'); left--) body = body.slice(0, -1)
  return body
}

export function readNative(reading: Reading): Finding | undefined {
  const [, marker = '', carriageReturn] = /^(-+\w+-+)A--(\r?)/.exec(reading.text) ?? []
  const parts = reading.text.split(new RegExp(`^${marker}([A-Z])--(?:\\r?\\n|$)`, 'm'))
  const section = (letter: string): string =>
    parts.find((_, at) => at % 2 === 0 && parts[at - 1] === letter) ?? ''
  const lines = (letter: string): string[] => section(letter).split(/\r?\n/)
  const [, time, id = '', ip = ''] = /^\[([^\]]+)\] (\S+) (\S+)/.exec(section('A')) ?? []
  if (time === undefined)
    throw malformed('section A does not give a time, a transaction id and an address')
  const matches = lines('H').flatMap((line) =>
    /^(Message|ModSecurity): |^\[client /.test(line) ? matchInMessage(line) : [],
  )
  if (matches.length === 0) return undefined
  const [line = '', ...headerLines] = lines('B')
  const headers = headersOf(headerLines)
  const declared = findHeader({ headers }, 'content-length')
  const body = bodyOf(
    section('C') || section('I'),
    declared === undefined ? undefined : Number(declared),
    marker.startsWith('---') ? 2 : 1,
    carriageReturn === '\r',
  )
  const provider = section('H').includes('Coraza: ') ? 'coraza' : 'modsecurity'
  return {
    time: timeOf(time, reading),
    ip,
    threat: threatOf(provider, id, matches),
    request: line === '' ? undefined : withBody(line, headers, body),
  }
}
