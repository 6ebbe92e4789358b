// Reads a field of a request's parsed body.

/** Only the body's own fields count, so that a name such as `constructor` finds nothing. */
export function bodyField(body: unknown, name: string): unknown {
  const isObject = typeof body === 'object' && body !== null
  if (!isObject || !Object.hasOwn(body, name)) return undefined
  return (body as Record<string, unknown>)[name]
}
