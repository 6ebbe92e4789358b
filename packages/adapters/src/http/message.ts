// A request as evidence: one HTTP/1.1-style message, with secrets redacted before it is hashed.

/** The headers whose values are left out of evidence, unless the operator gives another list. */
export const DEFAULT_REDACTED: readonly string[] = [
  'authorization',
  'proxy-authorization',
  'cookie',
  'x-api-key',
]

/** What precedes a request's body. Its strings are Latin-1: one character for each byte. */
export interface RequestHead {
  /** The request line: method, target and version. */
  line: string
  /** A name, its value, the next name and so on, as in Node's `rawHeaders`. */
  headers: readonly string[]
}

/** As much of a request's body as could be kept. */
export interface Body {
  chunks: readonly Uint8Array[]
  /** Whether some or all of the body is absent from `chunks`. */
  truncated: boolean
  /** Why the body is cut short, rebuilt or missing. */
  note?: string | undefined
  /** The size of the whole body in bytes, where that is known to be more than was kept. */
  fullSize?: number | undefined
}

/** The body of a request that was sent without one. */
export const NO_BODY: Body = { chunks: [], truncated: false }

/** The body of a request that was sent with one, of which nothing can be had. */
export function missingBody(reason: string): Body {
  return { chunks: [], truncated: true, note: `the body is missing: ${reason}` }
}

/** Encodes a head, with the blank line that ends it. `redacted` holds names in lower case. */
export function headBytes({ line, headers }: RequestHead, redacted: ReadonlySet<string>): Buffer {
  let text = `${line}\r\n`
  for (let at = 0; at < headers.length; at += 2) {
    const name = headers[at] as string
    const value = headers[at + 1] as string
    const shown = redacted.has(name.toLowerCase()) ? `[redacted ${value.length} bytes]` : value
    text += `${name}: ${shown}\r\n`
  }
  return Buffer.from(`${text}\r\n`, 'latin1')
}

/** The value of the first header of that name, in any letter case. `name` is in lower case. */
export function findHeader(
  { headers }: Pick<RequestHead, 'headers'>,
  name: string,
): string | undefined {
  for (let at = 0; at < headers.length; at += 2) {
    const candidate = headers[at]
    // Comparing the lengths first saves making a lower-case copy of most names.
    if (candidate?.length === name.length && candidate.toLowerCase() === name) {
      return headers[at + 1]
    }
  }
  return undefined
}
