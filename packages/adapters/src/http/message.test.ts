import { describe, expect, it } from 'vitest'
import { findHeader, headBytes } from './message.js'

describe('headBytes', () => {
  it('keeps the order, case and number of the headers, with one byte for each character', () => {
    const head = { line: 'GET / HTTP/1.1', headers: ['b', '1', 'A', 'caf\xe9', 'b', '2'] }
    expect(headBytes(head, new Set()).toString('latin1')).toBe(
      'GET / HTTP/1.1\r\nb: 1\r\nA: caf\xe9\r\nb: 2\r\n\r\n',
    )
  })

  it('leaves only the length of a redacted value, whatever the case of its name', () => {
    const head = { line: 'GET / HTTP/1.1', headers: ['COOKIE', 'a=secret', 'X-Name', 'cookie'] }
    expect(headBytes(head, new Set(['cookie'])).toString()).toBe(
      'GET / HTTP/1.1\r\nCOOKIE: [redacted 8 bytes]\r\nX-Name: cookie\r\n\r\n',
    )
  })
})

describe('findHeader', () => {
  it('finds the first header of a name, and never takes a value for a name', () => {
    const head = { headers: ['X-Name', 'host', 'HOST', 'first', 'Host', 'second'] }
    expect(findHeader(head, 'host')).toBe('first')
    expect(findHeader(head, 'first')).toBeUndefined()
  })
})
