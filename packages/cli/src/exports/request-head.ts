// Reads the request line and the headers out of evidence that is an HTTP request.

const LINE_END = '\r\n'
/** The empty line between the headers and the body. */
const HEAD_END = '\r\n\r\n'

interface Header {
  name: string
  value: string
}

/** The text is Latin-1, so each character stands for one byte of the evidence. */
export interface RequestHead {
  method: string
  /** The path and the query string, as they were sent. */
  target: string
  headers: Header[]
  /** How much of the body the evidence holds, whatever `Content-Length` says. */
  bodyBytes: number
}

function parseHeader(line: string): Header {
  const colon = line.indexOf(':')
  return { name: line.slice(0, colon), value: line.slice(colon + 1).trim() }
}

/** Never throws, because evidence may be malformed or cut short and must still be exported. */
export function parseRequestHead(evidence: Buffer): RequestHead {
  const headEnd = evidence.indexOf(HEAD_END)
  const isHeadComplete = headEnd >= 0
  const head = evidence.toString('latin1', 0, isHeadComplete ? headEnd : evidence.length)

  const [requestLine = '', ...headerLines] = head.split(LINE_END)
  const [method = '', target = ''] = requestLine.split(' ')
  return {
    method,
    target,
    headers: headerLines.map(parseHeader),
    bodyBytes: isHeadComplete ? evidence.length - headEnd - HEAD_END.length : 0,
  }
}
