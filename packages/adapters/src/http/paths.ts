// Matches request paths against patterns, in every spelling that a router may accept for them.

import { badOption } from '@tracehound/core/adapter'

const NEEDS_NORMALIZING = /[%\\]|\/[./]|^[^/]/

export function rawPathOf(url: string): string {
  const end = url.indexOf('?')
  return end < 0 ? url : url.slice(0, end)
}

/** Without the query, percent escapes, dot segments and doubled slashes. */
export function pathOf(url: string): string {
  const raw = rawPathOf(url)
  if (!NEEDS_NORMALIZING.test(raw) && !raw.includes('#')) return raw
  const decoded = raw
    .replace(/^[a-z]+:\/\/[^/]*|#.*/gi, '')
    .replace(/%([0-7][0-9a-f])/gi, (_, hex: string) =>
      String.fromCharCode(Number.parseInt(hex, 16)),
    )
  const segments: string[] = []
  for (const segment of decoded.split(/[/\\]/)) {
    if (segment === '..') segments.pop()
    else if (segment !== '' && segment !== '.') segments.push(segment)
  }
  return `/${segments.join('/')}`
}

/** One expression for patterns such as `/login`, `/users/:id` and `/admin/*`. Case and a last slash do not count. */
export function pathMatcher(name: string, patterns: readonly string[]): RegExp {
  const sources = patterns.map((pattern) => {
    if (!/^\/[^*\s]*\*?$/.test(pattern))
      throw badOption(name, 'paths that start with a slash, with at most a * at the end')
    const literal = pattern
      .replace(/\/?\*?$/, '')
      .replace(/[.+?^${}()|[\]\\]/g, '\\$&')
      .replace(/\/:\w+/g, '/[^/]+')
    return pattern.endsWith('/*')
      ? `${literal}(?:/|$)`
      : pattern.endsWith('*')
        ? literal
        : `${literal}/?$`
  })
  return new RegExp(sources.length > 0 ? `^(?:${sources.join('|')})` : '(?!)', 'i')
}
