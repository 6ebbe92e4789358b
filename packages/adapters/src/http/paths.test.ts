import { describe, expect, it } from 'vitest'
import { pathMatcher, pathOf, rawPathOf } from './paths.js'

describe('rawPathOf', () => {
  it('removes the query and nothing else', () => {
    expect(rawPathOf('/a//%41/..?b=?')).toBe('/a//%41/..')
    expect(rawPathOf('/a')).toBe('/a')
  })
})

describe('pathOf', () => {
  it.each([
    ['/users/1/?a=/../b', '/users/1/'],
    ['/%75sers', '/users'],
    ['/%2575sers', '/%75sers'],
    ['/caf%C3%A9', '/caf%C3%A9'],
    ['//a/./b//', '/a/b'],
    ['/static/%2e%2e%2Fadmin', '/admin'],
    ['/../../a', '/a'],
    ['/a\\b', '/a/b'],
    ['/a#b', '/a'],
    ['HTTP://example.test/a', '/a'],
  ])('reads %s as %s', (url, path) => {
    expect(pathOf(url)).toBe(path)
  })
})

describe('pathMatcher', () => {
  it.each([
    { patterns: ['/login'], yes: ['/login', '/LOGIN/'], no: ['/login/a', '/logins', '/a/login'] },
    { patterns: ['/users/:id'], yes: ['/users/1'], no: ['/users', '/users/', '/users/1/a'] },
    { patterns: ['/admin/*'], yes: ['/admin', '/admin/a/b'], no: ['/administrator'] },
    { patterns: ['/admin*'], yes: ['/admin', '/administrator'], no: ['/admi'] },
    { patterns: ['/a.js', '/(b)'], yes: ['/a.js', '/(b)'], no: ['/axjs', '/b', '/x/(b)'] },
    { patterns: [], yes: [], no: ['', '/'] },
  ])('matches $patterns', ({ patterns, yes, no }) => {
    const matcher = pathMatcher('paths', patterns)
    expect([...yes, ...no].filter((path) => matcher.test(path))).toEqual(yes)
  })

  it.each(['login', '/a/*/b', '/a b'])('refuses %s', (pattern) => {
    expect(() => pathMatcher('exclude', [pattern])).toThrow(
      'exclude must be paths that start with a slash, with at most a * at the end',
    )
  })
})
