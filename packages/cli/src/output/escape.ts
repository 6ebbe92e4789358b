// Makes untrusted text safe to show, so that it cannot move a terminal's cursor, forge a line or
// reorder what is read. Nothing here needs Node, because the case file's page uses this file too.

/**
 * By Unicode category: controls (Cc), bidirectional and other invisible format characters (Cf),
 * lone surrogates (Cs), and the line and paragraph separators (Zl, Zp).
 */
const UNSAFE_CHARACTER = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu

/** CRLF, a backslash, or any byte other than LF that is outside printable ASCII. */
const CRLF_OR_UNSAFE_BYTE = /\r\n|[^\n -[\]-~]/g

const MAX_BYTE = 0xff

/** Writes a character as JavaScript would: `\x1b` or `\u{202e}`. */
function escapeCharacter(character: string): string {
  const code = character.codePointAt(0) as number
  const hex = code.toString(16)
  return code <= MAX_BYTE ? `\\x${hex.padStart(2, '0')}` : `\\u{${hex}}`
}

/** JSON has escapes only for UTF-16 code units, so a character beyond U+FFFF takes two. */
function escapeInJson(character: string): string {
  const codeUnits = character.split('')
  return codeUnits.map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`).join('')
}

/** Replaces controls, line ends and invisible characters with visible escapes. */
export function escapeText(text: string): string {
  return text.replace(UNSAFE_CHARACTER, escapeCharacter)
}

/**
 * Shows bytes, given as one Latin-1 character each, in printable ASCII. LF and CRLF both become a
 * line end. A backslash is doubled, so that the bytes cannot imitate an escape.
 */
export function escapeBytes(latin1: string): string {
  return latin1.replace(CRLF_OR_UNSAFE_BYTE, (match) => {
    if (match === '\r\n') return '\n'
    if (match === '\\') return '\\\\'
    return escapeCharacter(match)
  })
}

/** JSON that parses to the same value as `JSON.stringify`'s, and is also safe on a terminal. */
export function safeJson(value: unknown): string {
  return JSON.stringify(value).replace(UNSAFE_CHARACTER, escapeInJson)
}
