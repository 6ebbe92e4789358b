// Facts about an address, from the user's MMDB files or own lookup.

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
import { loadPeer } from './rule.js'

export interface AddressFacts {
  /** ISO 3166 alpha-2. */
  country?: string | undefined
  asn?: number | undefined
  hosting?: boolean | undefined
  vpn?: boolean | undefined
  proxy?: boolean | undefined
}

/** Each fact comes from the first source that has it: `lookup`, then the databases in order. */
export interface FactSources {
  database?: string | readonly string[]
  lookup?(ip: string): AddressFacts | undefined
}

export const FACT_SOURCES: readonly string[] = ['database', 'lookup']

interface Database {
  get(ip: string): unknown
  metadata: { ipVersion: number }
}

/** Rules that name one file share one copy of it. */
const opened = new Map<string, WeakRef<Database>>()

function openDatabase(kind: string, path: string): Database {
  const { Reader } = loadPeer<{ Reader: new (content: Buffer) => Database }>(kind, 'mmdb-lib')
  try {
    const database = opened.get(path)?.deref() ?? new Reader(readFileSync(path))
    opened.set(path, new WeakRef(database))
    return database
  } catch (cause) {
    throw new TracehoundError(
      'invalid_option',
      `${kind}.database must be an MMDB file, and ${path} is not: ${messageOf(cause)}`,
      { cause },
    )
  }
}

/** The field names of MaxMind, DB-IP, IPinfo and ip-location-db. */
function factsIn(record: unknown): AddressFacts | undefined {
  if (!isMap(record)) return undefined
  const all = { ...record, ...(isMap(record.traits) ? record.traits : {}) }
  const country = all.country_code ?? (isMap(all.country) ? all.country.iso_code : all.country)
  const flag = (...values: unknown[]): true | undefined =>
    values.some((value) => value === true || value === 'true') || undefined
  return {
    country: typeof country === 'string' ? country : undefined,
    asn: Number(String(all.autonomous_system_number ?? all.asn).replace(/^AS/, '')) || undefined,
    hosting: flag(all.is_hosting_provider, all.hosting),
    vpn: flag(all.is_anonymous_vpn, all.vpn),
    proxy: flag(
      all.is_public_proxy,
      all.is_residential_proxy,
      all.is_tor_exit_node,
      all.proxy,
      all.tor,
    ),
  }
}

export function factFinder(
  kind: string,
  { database = [], lookup }: FactSources,
): (ip: string) => AddressFacts {
  typeOption(`${kind}.lookup`, lookup, 'function')
  const databases = textListOption(`${kind}.database`, [database].flat()).map((path) =>
    openDatabase(kind, path),
  )
  if (databases.length === 0 && lookup === undefined)
    throw badOption(`${kind}: database or lookup`, 'given')
  return (spelling) => {
    const address = parseAddress(spelling)
    if (address === undefined) return {}
    const ip = formatAddress(address)
    let own: AddressFacts | undefined
    try {
      own = lookup?.(ip)
    } catch (error) {
      // The databases are the fallback. With none, the rule counts the error.
      if (databases.length === 0) throw error
    }
    const found = [
      own,
      ...databases.map((each) =>
        typeof address === 'number' || each.metadata.ipVersion === 6
          ? factsIn(each.get(ip))
          : undefined,
      ),
    ]
    const first = <K extends keyof AddressFacts>(name: K): AddressFacts[K] =>
      found.find((facts) => facts?.[name] !== undefined)?.[name]
    return {
      country: first('country')?.toUpperCase(),
      asn: first('asn'),
      hosting: first('hosting'),
      vpn: first('vpn'),
      proxy: first('proxy'),
    }
  }
}
