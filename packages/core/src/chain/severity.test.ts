import { expect, test } from 'vitest'
import { isCategory, rankOf, SEVERITIES, severityAt } from './severity.js'

test('severities rank from low to critical', () => {
  const names = ['low', 'medium', 'high', 'critical']
  expect(SEVERITIES).toEqual(names)
  expect(names.map(rankOf)).toEqual([0, 1, 2, 3])
  expect([0, 1, 2, 3].map(severityAt)).toEqual(names)
})

test('a category is a short word that starts with a letter or a digit', () => {
  for (const good of ['a', '7', 'injection', 'SQL_injection-2.b', 'a'.repeat(64)]) {
    expect(isCategory(good), good).toBe(true)
  }
  for (const bad of ['', '-a', '_a', 'a b', 'a:b', 'é', 'a\n', 'a'.repeat(65), 7, ['a'], null]) {
    expect(isCategory(bad), String(bad)).toBe(false)
  }
})
