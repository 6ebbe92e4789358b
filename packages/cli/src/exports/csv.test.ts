import { expect, test } from 'vitest'
import { csv } from './csv.js'

const LISTING = {
  traceId: 'trace-1',
  time: 0,
  category: 'injection',
  severity: 'high',
  source: { ip: '192.0.2.1', userAgent: 'curl/8' },
  provider: null,
  ruleIds: ['r1', 'r2'],
  size: 12,
  truncated: false,
  state: 'stored',
  sightingCount: 0,
  signature: 'injection:ab',
  origin: 'example/1',
  index: 7,
  kind: 'capture',
}
const BEFORE_USER_AGENT = '"trace-1","1970-01-01T00:00:00.000Z","injection","high","192.0.2.1",'
const AFTER_USER_AGENT =
  ',"","r1 r2","12","false","stored","0","injection:ab","example/1","7","capture"\r\n'

function expectCell(userAgent, cell) {
  const line = csv.trace({ ...LISTING, source: { ...LISTING.source, userAgent } }, {})
  expect(line).toBe(BEFORE_USER_AGENT + cell + AFTER_USER_AGENT)
}

test('has a heading for each cell, and an empty cell for what is not known', () => {
  expect(csv.start).toBe(
    'traceId,time,category,severity,ip,userAgent,provider,ruleIds,' +
      'size,truncated,state,sightings,signature,origin,index,kind\r\n',
  )
  expectCell(undefined, '""')
})

test('quotes, commas and line ends cannot end a cell', () => {
  expectCell('a","b', '"a"",""b"')
  expectCell('a\r\nb', '"a\\x0d\\x0ab"')
})

test.each([...'=+-@＝＋－＠'])('a cell that starts with %s gets an apostrophe', (sign) => {
  expectCell(`${sign}1`, `"'${sign}1"`)
})

test('spaces and quotes do not hide a formula', () => {
  expectCell('  =1', `"'  =1"`)
  expectCell('"=1', `"'""=1"`)
})

test('a formula after each semicolon gets an apostrophe too', () => {
  expectCell('a;=1; +2', `"a;'=1;' +2"`)
})

test('signs elsewhere in a cell are unchanged', () => {
  expectCell('a=1 (X11; en-US)', '"a=1 (X11; en-US)"')
})
