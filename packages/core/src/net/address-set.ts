// A set of addresses and CIDR ranges, searched by bisection.

import { TracehoundError } from '../errors.js'
import { textListOption } from '../option-checks.js'
import { type Address, parseAddress } from './address.js'

const IPV4_BITS = 32
const IPV6_BITS = 128
/** The first address of `::ffff:0:0/96`, the range in which IPv6 spells IPv4 addresses. */
const IPV4_MAPPED_BASE = 0xffff_0000_0000n
/** An address, and optionally a slash and the length of the prefix. */
const CIDR = /^([^/]+)(?:\/(\d{1,3}))?$/
/** How much of a bad item an error quotes. */
const MAX_QUOTED_CHARACTERS = 60

/** The addresses from `first` to `last`, both included. */
interface Range<T extends number | bigint> {
  first: T
  last: T
}

/** A CIDR range: any address in it, and how many of the last bits are free to vary. */
interface Cidr {
  address: Address
  hostBits: number
}

function toBigInt(groups: readonly number[]): bigint {
  return groups.reduce((value, group) => (value << 16n) | BigInt(group), 0n)
}

function byFirstAddress<T extends number | bigint>(a: Range<T>, b: Range<T>): number {
  if (a.first < b.first) return -1
  return a.first > b.first ? 1 : 0
}

/** Ranges of one family, sorted and merged so that none overlap. */
class SortedRanges<T extends number | bigint> {
  private readonly firsts: T[] = []
  private readonly lasts: T[] = []

  constructor(ranges: Range<T>[]) {
    for (const { first, last } of ranges.toSorted(byFirstAddress)) {
      const previousLast = this.lasts.at(-1)
      const overlapsPrevious = previousLast !== undefined && first <= previousLast
      if (!overlapsPrevious) {
        this.firsts.push(first)
        this.lasts.push(last)
      } else if (last > previousLast) {
        this.lasts[this.lasts.length - 1] = last
      }
    }
  }

  has(value: T): boolean {
    // The search ends with `low` as the number of ranges that start at or before the value.
    let low = 0
    let high = this.firsts.length
    while (low < high) {
      const middle = (low + high) >>> 1
      if ((this.firsts[middle] as T) <= value) low = middle + 1
      else high = middle
    }
    return low > 0 && value <= (this.lasts[low - 1] as T)
  }
}

/** Parses `address` or `address/prefix`. Returns undefined if the text is neither. */
function parseCidr(item: string): Cidr | undefined {
  const match = CIDR.exec(item.trim())
  const text = match?.[1] ?? ''
  const address = parseAddress(text)
  if (address === undefined) return undefined

  // The spelling gives the width: `::ffff:10.0.0.0/104` is an IPv4 range with a prefix out of 128.
  const isSpeltAsIpv6 = text.includes('::') || text.split(':').length > 2
  const widthBits = isSpeltAsIpv6 ? IPV6_BITS : IPV4_BITS
  const hostBits = widthBits - Number(match?.[2] ?? widthBits)
  return hostBits < 0 ? undefined : { address, hostBits }
}

function ipv4Range(address: number, hostBits: number): Range<number> {
  const size = 2 ** hostBits
  const first = address - (address % size)
  return { first, last: first + size - 1 }
}

function ipv6Range(address: Address, hostBits: number): Range<bigint> {
  const value = typeof address === 'number' ? IPV4_MAPPED_BASE | BigInt(address) : toBigInt(address)
  const hostMask = (1n << BigInt(hostBits)) - 1n
  return { first: value & ~hostMask, last: value | hostMask }
}

/** The addresses that an option lists, one by one or as CIDR ranges, in any spelling. */
export class AddressSet {
  /** The number of items in the list, not of addresses. */
  readonly size: number
  private readonly ipv4: SortedRanges<number>
  private readonly ipv6: SortedRanges<bigint>

  /** Throws if `list` is not a list of addresses and ranges. The error calls the option `name`. */
  constructor(name: string, list: unknown) {
    const items = textListOption(name, list)
    const ipv4: Range<number>[] = []
    const ipv6: Range<bigint>[] = []

    for (const [at, item] of items.entries()) {
      const cidr = parseCidr(item)
      if (cidr === undefined) {
        const quoted = JSON.stringify(item.slice(0, MAX_QUOTED_CHARACTERS))
        throw new TracehoundError(
          'invalid_option',
          `${name}[${at}] must be an address or a CIDR range, got ${quoted}`,
        )
      }

      const { address, hostBits } = cidr
      const isIpv4Range = typeof address === 'number' && hostBits <= IPV4_BITS
      if (isIpv4Range) ipv4.push(ipv4Range(address, hostBits))
      else ipv6.push(ipv6Range(address, hostBits))
    }

    this.size = items.length
    this.ipv4 = new SortedRanges(ipv4)
    this.ipv6 = new SortedRanges(ipv6)
  }

  /** Whether the text spells an address in the set. */
  has(ip: string): boolean {
    return this.size > 0 && this.hasAddress(parseAddress(ip))
  }

  /** The same for the result of `parseAddress`, which saves parsing twice. */
  hasAddress(address: Address | undefined): boolean {
    if (address === undefined) return false
    return typeof address === 'number' ? this.ipv4.has(address) : this.ipv6.has(toBigInt(address))
  }
}
