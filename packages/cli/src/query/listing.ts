// One capture as `inspect --json` and the exports give it.

import { type Analysis, type Context, type EntryOf, signatureOf } from '@tracehound/core/format'
import { analysisOf, type Item } from '@tracehound/core/store'

/** What the context would give is null once that is removed, or while it is encrypted. */
export interface Listing {
  traceId: string | null
  signature: string
  origin: string
  index: number
  /** Milliseconds since the Unix epoch. */
  time: number
  category: string
  severity: string
  size: number
  source: { ip: string | null } & Pick<Context, 'peer' | 'userAgent' | 'tls'>
  provider: string | null
  ruleIds: string[]
  truncated: boolean | null
  state: Item['state']
  analysis: Analysis | null
  encrypted: boolean
  format: Context['format'] | null
  notes: string[]
  score?: number | undefined
  requestId?: string | undefined
  provenance?: Context['provenance']
  held?: boolean
  sightingCount?: number
}

export interface Found {
  origin: string
  entry: EntryOf<'capture'>
  row: number
  state: Item['state']
  context: Context | undefined
  analysis: Analysis | undefined
}

/** `knownId` names a capture whose context cannot. */
export function listingOf(
  { origin, entry, row, state, context, analysis }: Found,
  knownId?: string,
): Listing {
  return {
    traceId: context?.id ?? knownId ?? null,
    signature: signatureOf(entry, row),
    origin,
    index: entry.index,
    time: context?.time ?? entry.time,
    category: entry.category,
    severity: entry.severity,
    size: entry.block.sizes[entry.serials.length + row] as number,
    source: {
      ip: context?.ip ?? null,
      peer: context?.peer,
      userAgent: context?.userAgent,
      tls: context?.tls,
    },
    provider: context?.provider ?? null,
    ruleIds: context?.ruleIds ?? [],
    truncated: context ? context.truncated === true : null,
    state,
    analysis: analysis ?? null,
    encrypted: entry.block.sealed !== undefined,
    format: context?.format ?? null,
    notes: context?.notes ?? [],
    score: context?.score,
    requestId: context?.requestId,
    provenance: context?.provenance,
  }
}

export function listingOfItem(item: Item, knownId?: string): Listing {
  const found = {
    ...item,
    origin: item.log.view.committed.checkpoint.origin,
    analysis: analysisOf(item),
  }
  return Object.assign(listingOf(found, knownId), {
    held: item.held,
    sightingCount: item.sightingCount,
  })
}
