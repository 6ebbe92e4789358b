import { createHash } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { Filters } from './filters.js'
import { selectorOf } from './selector.js'

const sha256 = (text) => createHash('sha256').update(text).digest()
const NOON = Date.parse('2026-03-01T12:00:00Z')
const FIRST_HASH = sha256('first evidence').toString('hex')
const SECOND_HASH = sha256('second evidence').toString('hex')

/** A capture entry of two rows. Its block lists both contexts, and then both pieces of evidence. */
const entry = {
  type: 'capture',
  category: 'injection',
  severity: 'high',
  serials: [0, 1],
  names: Buffer.concat(['trace-a', 'trace-b'].map((id) => sha256(id).subarray(0, 8))),
  block: {
    hashes: Buffer.concat(['a', 'b', 'first evidence', 'second evidence'].map(sha256)),
  },
}
const context = { id: 'trace-a', time: NOON, ip: '2001:DB8:0::1', ruleIds: ['942100', '949110'] }

describe('the flags', () => {
  test.each([
    [{ traceId: 'a', similar: 'b' }, 'give --trace-id or --similar, not both'],
    [{ since: 'yesterday' }, '--since must be a date'],
    [{ until: '2026-02-30' }, '--until must be a date'],
    [{ severity: 'high,severe' }, '--severity must be'],
    [{ severity: '' }, '--severity must be'],
    [{ signature: 'abc' }, 'at least 4 hex digits'],
    [{ signature: 'injection:wxyz' }, 'at least 4 hex digits'],
    [{ signature: `${FIRST_HASH}0` }, 'at least 4 hex digits'],
    [{ limit: '0' }, '--limit must be a whole number, at least 1'],
  ])('%j is an error, and not "no match"', (flags, message) => {
    expect(() => new Filters(flags)).toThrow(message)
  })

  test('there is no limit unless one is given', () => {
    expect(new Filters({}).limit).toBe(Number.MAX_SAFE_INTEGER)
    expect(new Filters({ limit: '20' }).limit).toBe(20)
  })

  test.each([
    [{}, false, false],
    [{ since: '7d', category: 'injection', severity: 'low', signature: 'abcd' }, false, false],
    [{ ip: '192.0.2.1' }, true, false],
    [{ rule: '942100' }, true, false],
    [{ similar: 'trace-a' }, true, false],
    [{ all: true }, false, true],
    [{ traceId: 'trace-a' }, false, true],
  ])('%j: needs the context %s, includes what is gone %s', (flags, needsContext, includesGone) => {
    const filters = new Filters(flags)
    expect([filters.needsContext, filters.includesGone]).toEqual([needsContext, includesGone])
  })
})

describe('an entry', () => {
  test.each([
    [{}, [0, 1]],
    [{ category: 'injection' }, [0, 1]],
    [{ category: 'inject' }, []],
    [{ signature: `injection:${FIRST_HASH}` }, [0]],
    [{ signature: SECOND_HASH.slice(0, 4).toUpperCase() }, [1]],
    [{ signature: SECOND_HASH.slice(1, 9) }, []],
    [{ signature: `spam:${FIRST_HASH}` }, []],
    [{ signature: FIRST_HASH, category: 'spam' }, []],
  ])('%j accepts the rows %j', (flags, rows) => {
    const filters = new Filters(flags)
    expect([0, 1].filter((row) => filters.acceptsEvidence(entry, row))).toEqual(rows)
  })

  test.each([
    ['trace-a', [0]],
    ['trace-b', [1]],
    ['trace-c', []],
    [undefined, []],
  ])('the trace %s is in the rows %j', (traceId, rows) => {
    const filters = new Filters({ traceId })
    expect([0, 1].filter((row) => filters.isWantedTrace(entry, row))).toEqual(rows)
  })
})

test.each([
  [{ severity: ' Low, HIGH' }, true],
  [{ severity: 'medium,critical' }, false],
  [{ severity: 'high', rule: '1' }, false],
])('%j gives %s for a trace of high severity', (flags, expected) => {
  expect(new Filters(flags).acceptsTrace({ severity: 'high', entry, context })).toBe(expected)
})

describe('a context', () => {
  test.each([
    [{}, true],
    [{ since: '2026-03-01T12:00' }, true],
    [{ since: '2026-03-01T12:00:00.001' }, false],
    [{ until: '2026-03-01T12:00' }, false],
    [{ until: '2026-03-01T12:00:00.001' }, true],
    [{ rule: '949110' }, true],
    [{ rule: '9491' }, false],
    [{ ip: '2001:0db8:0:0:0:0:0:1' }, true],
    [{ ip: '2001:db8::2' }, false],
    [{ ip: '2001:db8::1', rule: '1' }, false],
  ])("%j gives %s, whatever the entry's time", (flags, expected) => {
    expect(new Filters(flags).acceptsContext(context, 0)).toBe(expected)
  })

  test.each([
    [{}, true],
    [{ since: '2026-03-01', until: '2026-03-02' }, true],
    [{ since: '2026-03-02' }, false],
    [{ rule: '942100' }, false],
    [{ ip: '2001:db8::1' }, false],
  ])("without one, %j gives %s, by the entry's time", (flags, expected) => {
    expect(new Filters(flags).acceptsContext(undefined, NOON)).toBe(expected)
  })
})

describe('selectorOf', () => {
  test('takes one trace, one address or one date', () => {
    expect(selectorOf({ traceId: ['trace-a'] })).toEqual({ traceId: 'trace-a' })
    expect(selectorOf({ ip: ['192.0.2.1'] })).toEqual({ ip: '192.0.2.1' })
    expect(selectorOf({ before: '2026-03-01T12:00' })).toEqual({ before: NOON })
  })

  test.each([{}, { traceId: ['a'], ip: ['192.0.2.1'] }, { ip: [''], before: '7d' }])(
    'refuses %j',
    (flags) => {
      expect(() => selectorOf(flags)).toThrow('give one of --trace-id, --ip and --before')
    },
  )
})
