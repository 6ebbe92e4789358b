// Parses and formats client addresses, so that every spelling of one address is the same address.

/** IPv4 as an unsigned number, or IPv6 as eight 16-bit groups. */
export type Address = number | number[]

/** Longer text is refused unread, because a forwarded header can be of any length. */
const MAX_ADDRESS_CHARACTERS = 128

const CODE_ZERO = 0x30
const CODE_NINE = 0x39
const CODE_DOT = 0x2e
const CODE_COLON = 0x3a

const NOT_IPV4 = -1
const IPV4_DOTS = 3
const MAX_OCTET = 255
const MAX_OCTET_DIGITS = 3

const IPV6_GROUPS = 8
const GROUP_BITS = 16
const GROUP_MASK = 0xffff

/** A dual-stack server spells every IPv4 peer with this prefix. */
const IPV4_MAPPED_PREFIX = '::ffff:'

const PORT = /^\d{1,5}$/
const HEX_GROUP = /^[0-9a-f]{1,4}$/i
/** `[address]` or `[address]:port`. */
const BRACKETED = /^\[(.*)\](?::\d{1,5})?$/
/** The interface of a link-local address, such as `%eth0`. */
const ZONE = /%.*$/

/**
 * Parses `a.b.c.d` or `a.b.c.d:port`, and returns NOT_IPV4 for anything else. It runs for every
 * request, so it reads character codes and makes no substrings unless there is a port.
 */
function parseIpv4(text: string): number {
  let value = 0
  let octet = 0
  let digits = 0
  let dots = 0

  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    if (isDigit(code)) {
      octet = octet * 10 + code - CODE_ZERO
      digits++
      if (digits > MAX_OCTET_DIGITS || octet > MAX_OCTET) return NOT_IPV4
      continue
    }

    const endsOctet = code === CODE_DOT && digits > 0 && dots < IPV4_DOTS
    if (endsOctet) {
      value = value * 256 + octet
      octet = 0
      digits = 0
      dots++
      continue
    }

    if (dots === IPV4_DOTS && isPortAt(text, at)) break
    return NOT_IPV4
  }

  const hasFourOctets = dots === IPV4_DOTS && digits > 0
  return hasFourOctets ? value * 256 + octet : NOT_IPV4
}

function isDigit(code: number): boolean {
  return code >= CODE_ZERO && code <= CODE_NINE
}

/** Whether the rest of the text, from `at`, is a colon and a port. */
function isPortAt(text: string, at: number): boolean {
  return text.charCodeAt(at) === CODE_COLON && PORT.test(text.slice(at + 1))
}

/**
 * Parses groups that are separated by single colons. Only the groups that end the address may
 * finish with a dotted IPv4 address, which stands for two groups (RFC 4291, section 2.2).
 */
function parseGroups(text: string, position: 'start' | 'end'): number[] | undefined {
  if (text === '') return []

  const parts = text.split(':')
  const groups: number[] = []
  for (const [at, part] of parts.entries()) {
    const endsAddress = position === 'end' && at === parts.length - 1
    const ipv4 = endsAddress ? parseIpv4(part) : NOT_IPV4
    if (ipv4 !== NOT_IPV4) groups.push(ipv4 >>> GROUP_BITS, ipv4 & GROUP_MASK)
    else if (HEX_GROUP.test(part)) groups.push(Number.parseInt(part, 16))
    else return undefined
  }
  return groups
}

/** Parses an IPv6 address that has no brackets, port or zone into its eight groups. */
function parseIpv6(text: string): number[] | undefined {
  const halves = text.split('::')
  if (halves.length > 2) return undefined
  if (halves.length === 1) {
    const groups = parseGroups(text, 'end')
    return groups?.length === IPV6_GROUPS ? groups : undefined
  }

  const before = parseGroups(halves[0] as string, 'start')
  const after = parseGroups(halves[1] as string, 'end')
  if (before === undefined || after === undefined) return undefined

  // The `::` stands for at least one group of zeros.
  const zeroGroups = IPV6_GROUPS - before.length - after.length
  if (zeroGroups < 1) return undefined
  return [...before, ...new Array<number>(zeroGroups).fill(0), ...after]
}

/** Whether the address lies in `::ffff:0:0/96`, where the last two groups are an IPv4 address. */
function isIpv4Mapped(groups: readonly number[]): boolean {
  return groups[5] === GROUP_MASK && groups.slice(0, 5).every((group) => group === 0)
}

/**
 * Parses an address, or returns undefined if the text is not one. A port, brackets and a zone are
 * accepted and dropped. An IPv4-mapped address, however it is spelt, gives its IPv4 address.
 */
export function parseAddress(spelling: string): Address | undefined {
  if (spelling.length > MAX_ADDRESS_CHARACTERS) return undefined
  const text = spelling.trim()

  const hasMappedPrefix = text.startsWith(IPV4_MAPPED_PREFIX)
  const ipv4 = parseIpv4(hasMappedPrefix ? text.slice(IPV4_MAPPED_PREFIX.length) : text)
  if (ipv4 !== NOT_IPV4) return ipv4

  const unbracketed = BRACKETED.exec(text)?.[1] ?? text
  const groups = parseIpv6(unbracketed.replace(ZONE, ''))
  if (groups === undefined || !isIpv4Mapped(groups)) return groups
  return (groups[6] as number) * 2 ** GROUP_BITS + (groups[7] as number)
}

/** Finds the longest run of zero groups. Of runs that are equally long, it takes the first. */
function longestZeroRun(groups: readonly number[]): { start: number; length: number } {
  const longest = { start: 0, length: 0 }
  let length = 0
  for (let at = 0; at < groups.length; at++) {
    length = groups[at] === 0 ? length + 1 : 0
    if (length > longest.length) {
      longest.start = at + 1 - length
      longest.length = length
    }
  }
  return longest
}

/** Follows RFC 5952, section 4: lower case, and `::` for the longest run of two or more zeros. */
function formatIpv6(groups: readonly number[]): string {
  const texts = groups.map((group) => group.toString(16))
  const zeros = longestZeroRun(groups)
  if (zeros.length < 2) return texts.join(':')

  const before = texts.slice(0, zeros.start).join(':')
  const after = texts.slice(zeros.start + zeros.length).join(':')
  return `${before}::${after}`
}

/** The canonical text of an address: dotted for IPv4, and that of RFC 5952 for IPv6. */
export function formatAddress(address: Address): string {
  if (typeof address !== 'number') return formatIpv6(address)
  return `${address >>> 24}.${(address >>> 16) & 0xff}.${(address >>> 8) & 0xff}.${address & 0xff}`
}

/** The canonical text of any spelling of an address. Other text is returned as it is. */
export function canonicalAddress(spelling: string): string {
  const address = parseAddress(spelling)
  return address === undefined ? spelling : formatAddress(address)
}

/** Returns the groups of an IPv6 address with every bit after the first `prefixBits` cleared. */
export function maskGroups(groups: readonly number[], prefixBits: number): number[] {
  return groups.map((group, at) => {
    const keptBits = Math.min(GROUP_BITS, Math.max(0, prefixBits - at * GROUP_BITS))
    const mask = (GROUP_MASK << (GROUP_BITS - keptBits)) & GROUP_MASK
    return group & mask
  })
}
