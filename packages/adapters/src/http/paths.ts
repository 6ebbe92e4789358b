// Matches request paths against patterns, in every spelling that a router may accept for them.

import { badOption } from '@tracehound/core/adapter'

/** An escape, a backslash, a doubled slash, a possible dot segment, or no leading slash. */
const NEEDS_NORMALIZING = /[%\\]|\/[./]|^[^/]/
/** The scheme and host of an absolute URL, as proxies are sent, or a fragment. */
const ORIGIN_OR_FRAGMENT = /^[a-z]+:\/\/[^/]*|#.*/gi
/** The percent escape of an ASCII character. Other escapes are left as they are. */
const ASCII_ESCAPE = /%([0-7][0-9a-f])/gi
const SLASH_OR_BACKSLASH = /[/\\]/

/** A leading slash, no white space, and no `*` except at the end. */
const VALID_PATTERN = /^\/[^*\s]*\*?$/
const TRAILING_SLASH_AND_STAR = /\/?\*?$/
const REGEXP_SYNTAX = /[.+?^${}()|[\]\\]/g
/** A segment such as `/:id`. */
const PARAMETER_SEGMENT = /\/:\w+/g
const MATCHES_NOTHING = '(?!)'

/** The URL without its query, and otherwise as it was sent. */
export function rawPathOf(url: string): string {
  const queryStart = url.indexOf('?')
  return queryStart < 0 ? url : url.slice(0, queryStart)
}

/** The URL's path, with ASCII escapes decoded, and dot segments and doubled slashes resolved. */
export function pathOf(url: string): string {
  const rawPath = rawPathOf(url)
  const isPlain = !NEEDS_NORMALIZING.test(rawPath) && !rawPath.includes('#')
  if (isPlain) return rawPath

  const decoded = rawPath
    .replace(ORIGIN_OR_FRAGMENT, '')
    .replace(ASCII_ESCAPE, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)))

  const segments: string[] = []
  for (const segment of decoded.split(SLASH_OR_BACKSLASH)) {
    if (segment === '..') segments.pop()
    else if (segment !== '' && segment !== '.') segments.push(segment)
  }
  return `/${segments.join('/')}`
}

/**
 * One expression that matches any of the patterns, such as `/login`, `/users/:id` and `/admin/*`.
 * It ignores letter case and a trailing slash. `name` is the option to blame for a bad pattern.
 */
export function pathMatcher(name: string, patterns: readonly string[]): RegExp {
  const sources = patterns.map((pattern) => {
    if (!VALID_PATTERN.test(pattern)) {
      throw badOption(name, 'paths that start with a slash, with at most a * at the end')
    }
    return regExpSourceOf(pattern)
  })
  return new RegExp(sources.length > 0 ? `^(?:${sources.join('|')})` : MATCHES_NOTHING, 'i')
}

function regExpSourceOf(pattern: string): string {
  const start = pattern
    .replace(TRAILING_SLASH_AND_STAR, '')
    .replace(REGEXP_SYNTAX, '\\$&')
    .replace(PARAMETER_SEGMENT, '/[^/]+')

  // `/admin/*` matches `/admin` and all below it, while `/admin*` matches `/administrator` too.
  if (pattern.endsWith('/*')) return `${start}(?:/|$)`
  if (pattern.endsWith('*')) return start
  return `${start}/?$`
}
