// Finds the client's address behind the proxies that the operator trusts.
//
// Each proxy appends the address of its own peer to the forwarded header. The list is therefore
// read from the right, and only as far as the proxies are trusted: the client can forge the rest.

import { AddressSet, choiceOption, integerOption } from '@tracehound/core/adapter'
import type { AdapterOptions } from './options.js'
import { type Headers, headerOf } from './signal.js'

/** Stands in for an address that is not known, as it does in RFC 7239, section 6.2. */
export const UNKNOWN_ADDRESS = 'unknown'

/** The most proxies that can be trusted, and the most entries of a header that are looked at. */
const MAX_HOPS = 32

/** The value of `for` in one element of a Forwarded header, without its quotes. */
const FOR_PARAMETER = /(?:^|;) *for="?([^";]*)/i

type ProxyOptions = Pick<AdapterOptions, 'trustProxy' | 'proxyHeader'>

/** Whether an address is a trusted proxy. Hop 0 is the socket's peer, and hop 1 is next to it. */
type IsTrusted = (address: string, hop: number) => boolean

/** What follows from the options `trustProxy` and `proxyHeader`. */
export interface ProxyTrust {
  /** The nearest address that is not a trusted proxy, or the furthest if all of them are. */
  clientOf(peer: string, headers: Headers): string
  /** Whether the other end of the socket is a trusted proxy. */
  trustsPeer(peer: string): boolean
}

/** Checks the two options. Returns undefined if `trustProxy` is not set. */
export function proxyTrust({ trustProxy, proxyHeader }: ProxyOptions): ProxyTrust | undefined {
  if (proxyHeader !== undefined) {
    choiceOption('proxyHeader', proxyHeader, ['x-forwarded-for', 'forwarded'])
  }
  if (trustProxy === undefined) return undefined

  const isTrusted = trustTest(trustProxy)
  return {
    trustsPeer: (peer) => isTrusted(peer, 0),
    clientOf(peer, headers) {
      if (!isTrusted(peer, 0)) return peer

      const addresses = forwardedAddresses(headers, proxyHeader)
      let client = peer
      for (let hop = 0; hop < addresses.length; hop++) {
        const reported = addresses[addresses.length - 1 - hop]
        if (!reported || !isTrusted(client, hop)) break
        client = reported
      }
      return client
    },
  }
}

function trustTest(trustProxy: number | readonly string[]): IsTrusted {
  if (Array.isArray(trustProxy)) {
    const ranges = new AddressSet('trustProxy', trustProxy)
    return (address) => ranges.has(address)
  }

  const name = 'trustProxy (or a list of CIDR ranges)'
  const proxyCount = integerOption(name, trustProxy, { min: 0, max: MAX_HOPS })
  return (_address, hop) => hop < proxyCount
}

/** The addresses in the forwarded header, furthest first. An entry without one is empty. */
function forwardedAddresses(headers: Headers, proxyHeader: ProxyOptions['proxyHeader']): string[] {
  if (proxyHeader !== 'forwarded') {
    const list = headerOf(headers, 'x-forwarded-for')
    if (list !== undefined) return lastEntries(list).map((entry) => entry.trim())
  }
  if (proxyHeader !== 'x-forwarded-for') {
    const list = headerOf(headers, 'forwarded')
    if (list !== undefined) return lastEntries(list).map(forParameterOf)
  }
  return []
}

/**
 * Splits at every comma, even inside quotes. If quotes were respected, a client could leave one
 * open, and so hide the entry that the proxy appends.
 */
function lastEntries(list: string): string[] {
  return list.split(',').slice(-MAX_HOPS)
}

function forParameterOf(element: string): string {
  return FOR_PARAMETER.exec(element)?.[1]?.trim() ?? ''
}
