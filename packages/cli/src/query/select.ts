// Finds the traces in a store that pass the filters.

import { SIMILARITY_THRESHOLD, similarityOf } from '@tracehound/core/format'
import type {
  Capture,
  FoundCapture,
  StoredLog,
  StoreReader,
  Trace,
  TraceEntry,
  TraceQuery,
} from '@tracehound/core/store'
import { badInput, notFound } from '../exit.js'
import { ENCRYPTED_HINT, needsIdentity } from '../store/read.js'
import type { Filters } from './filters.js'
import type { Hidden } from './hidden.js'
import { RowRule } from './rows.js'

/** What `selectTraces` leaves out or gathers, beyond what the filters say. */
export interface SelectOptions {
  /** Default: nothing is hidden. */
  hidden?: Hidden
  /** Fills each trace's `custody`. Default: false. */
  withCustody?: boolean
  /** Also gives each matching sighting that is shown with its capture's row. Default: false. */
  withEverySighting?: boolean
  /** Never gives a capture that does not match. Its sightings are then rows. Default: false. */
  onlyMatching?: boolean
}

/** A trace that passed the filters, or the capture whose row shows one. */
export interface Selected {
  trace: Trace
  /** False for a sighting that is shown with its capture's row. */
  isRow: boolean
}

function similarityDigestOf(capture: Capture): string | undefined {
  const analysis = capture.readAnalysis()
  return analysis?.status === 'completed' ? analysis.similarity : undefined
}

/** The digest that `--similar` compares with. Throws if the trace has none. */
function digestOfTrace(reader: StoreReader, traceId: string): string {
  const captures = [...reader.captures({ traceId })]
  if (captures.length === 0) throw notFound(`there is no trace ${traceId}`)
  if (captures.some(needsIdentity)) throw badInput(ENCRYPTED_HINT)

  const digest = captures.map(similarityDigestOf).find(Boolean)
  if (digest === undefined) throw notFound(`trace ${traceId} has no analysis to compare`)
  return digest
}

/** Compares each capture once, however many sightings it has. */
function similarityTest(reader: StoreReader, { similar }: Filters): (trace: Trace) => boolean {
  if (similar === undefined) return () => true
  const digest = digestOfTrace(reader, similar)
  const answers = new WeakMap<Capture, boolean>()
  return (trace) => {
    const capture = trace.kind === 'capture' ? trace : trace.capture
    if (capture === undefined) return false
    const isSimilar =
      answers.get(capture) ??
      similarityOf(digest, similarityDigestOf(capture) ?? '') >= SIMILARITY_THRESHOLD
    answers.set(capture, isSimilar)
    return isSimilar
  }
}

/** The filters, and what is hidden, as the reader applies them while it scans the chain. */
class StoreSearch {
  readonly rule: RowRule
  private readonly filters: Filters
  private readonly options: SelectOptions

  constructor(filters: Filters, options: SelectOptions) {
    this.filters = filters
    this.options = options
    const isHidden = (capture: FoundCapture): boolean =>
      options.onlyMatching === true || this.isHidden((capture as Capture).log, capture.entry)
    this.rule = new RowRule(filters, isHidden)
  }

  query(): TraceQuery {
    const { filters, options, rule } = this
    const query: TraceQuery = {
      traceId: filters.traceId,
      withCustody: options.withCustody,
      acceptsRow: (log, entry, row) => this.acceptsRow(log, entry, row),
      accepts: (trace) => this.accepts(trace),
    }
    if (filters.choosesEvidence) {
      query.acceptsEvidence = (entry, row) => filters.acceptsEvidence(entry, row)
    }
    if (!options.withEverySighting) {
      query.givesSightingsOf = (capture) => rule.mayHaveSightingRows(capture)
    }
    return query
  }

  private isHidden(log: StoredLog, entry: TraceEntry): boolean {
    return !this.filters.includesGone && entry.index < (this.options.hidden?.get(log.id) ?? 0)
  }

  private acceptsRow(log: StoredLog, entry: TraceEntry, row: number): boolean {
    const { filters } = this
    if (entry.type === 'capture' && !filters.acceptsSeverity(entry.severity)) return false
    if (filters.includesGone) return true
    return !this.isHidden(log, entry) && !log.removalOf({ entry, position: row })
  }

  private accepts(trace: Trace): boolean {
    const { filters } = this
    if (!filters.acceptsSeverity(trace.severity)) return false
    if (filters.needsContext && needsIdentity(trace)) throw badInput(ENCRYPTED_HINT)
    return filters.acceptsTrace(trace)
  }
}

/** The sightings that belong to a row can come long after it, and after the last row too. */
class AwaitedSightings {
  count = 0
  private readonly captures = new WeakSet<Capture>()
  private readonly areWanted: boolean

  constructor({ withEverySighting = false }: SelectOptions) {
    this.areWanted = withEverySighting
  }

  addRow(trace: Trace): void {
    if (!this.areWanted || trace.kind !== 'capture' || trace.state !== 'stored') return
    this.captures.add(trace)
    this.count += trace.matchingSightings().count
  }

  /** Returns whether the trace is one of them. */
  take(trace: Trace): boolean {
    if (trace.kind !== 'sighting' || trace.state !== 'stored') return false
    if (trace.capture === undefined || !this.captures.has(trace.capture)) return false
    this.count--
    return true
  }
}

/**
 * Log by log, in the order captured. The limit counts rows. Throws if a filter needs a context that
 * is encrypted.
 */
export function* selectTraces(
  reader: StoreReader,
  filters: Filters,
  options: SelectOptions = {},
): Generator<Selected> {
  const isSimilar = similarityTest(reader, filters)
  const search = new StoreSearch(filters, options)
  const awaited = new AwaitedSightings(options)
  let rows = 0

  for (const trace of reader.traces(search.query())) {
    if (!isSimilar(trace)) continue
    if (!search.rule.isRow(trace)) {
      if (awaited.take(trace)) yield { trace, isRow: false }
    } else if (rows < filters.limit) {
      rows++
      awaited.addRow(trace)
      yield { trace, isRow: true }
    }
    if (rows === filters.limit && awaited.count === 0) return
  }
}
