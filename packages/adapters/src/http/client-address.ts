// Finds the client behind the proxies that the operator trusts, walking from the right.

import { AddressSet, choiceOption, integerOption } from '@tracehound/core/adapter'
import type { AdapterOptions } from './options.js'
import { type Headers, headerOf } from './signal.js'

const MAX_HOPS = 32

export interface ProxyTrust {
  clientOf(peer: string, headers: Headers): string
  trustsPeer(peer: string): boolean
}

/** Commas are split without regard to quotes: an open quote from the client must not swallow the proxy's element. */
function hopsOf(headers: Headers, only: string | undefined): string[] {
  const listed = only === 'forwarded' ? undefined : headerOf(headers, 'x-forwarded-for')
  if (listed !== undefined)
    return listed
      .split(',')
      .slice(-MAX_HOPS)
      .map((hop) => hop.trim())
  const elements =
    only === 'x-forwarded-for'
      ? undefined
      : headerOf(headers, 'forwarded')?.split(',').slice(-MAX_HOPS)
  return (
    elements?.map((element) => /(?:^|;) *for="?([^";]*)/i.exec(element)?.[1]?.trim() ?? '') ?? []
  )
}

export function proxyTrust({
  trustProxy,
  proxyHeader,
}: Pick<AdapterOptions, 'trustProxy' | 'proxyHeader'>): ProxyTrust | undefined {
  if (proxyHeader !== undefined)
    choiceOption('proxyHeader', proxyHeader, ['x-forwarded-for', 'forwarded'])
  if (trustProxy === undefined) return undefined
  const ranges = Array.isArray(trustProxy) ? new AddressSet('trustProxy', trustProxy) : undefined
  const count = ranges
    ? 0
    : integerOption('trustProxy (or a list of CIDR ranges)', trustProxy, undefined, 0, MAX_HOPS)
  const trusts = (address: string, hop: number): boolean => ranges?.has(address) ?? hop < count
  return {
    trustsPeer: (peer) => trusts(peer, 0),
    clientOf(peer, headers) {
      if (!trusts(peer, 0)) return peer
      const hops = hopsOf(headers, proxyHeader)
      let client = peer
      for (let hop = 0; hops.at(-1) && trusts(client, hop); hop++) client = hops.pop() as string
      return client
    },
  }
}
