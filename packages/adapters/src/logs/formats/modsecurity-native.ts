// Reads one native audit record of ModSecurity 2, ModSecurity 3 or Coraza.
//
// A record is a series of sections. Each follows a marker line that has the record's id and the
// section's letter: `--1a2b3c4d-B--` in version 2, and `---1a2b3c4d---B--` in version 3.
//   A  the time, the transaction id and the addresses
//   B  the request line and the headers
//   C  the body (I is a shortened one, without uploaded files)
//   H  the messages of the rules that matched
//   Z  the end of the record

import { findHeader } from '../../http/message.js'
import type { Finding, RecordContext } from '../format.js'
import { headersFromLines, type LoggedRequest, loggedRequest } from '../logged-request.js'
import { malformed } from '../malformed.js'
import { timeOf } from '../time.js'
import { matchInMessage, threatOfMatches } from './rule-matches.js'

/** The first line. It gives the start of the record's markers, and shows how its lines end. */
const OPENING_MARKER = /^(-+\w+-+)A--(\r?)/
/** Section A: `[time] transaction-id client-address …`. */
const SUMMARY = /^\[([^\]]+)\] (\S+) (\S+)/
/** A line of section H that holds a message, as version 2, version 3 and Coraza begin it. */
const MESSAGE_LINE = /^(Message|ModSecurity): |^\[client /
const LINE_END = /\r?\n/
/** What the engine writes between the end of a body and the next marker. */
const BODY_PADDING = /^(\r?\n){0,2}$/

interface NativeRecord {
  /** The text of each section, by its letter. */
  sections: Map<string, string>
  /** How many line breaks the engine adds to a body: one in version 2, and two in version 3. */
  paddingLines: number
  /** Whether the markers end in CRLF, which shows that the file was converted when it was saved. */
  isSavedWithCrlf: boolean
}

/** Reads the record in `context.text`, which runs from its A marker to its Z marker. */
export function readNativeRecord({ text, zone }: RecordContext): Finding | undefined {
  const record = parseRecord(text)

  const summary = SUMMARY.exec(sectionOf(record, 'A'))
  if (summary === null) {
    throw malformed('section A does not give a time, a transaction id and an address')
  }
  const [, time, transactionId = '', ip = ''] = summary

  const trailer = sectionOf(record, 'H')
  const messages = trailer.split(LINE_END).filter((line) => MESSAGE_LINE.test(line))
  if (messages.length === 0) return undefined

  const provider = trailer.includes('Coraza: ') ? 'coraza' : 'modsecurity'
  return {
    time: timeOf(time, zone),
    ip,
    threat: threatOfMatches(provider, transactionId, messages.map(matchInMessage)),
    request: requestOf(record),
  }
}

function parseRecord(text: string): NativeRecord {
  const [, markerStart = '', carriageReturn] = OPENING_MARKER.exec(text) ?? []

  // Only markers with this record's id count, because a body can hold lines that look like markers.
  // Splitting gives the text before the first marker, and then letters and sections by turns.
  const marker = new RegExp(`^${markerStart}([A-Z])--(?:\\r?\\n|$)`, 'm')
  const parts = text.split(marker)
  const sections = new Map<string, string>()
  for (let at = 1; at < parts.length; at += 2) {
    const letter = parts[at] as string
    if (!sections.has(letter)) sections.set(letter, parts[at + 1] as string)
  }

  const isVersion3 = markerStart.startsWith('---')
  return { sections, paddingLines: isVersion3 ? 2 : 1, isSavedWithCrlf: carriageReturn === '\r' }
}

function sectionOf(record: NativeRecord, letter: string): string {
  return record.sections.get(letter) ?? ''
}

function requestOf(record: NativeRecord): LoggedRequest | undefined {
  const [line = '', ...headerLines] = sectionOf(record, 'B').split(LINE_END)
  if (line === '') return undefined

  const headers = headersFromLines(headerLines)
  return loggedRequest(line, headers, bodyOf(record, findHeader({ headers }, 'content-length')))
}

/** The body as the client sent it, without the line breaks that the log added. */
function bodyOf(record: NativeRecord, contentLength: string | undefined): string {
  const section = sectionOf(record, 'C') || sectionOf(record, 'I')
  const restored = record.isSavedWithCrlf ? section.replaceAll('\r\n', '\n') : section

  if (contentLength !== undefined) {
    // Saving with CRLF adds a CR either to every line end, or only to those that had none. In the
    // second case a body that was sent with CRLF is unchanged, so both forms are tried.
    const declaredBytes = Number(contentLength)
    if (isPaddedBody(restored, declaredBytes)) return restored.slice(0, declaredBytes)
    if (isPaddedBody(section, declaredBytes)) return section.slice(0, declaredBytes)
  }
  return withoutPadding(restored, record.paddingLines)
}

/** Whether a section is a body of the declared length, followed by nothing but padding. */
function isPaddedBody(section: string, declaredBytes: number): boolean {
  return section.length >= declaredBytes && BODY_PADDING.test(section.slice(declaredBytes))
}

function withoutPadding(section: string, paddingLines: number): string {
  let body = section
  for (let line = 0; line < paddingLines; line++) {
    if (body.endsWith('\n')) body = body.slice(0, -1)
  }
  return body
}
