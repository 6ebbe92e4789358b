// Parses JSON so that every string in the result holds bytes, one to a character.

/** A `\u` escape of a character beyond ASCII. */
const NON_ASCII_ESCAPE = /\\u(?!00[0-7])/

/**
 * A run of such escapes, so that both halves of a surrogate pair are converted together. An
 * escaped backslash is matched too, because a `u` that follows one does not begin an escape.
 */
const BACKSLASH_OR_ESCAPE_RUN = /\\\\|(?:\\u(?!00[0-7])[0-9a-fA-F]{4}){1,1000}/g
const ESCAPED_BACKSLASH = '\\\\'

/**
 * Parses Latin-1 text as JSON. Escapes beyond ASCII become their UTF-8 bytes, so a character gives
 * the same evidence whether the log wrote it plainly or escaped it.
 */
export function parseJsonBytes(text: string): unknown {
  if (!NON_ASCII_ESCAPE.test(text)) return JSON.parse(text)
  return JSON.parse(text.replace(BACKSLASH_OR_ESCAPE_RUN, escapesToBytes))
}

function escapesToBytes(escapes: string): string {
  if (escapes === ESCAPED_BACKSLASH) return escapes
  const characters: string = JSON.parse(`"${escapes}"`)
  return Buffer.from(characters).toString('latin1')
}
