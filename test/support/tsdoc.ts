// Reads the TSDoc comment of a declaration.

/** The comment's text without its markers, or an empty string. */
export function docOf(node) {
  const comment = node.jsDoc?.at(-1)?.getText() ?? ''
  return comment.replace(/^\/\*\*|\*\/$|^ *\*(?!\/) ?/gm, '').trim()
}

/** The code of each example in the comment. */
export function examplesOf(node) {
  return Array.from(docOf(node).matchAll(/^```ts\n(.*?)^```/gms), (match) => match[1])
}
