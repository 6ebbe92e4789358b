// What an erasure finds in a store: the records of traces, and every other place where the person's
// data can lie. It only reads, so a dry run and the real one see the same.

import { eachRun, extendRuns, normalizeRuns, type Runs, runsOverlap } from '@tracehound/core/format'
import {
  type ErasedTrace,
  type FoundNotes,
  findNotes,
  type Leftover,
  Mentions,
  type NoteSearch,
  type Selection,
  type Selector,
  type Store,
  type StoredLog,
  type UnreadableMatches,
} from '@tracehound/core/store'

/** These bound the memory and the output. What is beyond them is only counted. */
const MAX_LISTED_TRACES = 10_000
const MAX_LISTED_SOURCES = 1000

/** A trace that goes. What is null is encrypted or damaged. */
export interface ListedTrace {
  traceId: string | null
  kind: ErasedTrace['kind']
  time: number | null
  source: { ip: string | null }
  /** False for someone else's repeat of a capture that matches. */
  matches: boolean
}

/** A reveal or an export that gave out some of what is erased. */
export interface EarlierAccess {
  type: 'reveal' | 'export'
  format: string
  time: number
  origin: string
  index: number
}

/** The traces that go, gathered over all rounds, in the store and in the archive. */
export class ErasedTraces {
  readonly listed: ListedTrace[] = []
  count = 0
  /** By address, the traces that go only because they repeat a capture that matches. */
  readonly otherSources: Map<string | null, number> = new Map()
  otherTraces = 0
  /** The selector's own terms, and the addresses of all these traces. */
  readonly mentions: Mentions
  /** By log, the captures that have their bytes, as pairs of a start and a length. */
  private readonly serials = new Map<string, Runs>()

  private readonly seen: Set<string> | undefined

  /** `mayRepeat` says that the archive's copy of a trace may be added too. */
  constructor(selector: Selector, { mayRepeat }: { mayRepeat: boolean }) {
    this.mentions = new Mentions(selector, { takesShortIds: true })
    this.seen = mayRepeat ? new Set() : undefined
  }

  add(log: string, { kind, serial, context, matches }: ErasedTrace): void {
    const key = `${log} ${serial} ${kind} ${context?.id}`
    if (this.seen?.has(key)) return
    this.seen?.add(key)

    const ip = context?.ip ?? null
    this.count++
    if (this.listed.length < MAX_LISTED_TRACES) {
      const traceId = context?.id ?? null
      this.listed.push({ traceId, kind, time: context?.time ?? null, source: { ip }, matches })
    }

    const serials = this.serials.get(log) ?? []
    this.serials.set(log, serials)
    extendRuns(serials, serial, 1)
    if (matches && ip !== null) this.mentions.addAddress(ip)
    if (matches) return

    this.otherTraces++
    const isListed = this.otherSources.has(ip) || this.otherSources.size < MAX_LISTED_SOURCES
    if (isListed) this.otherSources.set(ip, (this.otherSources.get(ip) ?? 0) + 1)
  }

  /** The accesses that these logs record, and that gave out any of the traces' bytes or contexts. */
  accessesIn(logs: readonly StoredLog[]): EarlierAccess[] {
    if (this.serials.size === 0) return []
    const erased = new Map([...this.serials].map(([log, pairs]) => [log, normalizeRuns(pairs)]))
    const accesses: EarlierAccess[] = []
    for (const log of logs) {
      for (const entry of log.entries({ types: ['reveal', 'export'] })) {
        if (entry.type !== 'reveal' && entry.type !== 'export') continue
        const { type, format, time, index, targets } = entry
        if (!targets.some((target) => runsOverlap(target.serials, erased.get(target.log) ?? [])))
          continue
        accesses.push({ type, format, time, origin: log.committed.checkpoint.origin, index })
      }
    }
    return accesses
  }
}

/** What lies beyond the records of the traces themselves. */
export interface FurtherFindings {
  notes: FoundNotes[]
  /** The same, in the store for accesses. */
  accessNotes: FoundNotes[]
  unreadable: UnreadableMatches
  /** Empty unless something else matches, or one of them may. */
  leftovers: Leftover[]
}

/** What the first round of an erasure has found so far. */
export interface FurtherSearch {
  selector: Selector
  selections: ReadonlyMap<StoredLog, Selection>
  accessLogs: readonly StoredLog[]
  traces: ErasedTraces
  damagedIds: readonly string[]
  liftsHoldsOf: readonly string[]
}

/** What to look for in the notes of these logs, or of others that are about them. */
export function noteSearchOf(
  { selector, traces }: Pick<FurtherSearch, 'selector' | 'traces'>,
  selections: FurtherSearch['selections'],
): NoteSearch {
  return {
    evidenceLogs: [...selections.keys()],
    everywhere: new Mentions(selector),
    nearErased: traces.mentions,
    erased: [...selections].flatMap(([log, { files }]) =>
      files.map((file) => ({ log: log.id, ...file })),
    ),
    sparesHeld: [...selections.values()].some(({ held }) => held > 0),
  }
}

export function findFurther(store: Store, search: FurtherSearch): FurtherFindings {
  const { selector, selections, accessLogs, damagedIds, liftsHoldsOf } = search
  const logs = [...selections.keys()]
  const noteSearch = noteSearchOf(search, selections)
  const notes = logs.map((log) => findNotes(log, noteSearch))
  const accessNotes = accessLogs.map((log) => findNotes(log, noteSearch))
  const unreadable = store.findUnreadable({ selector, logs, damagedIds, liftsHoldsOf })

  // A mistyped address must not cost what a crash left, which may be all that remains of a request.
  const leftovers = store.findLeftovers(selector)
  const erasesAny = [...selections.values(), ...notes].some(({ files }) => files.length > 0)
  const sweeps =
    erasesAny || unreadable.targets.length > 0 || leftovers.some(({ mayMatch }) => mayMatch)

  return { notes, accessNotes, unreadable, leftovers: sweeps ? leftovers : [] }
}

/** How much of it goes. The numbers appear under these names in the JSON of `erase`. */
export interface FurtherCounts {
  notes: number
  unreadableBytes: number
  leftovers: number
}

export function furtherCountsOf(findings: FurtherFindings | undefined): FurtherCounts {
  const { notes = [], accessNotes = [], unreadable, leftovers = [] } = findings ?? {}
  const stretches = (unreadable?.targets ?? []).flatMap(({ ranges }) => [...eachRun(ranges)])
  return {
    notes: [...notes, ...accessNotes].reduce((total, { files }) => total + files.length, 0),
    unreadableBytes: stretches.reduce((total, [, length]) => total + length, 0),
    leftovers: leftovers.length,
  }
}
