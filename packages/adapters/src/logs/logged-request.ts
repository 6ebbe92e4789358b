// Rebuilds an HTTP request from the parts of it that a log has.

import { findHeader, type RequestHead } from '../http/message.js'
import { asText } from './json-fields.js'

const HEADER_LINE = /^([^:]+): ?(.*)$/s
const NO_BODY_NOTE =
  'the log has no body: the audit log needs part C, and a rule that runs after the body is read'

/** A request, as far as a log has it. */
export interface LoggedRequest extends RequestHead {
  body: string
  /** What the log left out. With this note, the evidence is marked as truncated. */
  truncationNote?: string | undefined
}

/** Joins the three parts of a request line. A log that gives no version is read as HTTP/1.1. */
export function requestLine(method: string, target: string, version = ''): string {
  return `${method} ${target} ${version || 'HTTP/1.1'}`
}

/** Turns `Name: value` lines into names and values by turns. Other lines are left out. */
export function headersFromLines(lines: readonly string[]): string[] {
  return lines.flatMap((line) => HEADER_LINE.exec(line)?.slice(1) ?? [])
}

/** Turns a record's fields into names and values by turns. Empty fields are left out. */
export function headersFromFields(fields: Record<string, unknown>): string[] {
  return Object.entries(fields).flatMap(([name, value]) => {
    const text = asText(value)
    return text === '' ? [] : [name, text]
  })
}

/** Makes a request, with a note if the log has less of the body than the headers declare. */
export function loggedRequest(line: string, headers: string[], body: string): LoggedRequest {
  return { line, headers, body, truncationNote: missingBodyNote(headers, body) }
}

function missingBodyNote(headers: string[], body: string): string | undefined {
  const declaredBytes = Number(findHeader({ headers }, 'content-length')) || 0

  if (body === '') {
    const hadBody = declaredBytes > 0 || findHeader({ headers }, 'transfer-encoding') !== undefined
    return hadBody ? NO_BODY_NOTE : undefined
  }
  if (body.length < declaredBytes) {
    return `the log has ${body.length} of the body's ${declaredBytes} bytes`
  }
  return undefined
}
