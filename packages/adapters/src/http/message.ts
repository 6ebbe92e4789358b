// Writes a request as evidence: one HTTP/1.1-style message, with secrets redacted before it is hashed.

export const DEFAULT_REDACTED: readonly string[] = [
  'authorization',
  'proxy-authorization',
  'cookie',
  'x-api-key',
]

/** Strings are Latin-1: one character for each byte received. */
export interface RequestHead {
  /** Method, target and version. */
  line: string
  /** Names and values by turns, as in `rawHeaders`. */
  headers: readonly string[]
}

export interface Body {
  chunks: readonly Uint8Array[]
  truncated: boolean
  /** Why it is cut short, rebuilt or missing. */
  note?: string | undefined
  /** The size of the whole, where that is known to be more. */
  fullSize?: number | undefined
}

export const NO_BODY: Body = { chunks: [], truncated: false }

export function headBytes({ line, headers }: RequestHead, redacted: ReadonlySet<string>): Buffer {
  let text = `${line}\r\n`
  for (let at = 0; at < headers.length; at += 2) {
    const [name, value] = [headers[at] as string, headers[at + 1] as string]
    text += `${name}: ${redacted.has(name.toLowerCase()) ? `[redacted ${value.length} bytes]` : value}\r\n`
  }
  return Buffer.from(`${text}\r\n`, 'latin1')
}

export function findHeader(
  { headers }: Pick<RequestHead, 'headers'>,
  name: string,
): string | undefined {
  for (let at = 0; at < headers.length; at += 2)
    if (headers[at]?.length === name.length && headers[at]?.toLowerCase() === name)
      return headers[at + 1]
  return undefined
}
