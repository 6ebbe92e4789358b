// A set of addresses and CIDR ranges, searched by bisection.

import { TracehoundError } from '../errors.js'
import { textListOption } from '../option-checks.js'
import { type Address, parseAddress } from './address.js'

const IPV4_MAPPED = 0xffff_0000_0000n

const toBigInt = (groups: readonly number[]): bigint =>
  groups.reduce((value, group) => (value << 16n) | BigInt(group), 0n)

/** Sorted ranges that do not overlap, as first and last values. */
class Ranges<T extends number | bigint> {
  private readonly firsts: T[] = []
  private readonly lasts: T[] = []

  constructor(ranges: [T, T][]) {
    for (const [first, last] of ranges.sort(([a], [b]) => (a < b ? -1 : a > b ? 1 : 0))) {
      const previous = this.lasts.at(-1)
      if (previous === undefined || first > previous) {
        this.firsts.push(first)
        this.lasts.push(last)
      } else if (last > previous) this.lasts[this.lasts.length - 1] = last
    }
  }

  has(value: T): boolean {
    let low = 0
    for (let high = this.firsts.length; low < high; ) {
      const middle = (low + high) >>> 1
      if ((this.firsts[middle] as T) <= value) low = middle + 1
      else high = middle
    }
    return low > 0 && value <= (this.lasts[low - 1] as T)
  }
}

export class AddressSet {
  readonly size: number
  private readonly ipv4: Ranges<number>
  private readonly ipv6: Ranges<bigint>

  /** `name` is the option's, for errors. */
  constructor(name: string, list: unknown) {
    const ipv4: [number, number][] = []
    const ipv6: [bigint, bigint][] = []
    const items = textListOption(name, list)
    for (const [at, item] of items.entries()) {
      const [, text = '', prefix] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(item.trim()) ?? []
      const address = parseAddress(text)
      const width = text.includes('::') || text.split(':').length > 2 ? 128 : 32
      const hostBits = width - Number(prefix ?? width)
      if (address === undefined || hostBits < 0)
        throw new TracehoundError(
          'invalid_option',
          `${name}[${at}] must be an address or a CIDR range, got ${JSON.stringify(item.slice(0, 60))}`,
        )
      if (typeof address === 'number' && hostBits <= 32) {
        const first = address - (address % 2 ** hostBits)
        ipv4.push([first, first + 2 ** hostBits - 1])
      } else {
        const mask = (1n << BigInt(hostBits)) - 1n
        const value =
          typeof address === 'number' ? IPV4_MAPPED | BigInt(address) : toBigInt(address)
        ipv6.push([value & ~mask, value | mask])
      }
    }
    this.size = items.length
    this.ipv4 = new Ranges(ipv4)
    this.ipv6 = new Ranges(ipv6)
  }

  has(ip: string): boolean {
    return this.size > 0 && this.hasAddress(parseAddress(ip))
  }

  hasAddress(address: Address | undefined): boolean {
    return (
      address !== undefined &&
      (typeof address === 'number' ? this.ipv4.has(address) : this.ipv6.has(toBigInt(address)))
    )
  }
}
