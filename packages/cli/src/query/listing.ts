// Describes one trace as `inspect --json` and the exports give it.

import { type Analysis, type Context, evidencePosition, signatureOf } from '@tracehound/core/format'
import type {
  FoundCapture,
  FoundSighting,
  FoundTrace,
  SightingSample,
  Trace,
} from '@tracehound/core/store'
import type { Filters } from './filters.js'

/** A sighting as its capture's row shows it. What is null or empty is encrypted. */
export interface ListedSighting {
  traceId: string | null
  time: number
  ip: string | null
  severity: string
  provider: string | null
  ruleIds: string[]
}

/** The fields that come from the context are null or empty if it is removed or encrypted. */
export interface Listing {
  traceId: string | null
  kind: FoundTrace['kind']
  /** This, `category` and `size` are null for a sighting whose capture is not in the chain. */
  signature: string | null
  /** The name of the log, as in its checkpoint. */
  origin: string
  /** The index of the trace's entry in that log. */
  index: number
  /** Milliseconds since the Unix epoch. */
  time: number
  category: string | null
  severity: string
  /** Of the evidence, in bytes. */
  size: number | null
  source: { ip: string | null } & Pick<Context, 'peer' | 'userAgent' | 'tls'>
  provider: string | null
  ruleIds: string[]
  truncated: boolean | null
  /** A sighting that has outlasted its bytes has their state, and still has its context. */
  state: FoundTrace['state']
  analysis: Analysis | null
  /** Whether it is stored encrypted, even if a given identity has opened it. */
  encrypted: boolean
  format: Context['format'] | null
  notes: string[]
  score?: number | undefined
  requestId?: string | undefined
  provenance?: Context['provenance']
  /** Some of a capture's sightings, oldest first. */
  sightings: ListedSighting[]
  /** How many more belong in `sightings` than it has room for. */
  moreSightings: number
  /** This and `sightingCount` are known in a store, and not in the archive. */
  held?: boolean
  sightingCount?: number
}

/** The context has the id. If that cannot be read, the id is known only if it was asked for. */
function traceIdOf({ context, entry, row }: FoundTrace, filters: Filters): string | null {
  if (context) return context.id
  return filters.isWantedTrace(entry, row) ? (filters.traceId as string) : null
}

function listedSightingOf(sighting: FoundSighting, filters: Filters): ListedSighting {
  const { context, entry, severity } = sighting
  return {
    traceId: traceIdOf(sighting, filters),
    time: context?.time ?? entry.time,
    ip: context?.ip ?? null,
    severity,
    provider: context?.provider ?? null,
    ruleIds: context?.ruleIds ?? [],
  }
}

function stateOf(trace: FoundTrace): Listing['state'] {
  if (trace.kind === 'capture' || trace.state !== 'stored') return trace.state
  return trace.capture?.evidenceState ?? 'expired'
}

/** An analysis quotes the bytes, so a removed trace has none while another trace keeps them. */
function analysisOf(trace: FoundTrace, capture: FoundCapture | undefined): Analysis | null {
  const isAnothers = trace.state !== 'stored' && capture?.evidenceState === 'stored'
  return isAnothers ? null : (capture?.readAnalysis() ?? null)
}

/** The sightings that match, and none for a trace whose sightings are rows of their own. */
export function matchingSightingsOf(trace: FoundTrace): SightingSample {
  const showsSightings = trace.kind === 'capture' && trace.state === 'stored'
  return showsSightings ? trace.matchingSightings() : { first: [], count: 0 }
}

/** The first of all sightings, and those that match even if they come later. */
export function allSightingsOf(trace: FoundTrace): SightingSample {
  if (trace.kind !== 'capture' || trace.state !== 'stored') return { first: [], count: 0 }
  const { first, count } = trace.storedSightings()
  const isAmongFirst = ({ entry, row }: FoundSighting): boolean =>
    first.some((other) => other.entry.index === entry.index && other.row === row)
  const later = trace.matchingSightings().first.filter((sighting) => !isAmongFirst(sighting))
  return { first: [...first, ...later], count }
}

/** `shown` are the sightings that the row lists. */
export function listingOf(trace: FoundTrace, filters: Filters, shown: SightingSample): Listing {
  const { kind, origin, entry, severity, context } = trace
  const capture = kind === 'capture' ? trace : trace.capture
  const size = capture?.entry.block.sizes[evidencePosition(capture.entry, capture.row)]
  return {
    traceId: traceIdOf(trace, filters),
    kind,
    signature: capture ? signatureOf(capture.entry, capture.row) : null,
    origin,
    index: entry.index,
    time: context?.time ?? entry.time,
    category: capture?.entry.category ?? null,
    severity,
    size: size ?? null,
    source: {
      ip: context?.ip ?? null,
      peer: context?.peer,
      userAgent: context?.userAgent,
      tls: context?.tls,
    },
    provider: context?.provider ?? null,
    ruleIds: context?.ruleIds ?? [],
    truncated: context ? context.truncated === true : null,
    state: stateOf(trace),
    analysis: analysisOf(trace, capture),
    encrypted: entry.block.sealed !== undefined,
    format: context?.format ?? null,
    notes: context?.notes ?? [],
    score: context?.score,
    requestId: context?.requestId,
    provenance: context?.provenance,
    sightings: shown.first.map((sighting) => listedSightingOf(sighting, filters)),
    moreSightings: shown.count - shown.first.length,
  }
}

/** As `listingOf`, for a trace in a store. By default it lists the sightings that match. */
export function listingInStore(
  trace: Trace,
  filters: Filters,
  shown: SightingSample = matchingSightingsOf(trace),
): Listing {
  const listing = listingOf(trace, filters, shown)
  listing.held = trace.held
  listing.sightingCount = trace.kind === 'capture' ? trace.sightingCount : 0
  return listing
}
