import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest'
import { integerFlag, readTextFile, timeFlag } from './flags.js'

describe('timeFlag', () => {
  afterEach(() => vi.useRealTimers())

  test.each([
    ['2026-03-01', '2026-03-01T00:00:00.000Z'],
    ['2024-02-29', '2024-02-29T00:00:00.000Z'],
    ['2026-03-01T10:20', '2026-03-01T10:20:00.000Z'],
    ['2026-03-01 10:20:30', '2026-03-01T10:20:30.000Z'],
    ['2026-03-01T10:20:30.456Z', '2026-03-01T10:20:30.456Z'],
    ['2026-03-01T01:00+02:00', '2026-02-28T23:00:00.000Z'],
    ['2026-03-01-05:30', '2026-03-01T05:30:00.000Z'],
    ['1772323200000', '2026-03-01T00:00:00.000Z'],
  ])('reads %s as %s', (text, expected) => {
    expect(new Date(timeFlag('--since', text)).toISOString()).toBe(expected)
  })

  test.each([
    ['0s', '2026-03-10T12:00:00.000Z'],
    ['90s', '2026-03-10T11:58:30.000Z'],
    ['5m', '2026-03-10T11:55:00.000Z'],
    ['12h', '2026-03-10T00:00:00.000Z'],
    ['7d', '2026-03-03T12:00:00.000Z'],
  ])('counts the age %s back from now', (text, expected) => {
    vi.setSystemTime('2026-03-10T12:00:00Z')
    expect(new Date(timeFlag('--since', text)).toISOString()).toBe(expected)
  })

  test('gives no time for a flag that is absent', () => {
    expect(timeFlag('--since', undefined)).toBeUndefined()
  })

  test.each([
    '',
    'yesterday',
    '2w',
    '-1d',
    '1.5h',
    '20260301',
    '1772323200',
    '2026-3-1',
    '2026-02-29',
    '2026-04-31',
    '2026-13-01',
    '2026-03-01T25:00',
    '2026-03-01T10',
  ])('refuses "%s", and names the flag', (text) => {
    expect(() => timeFlag('--until', text)).toThrow(
      '--until must be a date such as 2026-03-01, an ISO time, or an age such as 12h or 7d',
    )
  })
})

describe('integerFlag', () => {
  const PORT = { fallback: 7420, min: 0, max: 65_535 }

  test.each([
    [undefined, 7420],
    ['', 7420],
    ['0', 0],
    ['65535', 65_535],
    ['1e3', 1000],
  ])('reads %j as %i', (text, expected) => {
    expect(integerFlag('--port', text, PORT)).toBe(expected)
  })

  test.each(['-1', '65536', '1.5', '80a', 'Infinity'])(
    'refuses "%s", and gives the range',
    (text) => {
      expect(() => integerFlag('--port', text, PORT)).toThrow(
        '--port must be a whole number from 0 to 65535',
      )
    },
  )

  test('starts at 1 unless the range says otherwise', () => {
    expect(integerFlag('--limit', '1', { fallback: 5 })).toBe(1)
    expect(() => integerFlag('--limit', '0', { fallback: 5 })).toThrow('at least 1')
  })
})

describe('readTextFile', () => {
  const folder = mkdtempSync(join(tmpdir(), 'tracehound-flags-'))
  afterAll(() => rmSync(folder, { recursive: true }))

  function saved(bytes) {
    const path = join(folder, 'file.txt')
    writeFileSync(path, bytes)
    return path
  }

  const TEXT = 'origin\n— clé 🔑\n'
  const WINDOWS_TEXT = `\ufeff${TEXT.replaceAll('\n', '\r\n')}`

  test.each([
    ['UTF-8', Buffer.from(TEXT)],
    ['UTF-8 with a byte order mark and CRLF', Buffer.from(WINDOWS_TEXT)],
    ['little-endian UTF-16', Buffer.from(WINDOWS_TEXT, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(WINDOWS_TEXT, 'utf16le').swap16()],
  ])('reads %s', (_, bytes) => {
    expect(readTextFile(saved(bytes), 100)).toBe(TEXT)
  })

  test('reads an empty file', () => {
    expect(readTextFile(saved(''), 100)).toBe('')
  })

  test('takes a file at the limit, and refuses one byte more', () => {
    const path = saved('12345')
    expect(readTextFile(path, 5)).toBe('12345')
    expect(() => readTextFile(path, 4)).toThrow(`${path} is larger than 4 bytes`)
  })
})
