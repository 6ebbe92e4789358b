// Finds facts about an address, such as its country, in MMDB files or with the user's own lookup.

import { readFileSync } from 'node:fs'
import {
  badOption,
  formatAddress,
  messageOf,
  parseAddress,
  TracehoundError,
  textListOption,
  typeOption,
} from '@tracehound/core/adapter'
import { isMap } from '@tracehound/core/format'
import { loadPeer } from './load-peer.js'

/** What is known about an address. Leave out a fact that is not known. */
export interface AddressFacts {
  /** The country, as an ISO 3166 two-letter code in either case, such as `NL`. */
  country?: string | undefined
  /** The number of the autonomous system, which is the network that the address belongs to. */
  asn?: number | undefined
  /** Whether the address belongs to a hosting provider. */
  hosting?: boolean | undefined
  /** Whether the address belongs to a VPN service. */
  vpn?: boolean | undefined
  /** Whether the address is a public or residential proxy, or a Tor exit node. */
  proxy?: boolean | undefined
}

/**
 * Where a rule gets facts about addresses. Each fact comes from the first source that has it:
 * `lookup`, and then the databases in their order.
 */
export interface FactSources {
  /**
   * The paths of MMDB files from MaxMind, DB-IP, IPinfo or ip-location-db. They are read when the
   * rule is made, and need the package `mmdb-lib`. Without any, only `lookup` is asked.
   */
  database?: string | readonly string[]
  /**
   * Your own source of facts. It gets the address in its canonical spelling, and must answer
   * synchronously. If it throws, the databases answer. Without it, only the databases are asked.
   */
  lookup?(ip: string): AddressFacts | undefined
}

/** The names of the options in `FactSources`. */
export const FACT_SOURCE_OPTIONS: readonly string[] = ['database', 'lookup']

/** Gives the facts about an address in any spelling. Text that is no address has none. */
export type FactFinder = (ip: string) => AddressFacts

/** The part of mmdb-lib's `Reader` that is used. */
interface Database {
  get(ip: string): unknown
  metadata: { ipVersion: number }
}

/** Rules that name the same file share one copy of it, for as long as any of them is in use. */
const openDatabases = new Map<string, WeakRef<Database>>()

/** Checks the options and opens the databases. `kind` is the rule's, for errors. */
export function factFinder(kind: string, { database = [], lookup }: FactSources): FactFinder {
  typeOption(`${kind}.lookup`, lookup, 'function')
  const paths = textListOption(`${kind}.database`, [database].flat())
  const databases = paths.map((path) => openDatabase(kind, path))
  if (databases.length === 0 && lookup === undefined) {
    throw badOption(`${kind}: database or lookup`, 'given')
  }

  function askLookup(ip: string): AddressFacts | undefined {
    try {
      return lookup?.(ip)
    } catch (error) {
      // The databases are the fallback. With none, the error goes to the rule, which counts it.
      if (databases.length === 0) throw error
      return undefined
    }
  }

  return (spelling) => {
    const address = parseAddress(spelling)
    if (address === undefined) return {}

    const ip = formatAddress(address)
    const isIpv4 = typeof address === 'number'
    const answers = [askLookup(ip)]
    for (const each of databases) {
      // An IPv4 database would answer for an IPv6 address as if its first 32 bits were IPv4.
      const coversAddress = isIpv4 || each.metadata.ipVersion === 6
      if (coversAddress) answers.push(factsInRecord(each.get(ip)))
    }
    return mergeFacts(answers)
  }
}

function openDatabase(kind: string, path: string): Database {
  const { Reader } = loadPeer<{ Reader: new (content: Buffer) => Database }>(kind, 'mmdb-lib')
  try {
    const database = openDatabases.get(path)?.deref() ?? new Reader(readFileSync(path))
    openDatabases.set(path, new WeakRef(database))
    return database
  } catch (cause) {
    throw new TracehoundError(
      'invalid_option',
      `${kind}.database must be an MMDB file, and ${path} is not: ${messageOf(cause)}`,
      { cause },
    )
  }
}

/** Takes each fact from the first answer that has it. */
function mergeFacts(answers: (AddressFacts | undefined)[]): AddressFacts {
  const first = <Name extends keyof AddressFacts>(name: Name): AddressFacts[Name] =>
    answers.find((facts) => facts?.[name] !== undefined)?.[name]

  return {
    country: first('country')?.toUpperCase(),
    asn: first('asn'),
    hosting: first('hosting'),
    vpn: first('vpn'),
    proxy: first('proxy'),
  }
}

/** Reads a database's record, by the field names of MaxMind, DB-IP, IPinfo and ip-location-db. */
function factsInRecord(record: unknown): AddressFacts | undefined {
  if (!isMap(record)) return undefined
  const fields = isMap(record.traits) ? { ...record, ...record.traits } : record

  const countryField = isMap(fields.country) ? fields.country.iso_code : fields.country
  const country = fields.country_code ?? countryField
  // IPinfo writes the number as text, such as `AS13335`.
  const asnText = String(fields.autonomous_system_number ?? fields.asn).replace(/^AS/, '')

  return {
    country: typeof country === 'string' ? country : undefined,
    asn: Number(asnText) || undefined,
    hosting: trueIfAny([fields.is_hosting_provider, fields.hosting]),
    vpn: trueIfAny([fields.is_anonymous_vpn, fields.vpn]),
    proxy: trueIfAny([
      fields.is_public_proxy,
      fields.is_residential_proxy,
      fields.is_tor_exit_node,
      fields.proxy,
      fields.tor,
    ]),
  }
}

/** Never returns false, so that a later database can still say true. */
function trueIfAny(values: unknown[]): true | undefined {
  const isSet = values.some((value) => value === true || value === 'true')
  return isSet ? true : undefined
}
