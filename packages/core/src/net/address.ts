// Parses client addresses, so that every spelling of one is the same address.

const MAX_ADDRESS_CHARACTERS = 128

/** IPv4 as an unsigned number, or IPv6 as eight 16-bit groups. */
export type Address = number | number[]

/** Returns -1 unless the text is a dotted quad, with a port if `withPort`. */
function parseIpv4(text: string, withPort: boolean): number {
  let value = 0
  let octet = 0
  let digits = 0
  let dots = 0
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    if (code >= 48 && code <= 57) {
      octet = octet * 10 + code - 48
      if (++digits > 3 || octet > 255) return -1
    } else if (code === 46 && digits > 0 && dots < 3) {
      value = value * 256 + octet
      octet = digits = 0
      dots++
    } else if (code === 58 && withPort && dots === 3 && /^\d{1,5}$/.test(text.slice(at + 1))) break
    else return -1
  }
  return dots === 3 && digits > 0 ? value * 256 + octet : -1
}

function parseGroups(text: string, mayEndInIpv4: boolean): number[] | undefined {
  if (text === '') return []
  const parts = text.split(':')
  const groups: number[] = []
  for (const [at, part] of parts.entries()) {
    const ipv4 = mayEndInIpv4 && at === parts.length - 1 ? parseIpv4(part, false) : -1
    if (ipv4 >= 0) groups.push(ipv4 >>> 16, ipv4 & 0xffff)
    else if (/^[0-9a-f]{1,4}$/i.test(part)) groups.push(Number.parseInt(part, 16))
    else return undefined
  }
  return groups
}

/** Takes a port, brackets and a zone, and unwraps IPv4-mapped addresses by their range. */
export function parseAddress(spelling: string): Address | undefined {
  if (spelling.length > MAX_ADDRESS_CHARACTERS) return undefined
  const text = spelling.trim()
  // A dual-stack server spells every IPv4 peer with this prefix.
  const ipv4 = parseIpv4(text.startsWith('::ffff:') ? text.slice(7) : text, true)
  if (ipv4 >= 0) return ipv4
  const halves = (/^\[(.*)\](?::\d{1,5})?$/.exec(text)?.[1] ?? text).replace(/%.*$/, '').split('::')
  const left = parseGroups(halves[0] as string, halves.length === 1)
  const right = parseGroups(halves[1] ?? '', true)
  if (halves.length > 2 || left === undefined || right === undefined) return undefined
  const missing = 8 - left.length - right.length
  if (halves.length === 1 ? missing !== 0 : missing < 1) return undefined
  const groups = [...left, ...new Array<number>(missing).fill(0), ...right]
  const mapped = groups[5] === 0xffff && groups.slice(0, 5).every((group) => group === 0)
  return mapped ? (groups[6] as number) * 65_536 + (groups[7] as number) : groups
}

/** The text of RFC 5952 for IPv6. */
export function formatAddress(address: Address): string {
  if (typeof address === 'number')
    return `${address >>> 24}.${(address >>> 16) & 255}.${(address >>> 8) & 255}.${address & 255}`
  const text = `:${address.map((group) => group.toString(16)).join(':')}:`
  const longest = (text.match(/(:0){2,}:/g) ?? []).reduce(
    (best, run) => (run.length > best.length ? run : best),
    '',
  )
  return (longest ? text.replace(longest, '::') : text).replace(/^:(?!:)|(?<!:):$/g, '')
}

/** Text that is no address is returned as it is. */
export function canonicalAddress(spelling: string): string {
  const address = parseAddress(spelling)
  return address === undefined ? spelling : formatAddress(address)
}

export function maskGroups(groups: readonly number[], prefixBits: number): number[] {
  return groups.map(
    (group, at) =>
      group & (0xffff << (16 - Math.min(16, Math.max(0, prefixBits - at * 16)))) & 0xffff,
  )
}
