import { expect, test } from 'vitest'
import { escapeBytes, escapeText, safeJson } from './escape.js'

test.each([
  ['a terminal command', '\x1b[2J', '\\x1b[2J'],
  ['line ends and tabs', 'a\r\n\tb', 'a\\x0d\\x0a\\x09b'],
  ['delete and an eight-bit terminal command', '\x7f\x9b', '\\x7f\\x9b'],
  ['a change of direction', 'a\u202eb', 'a\\u{202e}b'],
  ['invisible characters', '\u200b\u{e0041}', '\\u{200b}\\u{e0041}'],
  ['line and paragraph separators', '\u2028\u2029', '\\u{2028}\\u{2029}'],
  ['a lone surrogate', '\ud800', '\\u{d800}'],
])('text is escaped if it has %s', (_, text, escaped) => {
  expect(escapeText(text)).toBe(escaped)
})

test('printable text in any script is unchanged', () => {
  const text = 'C:\\dir "café" 日本語 שלום 🐕'
  expect(escapeText(text)).toBe(text)
})

test('bytes keep their line ends, but a lone carriage return is escaped', () => {
  expect(escapeBytes('a\r\nb\nc\rd')).toBe('a\nb\nc\\x0dd')
})

test('bytes cannot imitate an escape', () => {
  expect(escapeBytes('\x1b')).toBe('\\x1b')
  expect(escapeBytes('\\x1b')).toBe('\\\\x1b')
})

test('every byte is shown in printable ASCII, and no two are shown alike', () => {
  const shown = Array.from({ length: 256 }, (_, byte) => escapeBytes(String.fromCharCode(byte)))
  expect(shown.join('')).toMatch(/^[\n -~]+$/)
  expect(new Set(shown).size).toBe(256)
  expect(shown.filter((text) => text.length === 1)).toHaveLength(95)
  expect(shown[0xff]).toBe('\\xff')
})

test('JSON has its unsafe characters escaped, and parses to the same value', () => {
  const value = { 'key\u202e': '\x1b\x9b é \u{e0041}' }
  const json = safeJson(value)
  expect(json).toBe('{"key\\u202e":"\\u001b\\u009b é \\udb40\\udc41"}')
  expect(JSON.parse(json)).toEqual(value)
})
