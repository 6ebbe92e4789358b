// Finds JSON objects: one to a line, in an array, pretty-printed, run together, or after a syslog prefix.

import { type Flow, MAX_RECORD_BYTES, type Piece, type Splitter, TOO_LONG } from './splitter.js'

const MAX_DEPTH = 300
const MAX_PREFIX_CHARACTERS = 1024
/** Lines of `{"a":` each begin a record that runs on, so this bounds how often text is scanned again. */
const MAX_UNINDENTED_OBJECTS = 16
// biome-ignore lint/suspicious/noControlCharactersInRegex: copy-truncate leaves NULs, and RFC 7464 uses RS
const SEPARATORS = /(?:[\t\n\r ,[\]\x00\x1e]|\xef\xbb\xbf){0,4096}/y
const STRUCTURE = /["{}[\]]/g
const STRING_END = /["\\\n]/g
const WIDE_ESCAPE = /\\u(?!00[0-7])/
const ESCAPES = /\\\\|(?:\\u(?!00[0-7])[0-9a-fA-F]{4}){1,1000}/g

/** Escapes beyond ASCII become UTF-8 bytes, so that every string in the result is one of bytes. */
export function parseBytes(text: string): unknown {
  return JSON.parse(
    WIDE_ESCAPE.test(text)
      ? text.replace(ESCAPES, (run) =>
          run === '\\\\' ? run : Buffer.from(JSON.parse(`"${run}"`)).toString('latin1'),
        )
      : text,
  )
}

function tryParse(text: string): unknown {
  try {
    return parseBytes(text)
  } catch {
    return undefined
  }
}

function find(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from
  return pattern.test(text) ? pattern.lastIndex - 1 : -1
}

/** The end of the object at `start`; 0 if the text ends first; -1 if it cannot be an object. */
function endOfObject(text: string, start: number): number {
  const open: string[] = []
  let unindented = 0
  for (let at = start; at >= 0; at = find(STRUCTURE, text, at + 1)) {
    const mark = text[at] as string
    if (mark === '"') {
      for (at = find(STRING_END, text, at + 1); text[at] === '\\'; )
        at = find(STRING_END, text, at + 2)
      if (at < 0) return 0
      if (text[at] === '\n') return -1
    } else if (mark === '{' || mark === '[') {
      if (at > start && text[at - 1] === '\n' && mark === '{') {
        const before = text
          .slice(Math.max(start, at - 64), at)
          .trimEnd()
          .at(-1)
        if (
          (open.at(-1) === '{' && before !== ':') ||
          before === '}' ||
          (open.length > MAX_UNINDENTED_OBJECTS && ++unindented > MAX_UNINDENTED_OBJECTS)
        )
          return -1
      }
      if (open.push(mark) > MAX_DEPTH) return -1
    } else if (open.pop() !== (mark === '}' ? '{' : '[')) return -1
    else if (open.length === 0) return at + 1
  }
  return 0
}

export class JsonSplitter implements Splitter {
  /** After a broken record: the text that comes before the next one. */
  private resumeAfter: { text: string; keep: number } | undefined

  split(text: string, flow: Flow, onPiece: (piece: Piece) => void): number {
    let at = 0
    let lineEnd = -1
    for (;;) {
      if (this.resumeAfter) {
        const next = text.indexOf(this.resumeAfter.text, at)
        if (next < 0)
          return Math.max(at, text.length - (flow === 'end' ? 0 : this.resumeAfter.text.length - 1))
        at = next + this.resumeAfter.text.length - this.resumeAfter.keep
        this.resumeAfter = undefined
      }
      for (let before = -1; before < at; at = find(SEPARATORS, text, at) + 1) before = at
      if (at === text.length) return at
      const isNewLine = lineEnd < at
      if (isNewLine) lineEnd = text.indexOf('\n', at) >>> 0
      const hasLine = lineEnd < text.length
      const prefix =
        text[at] === '{'
          ? 0
          : text.slice(at, Math.min(lineEnd, at + MAX_PREFIX_CHARACTERS)).indexOf('{')
      if (prefix < 0) {
        if (!hasLine && flow !== 'end' && text.length - at < MAX_PREFIX_CHARACTERS) return at
        onPiece({ start: at, end: at, broken: 'the line is not a JSON record' })
        this.resumeAfter = { text: '\n', keep: 0 }
        continue
      }
      const start = at + prefix
      let end = text[lineEnd - 1] === '\r' ? lineEnd - 1 : lineEnd
      let value =
        isNewLine && hasLine && text[end - 1] === '}' && end - start <= MAX_RECORD_BYTES
          ? tryParse(text.slice(start, end))
          : undefined
      if (value === undefined) {
        end = endOfObject(text, start)
        const tooLong = (end === 0 ? text.length : end) - start > MAX_RECORD_BYTES
        if (end === 0 && flow !== 'end' && !tooLong) return at
        value = end > 0 && !tooLong ? tryParse(text.slice(start, end)) : undefined
        if (value === undefined) {
          onPiece({
            start,
            end: start,
            broken: tooLong
              ? TOO_LONG
              : end === 0
                ? 'the record is cut short'
                : 'the record is not valid JSON',
          })
          const indent = /\n([ \t]*)$/.exec(text.slice(Math.max(0, start - 40), start))?.[1] ?? ''
          if (end <= 0)
            this.resumeAfter = /^\{\r?\n/.test(text.slice(start, start + 3))
              ? { text: `\n${indent}{`, keep: 1 }
              : { text: '\n', keep: 0 }
          at = Math.max(end, start + 1)
          continue
        }
      }
      onPiece({ start, end, value })
      at = end
    }
  }
}
