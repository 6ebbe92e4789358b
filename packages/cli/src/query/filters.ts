// The filters that `inspect` and `export` share.

import type { Severity } from '@tracehound/core'
import { canonicalAddress, choiceOption } from '@tracehound/core/adapter'
import {
  bytesEqual,
  type Context,
  cell,
  type EntryOf,
  SEVERITIES,
  SIMILARITY_THRESHOLD,
  signatureOf,
  similarityOf,
} from '@tracehound/core/format'
import {
  analysisOf,
  type Catalog,
  type Item,
  listItems,
  NAME_BYTES,
  nameOf,
} from '@tracehound/core/store'
import type { FilterFlags } from '../commands/flag-groups.js'
import { badInput, notFound } from '../exit.js'
import { integerFlag, timeFlag } from '../flags.js'

export class Filters {
  readonly since: number | undefined
  readonly until: number | undefined
  readonly ip: string | undefined
  readonly severities: Severity[] | undefined
  readonly hash: string | undefined
  readonly limit: number
  private readonly flags: FilterFlags
  private readonly name: Uint8Array | undefined

  constructor(flags: FilterFlags) {
    if (flags.traceId !== undefined && flags.similar !== undefined)
      throw badInput('give --trace-id or --similar, not both')
    this.flags = flags
    this.since = timeFlag('--since', flags.since)
    this.until = timeFlag('--until', flags.until)
    this.ip = flags.ip === undefined ? undefined : canonicalAddress(flags.ip)
    this.severities = flags.severity
      ?.split(',')
      .map((severity) => choiceOption('--severity', severity.trim().toLowerCase(), SEVERITIES))
    this.hash = flags.signature?.replace(/^.*:/, '').toLowerCase()
    if (this.hash !== undefined && !/^[0-9a-f]{4,64}$/.test(this.hash))
      throw badInput('--signature must be a signature, or at least 4 hex digits of its hash')
    this.limit = integerFlag('--limit', flags.limit, { fallback: Number.MAX_SAFE_INTEGER })
    this.name = flags.traceId === undefined ? undefined : nameOf(flags.traceId)
  }

  /** The filters that the chain alone decides. */
  acceptsEntry(entry: EntryOf<'capture'>, row: number): boolean {
    const { category, signature } = this.flags
    if (
      (category !== undefined && entry.category !== category) ||
      this.severities?.includes(entry.severity) === false
    )
      return false
    return (
      this.hash === undefined ||
      signatureOf(entry, row).startsWith(
        `${signature?.includes(':') ? signature.split(':')[0] : entry.category}:${this.hash}`,
      )
    )
  }

  isNamed(entry: EntryOf<'capture' | 'sighting'>, row: number): boolean {
    return this.name !== undefined && bytesEqual(cell(entry.names, row, NAME_BYTES), this.name)
  }

  get needsContext(): boolean {
    return (
      this.ip !== undefined || this.flags.rule !== undefined || this.flags.similar !== undefined
    )
  }

  /** Without a context, the time is that of the entry. */
  acceptsContext(context: Context | undefined, entryTime: number): boolean {
    const { rule } = this.flags
    const time = context?.time ?? entryTime
    if (time < (this.since ?? time) || (this.until !== undefined && time >= this.until))
      return false
    return (
      (rule === undefined || context?.ruleIds?.includes(rule) === true) &&
      (this.ip === undefined || (context !== undefined && canonicalAddress(context.ip) === this.ip))
    )
  }
}

export const ENCRYPTED_HINT = 'the vault is encrypted; give --identity FILE'

export function namedItems(catalog: Catalog): Item[] {
  return [...listItems(catalog, { onlyNamed: true })]
}

function digestOf(item: Item): string | undefined {
  const analysis = analysisOf(item)
  return analysis?.status === 'completed' ? analysis.similarity : undefined
}

function similarTo(catalog: Catalog, id: string): (item: Item) => boolean {
  const items = namedItems(catalog)
  if (items.some(({ state, context }) => state === 'stored' && !context))
    throw badInput(ENCRYPTED_HINT)
  const digest = items.map(digestOf).find(Boolean)
  if (digest === undefined)
    throw notFound(
      items.length > 0 ? `trace ${id} has no analysis to compare` : `there is no trace ${id}`,
    )
  return (item) => similarityOf(digest, digestOf(item) ?? '') >= SIMILARITY_THRESHOLD
}

/** `hidden` gives, by log, the entries to pass over. */
export function* selectItems(
  catalog: Catalog,
  flags: FilterFlags,
  { hidden, custody = false }: { hidden?: ReadonlyMap<string, number>; custody?: boolean } = {},
): Generator<Item> {
  const filters = new Filters(flags)
  const isSimilar = flags.similar === undefined ? undefined : similarTo(catalog, flags.similar)
  const byName = flags.traceId !== undefined
  const early = (log: Item['log'], entry: EntryOf<'capture'>, row: number): boolean =>
    (byName ||
      flags.all === true ||
      (entry.index >= (hidden?.get(log.id) ?? 0) && !log.vault.removalOf(entry, row))) &&
    filters.acceptsEntry(entry, row)
  const sighted =
    filters.ip === undefined
      ? undefined
      : (context: Context): boolean => filters.acceptsContext(context, 0)
  let left = filters.limit
  for (const item of listItems(catalog, { early, sighted, custody, onlyNamed: byName })) {
    if (filters.needsContext && item.state === 'stored' && item.context === undefined)
      throw badInput(ENCRYPTED_HINT)
    if (
      !(item.sighted || filters.acceptsContext(item.context, item.entry.time)) ||
      isSimilar?.(item) === false
    )
      continue
    yield item
    if (--left === 0) return
  }
}
