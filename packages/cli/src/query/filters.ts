// Checks the filter flags of `inspect` and `export`, and tests traces against them.

import type { Severity } from '@tracehound/core'
import { canonicalAddress, choiceOption, nodeSuite } from '@tracehound/core/adapter'
import {
  bytesEqual,
  type Context,
  type EntryOf,
  SEVERITIES,
  signatureOf,
  traceNameAt,
  traceNameOf,
} from '@tracehound/core/format'
import type { FoundTrace, TraceEntry } from '@tracehound/core/store'
import { badInput } from '../exit.js'
import type { FilterFlags } from '../flag-groups.js'
import { integerFlag, timeFlag } from '../flags.js'

/** A SHA-256 in hex, or its start. */
const HASH_PREFIX = /^[0-9a-f]{4,64}$/
const UP_TO_LAST_COLON = /^.*:/

/** What `--signature` asks for. */
interface SignatureFilter {
  /** Undefined if only a hash was given, which matches in any category. */
  category: string | undefined
  /** The hash in lower-case hex, or its start. */
  hash: string
}

function parseSeverities(text: string): Severity[] {
  const names = text.split(',').map((name) => name.trim().toLowerCase())
  return names.map((name) => choiceOption('--severity', name, SEVERITIES))
}

function parseSignature(text: string): SignatureFilter {
  const hash = text.replace(UP_TO_LAST_COLON, '').toLowerCase()
  if (!HASH_PREFIX.test(hash)) {
    throw badInput('--signature must be a signature, or at least 4 hex digits of its hash')
  }
  return { category: text.includes(':') ? text.split(':')[0] : undefined, hash }
}

/** The checked values of the filter flags. A filter that was not given is undefined. */
export class Filters {
  readonly traceId: string | undefined
  /** The id of the trace whose variants are wanted. */
  readonly similar: string | undefined
  /** The first time that matches, in milliseconds since the Unix epoch. */
  readonly since: number | undefined
  /** The first time that no longer matches. */
  readonly until: number | undefined
  /** In its canonical spelling. */
  readonly ip: string | undefined
  readonly rule: string | undefined
  readonly category: string | undefined
  readonly severities: Severity[] | undefined
  readonly signature: SignatureFilter | undefined
  readonly limit: number
  /** Whether what is hidden or removed is wanted. A trace that is asked for by id always is. */
  readonly includesGone: boolean
  private readonly traceName: Uint8Array | undefined

  /** Throws for a value that it does not understand, so that a typing error is not "no match". */
  constructor(flags: FilterFlags) {
    const { traceId, similar, ip, severity, signature } = flags
    if (traceId !== undefined && similar !== undefined) {
      throw badInput('give --trace-id or --similar, not both')
    }

    this.traceId = traceId
    this.traceName = traceId === undefined ? undefined : traceNameOf(nodeSuite, traceId)
    this.similar = similar
    this.since = timeFlag('--since', flags.since)
    this.until = timeFlag('--until', flags.until)
    this.ip = ip === undefined ? undefined : canonicalAddress(ip)
    this.rule = flags.rule
    this.category = flags.category
    this.severities = severity === undefined ? undefined : parseSeverities(severity)
    this.signature = signature === undefined ? undefined : parseSignature(signature)
    this.limit = integerFlag('--limit', flags.limit, { fallback: Number.MAX_SAFE_INTEGER })
    this.includesGone = flags.all === true || traceId !== undefined
  }

  /** Whether a filter can be decided only from the vault, which may be encrypted. */
  get needsContext(): boolean {
    return this.ip !== undefined || this.rule !== undefined || this.similar !== undefined
  }

  /** Whether it asks for a trace by its id, or for the traces of an address. */
  get namesTraces(): boolean {
    return this.traceId !== undefined || this.ip !== undefined
  }

  /** Whether a filter can tell apart two traces that have the same bytes. */
  get choosesAmongRepeats(): boolean {
    const others = [this.since, this.until, this.rule, this.severities]
    return this.namesTraces || others.some((filter) => filter !== undefined)
  }

  /** Whether a filter is about the bytes, which a capture and its sightings share. */
  get choosesEvidence(): boolean {
    return [this.category, this.signature, this.similar].some((filter) => filter !== undefined)
  }

  /** Whether this row is the trace of `--trace-id`. */
  isWantedTrace(entry: TraceEntry, row: number): boolean {
    return this.traceName !== undefined && bytesEqual(traceNameAt(entry, row), this.traceName)
  }

  /** Applies the filters of category and signature to a row's evidence. */
  acceptsEvidence(entry: EntryOf<'capture'>, row: number): boolean {
    if (this.category !== undefined && entry.category !== this.category) return false
    if (this.signature === undefined) return true

    const { category = entry.category, hash } = this.signature
    return signatureOf(entry, row).startsWith(`${category}:${hash}`)
  }

  acceptsSeverity(severity: Severity): boolean {
    return this.severities?.includes(severity) ?? true
  }

  /** Applies the filters that are about a trace's own verdict, time and source. */
  acceptsTrace(trace: FoundTrace): boolean {
    if (!this.acceptsSeverity(trace.severity)) return false
    // A store reads a context only when it is asked for.
    const contextFilters = [this.since, this.until, this.rule, this.ip]
    if (contextFilters.every((filter) => filter === undefined)) return true
    return this.acceptsContext(trace.context, trace.entry.time)
  }

  /**
   * Applies the filters of time, rule and address. If the context is removed or encrypted, the
   * entry's time stands in for the trace's, and no rule or address matches.
   */
  acceptsContext(context: Context | undefined, entryTime: number): boolean {
    const time = context?.time ?? entryTime
    if (this.since !== undefined && time < this.since) return false
    if (this.until !== undefined && time >= this.until) return false
    if (this.rule !== undefined && !context?.ruleIds?.includes(this.rule)) return false
    if (this.ip === undefined) return true

    return context !== undefined && canonicalAddress(context.ip) === this.ip
  }
}
