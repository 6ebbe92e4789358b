// Describes one capture as `inspect --json` and the exports give it.

import {
  type Analysis,
  type Context,
  type EntryOf,
  evidencePosition,
  signatureOf,
} from '@tracehound/core/format'
import type { Capture } from '@tracehound/core/store'

/** The fields that come from the context are null or empty if it is removed or encrypted. */
export interface Listing {
  traceId: string | null
  signature: string
  /** The name of the log, as in its checkpoint. */
  origin: string
  /** The index of the capture's entry in that log. */
  index: number
  /** Milliseconds since the Unix epoch. */
  time: number
  category: string
  severity: string
  /** Of the evidence, in bytes. */
  size: number
  source: { ip: string | null } & Pick<Context, 'peer' | 'userAgent' | 'tls'>
  provider: string | null
  ruleIds: string[]
  truncated: boolean | null
  state: Capture['state']
  analysis: Analysis | null
  /** Whether it is stored encrypted, even if a given identity has opened it. */
  encrypted: boolean
  format: Context['format'] | null
  notes: string[]
  score?: number | undefined
  requestId?: string | undefined
  provenance?: Context['provenance']
  /** This and `sightingCount` are known in a store, and not in the archive. */
  held?: boolean
  sightingCount?: number
}

/** What a store and the archive can both say about a capture. */
export interface FoundCapture {
  origin: string
  entry: EntryOf<'capture'>
  row: number
  state: Capture['state']
  context: Context | undefined
  analysis: Analysis | undefined
}

/** `knownId` is the trace id to show if the context, which has the id, cannot be read. */
export function listingOf(found: FoundCapture, knownId?: string): Listing {
  const { origin, entry, row, state, context, analysis } = found
  return {
    traceId: context?.id ?? knownId ?? null,
    signature: signatureOf(entry, row),
    origin,
    index: entry.index,
    time: context?.time ?? entry.time,
    category: entry.category,
    severity: entry.severity,
    size: entry.block.sizes[evidencePosition(entry, row)] as number,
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

/** As `listingOf`, for a capture in a store. */
export function listingOfCapture(capture: Capture, knownId?: string): Listing {
  const { log, entry, row, state, context } = capture
  const { origin } = log.committed.checkpoint
  const analysis = capture.readAnalysis()

  const listing = listingOf({ origin, entry, row, state, context, analysis }, knownId)
  listing.held = capture.held
  listing.sightingCount = capture.sightingCount
  return listing
}
