// Makes untrusted text safe to show. It uses nothing of Node's, since the case file's page shares it.

/** Controls, bidirectional and other invisible format characters, line separators and lone surrogates. */
const UNSAFE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu

function spell(character: string): string {
  const code = character.codePointAt(0) as number
  return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u{${code.toString(16)}}`
}

export const escapeText = (text: string): string => text.replace(UNSAFE, spell)

/** Line ends stay line ends. Everything else outside printable ASCII is spelt out, as is a backslash. */
export function escapeBytes(latin1: string): string {
  return latin1.replace(/\r\n|[^\n -[\]-~]/g, (match) =>
    match === '\r\n' ? '\n' : match === '\\' ? '\\\\' : spell(match),
  )
}

/** JSON that means the same, and is safe on a terminal too. */
export function safeJson(value: unknown): string {
  return JSON.stringify(value).replace(UNSAFE, (character) =>
    character
      .split('')
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
      .join(''),
  )
}
