import { describe, expect, it } from 'vitest'
import { proxyTrust } from './client-address.js'

const PEER = '10.0.0.1'
const clientOf = (options, headers, peer = PEER) => proxyTrust(options)?.clientOf(peer, headers)

describe('proxyTrust', () => {
  const chain = { 'x-forwarded-for': '192.0.2.66, 203.0.113.7 , 10.0.0.2' }

  it('trusts nobody without trustProxy', () => {
    expect(proxyTrust({})).toBeUndefined()
  })

  it('goes one entry to the left for each trusted proxy, and stops at the last', () => {
    const clients = [0, 1, 2, 3, 4].map((trustProxy) => clientOf({ trustProxy }, chain))
    expect(clients).toEqual([PEER, '10.0.0.2', '203.0.113.7', '192.0.2.66', '192.0.2.66'])
  })

  it('stops at the first address outside the trusted ranges', () => {
    const options = { trustProxy: ['10.0.0.0/8', '192.0.2.0/24'] }
    expect(clientOf(options, chain)).toBe('203.0.113.7')
    expect(clientOf(options, chain, '198.51.100.1')).toBe('198.51.100.1')
    expect(proxyTrust(options)?.trustsPeer(PEER)).toBe(true)
    expect(proxyTrust(options)?.trustsPeer('198.51.100.1')).toBe(false)
  })

  it('stops at an entry that has no address', () => {
    const headers = { forwarded: 'for=192.0.2.66, proto=https, for=10.0.0.2' }
    expect(clientOf({ trustProxy: 3 }, headers)).toBe('10.0.0.2')
  })

  it('prefers X-Forwarded-For, and reads only the header that proxyHeader names', () => {
    const forwarded = { forwarded: 'proto=https;For="192.0.2.2"' }
    const listed = { 'x-forwarded-for': '192.0.2.1' }
    const both = { ...forwarded, ...listed }

    expect(clientOf({ trustProxy: 1 }, both)).toBe('192.0.2.1')
    expect(clientOf({ trustProxy: 1 }, forwarded)).toBe('192.0.2.2')
    expect(clientOf({ trustProxy: 1, proxyHeader: 'forwarded' }, both)).toBe('192.0.2.2')
    expect(clientOf({ trustProxy: 1, proxyHeader: 'forwarded' }, listed)).toBe(PEER)
    expect(clientOf({ trustProxy: 1, proxyHeader: 'x-forwarded-for' }, forwarded)).toBe(PEER)
  })

  it("finds the proxy's entry after a quote that the client left open", () => {
    const headers = { forwarded: 'for="192.0.2.66, for=203.0.113.7' }
    expect(clientOf({ trustProxy: 1 }, headers)).toBe('203.0.113.7')
  })

  it('looks at the last 32 entries only', () => {
    const headers = { 'x-forwarded-for': Array.from({ length: 40 }, (_, at) => `10.1.0.${at}`) }
    expect(clientOf({ trustProxy: ['10.0.0.0/8'] }, headers)).toBe('10.1.0.8')
  })

  it('refuses a count that is out of range', () => {
    expect(() => proxyTrust({ trustProxy: 33 })).toThrow(
      'trustProxy (or a list of CIDR ranges) must be a whole number from 0 to 32, got 33',
    )
  })
})
