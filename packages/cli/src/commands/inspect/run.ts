// `tracehound inspect`

import { type Catalog, contextAt, type Item, noteFor } from '@tracehound/core/store'
import { badInput, EXIT, notFound } from '../../exit.js'
import { type Detailed, detailLines } from '../../output/detail.js'
import { safeJson } from '../../output/escape.js'
import { print, say, write } from '../../output/streams.js'
import { tableLines } from '../../output/table.js'
import { bytesText, shortTime } from '../../output/words.js'
import { ENCRYPTED_HINT, Filters, selectItems } from '../../query/filters.js'
import { readHidden } from '../../query/hidden.js'
import { type Listing, listingOf, listingOfItem } from '../../query/listing.js'
import { archiveUrlOf, identitiesOf, withCatalog } from '../../store/open.js'
import type { InspectFlags } from './command.js'

const PAGE_ROWS = 500
const HEADINGS = ['TRACE ID', 'TIME (UTC)', 'SEVERITY', 'CATEGORY', 'SOURCE', 'SIZE', 'RULES']

function detailed(item: Item, knownId: string | undefined): Detailed {
  const { origin } = item.log.view.committed.checkpoint
  const steps = item.custody.map((event) => {
    const { actor, reason } = noteFor(event) ?? {}
    return {
      type: event.entry.type,
      time: event.entry.time,
      origin: event.log.view.committed.checkpoint.origin,
      index: event.entry.index,
      actor,
      reason: reason ?? ('reason' in event.entry ? event.entry.reason : undefined),
    }
  })
  const own = [item.entry, ...(item.analysis ? [item.analysis.entry] : [])].map(
    ({ type, time, index }) => ({
      type,
      time,
      origin,
      index,
    }),
  )
  const sightings = item.sightings
    .flatMap((ref) => contextAt(item.log, ref) ?? [])
    .map(({ id, time, ip }) => ({ traceId: id, time, ip }))
  return {
    ...listingOfItem(item, knownId),
    sightings,
    custody: [...own, ...steps].sort((a, b) => a.time - b.time),
  }
}

function* fromStore(catalog: Catalog, flags: InspectFlags): Generator<Listing> {
  const filters = new Filters(flags)
  for (const item of selectItems(catalog, flags, {
    hidden: readHidden(catalog.store),
    custody: flags.traceId !== undefined,
  })) {
    if (flags.traceId === undefined) yield listingOfItem(item)
    else if (filters.isNamed(item.entry, item.row)) yield detailed(item, flags.traceId)
    else {
      const sighting = item.named && item.log.vault.removalOf(item.named.entry, item.named.position)
      // An erased sighting no longer leads to the context of somebody else's capture.
      yield sighting
        ? listingOf(
            {
              ...item,
              origin: item.log.view.committed.checkpoint.origin,
              state: sighting,
              context: undefined,
              analysis: undefined,
            },
            flags.traceId,
          )
        : detailed(item, undefined)
    }
  }
}

async function show(
  flags: InspectFlags,
  listings: Iterable<Listing> | AsyncIterable<Listing>,
): Promise<number> {
  const page: Listing[] = []
  const widths: number[] = []
  let shown = 0
  let isLocked = false
  const row = ({
    traceId,
    time,
    severity,
    category,
    source,
    size,
    ruleIds,
    state,
    truncated,
  }: Listing): string[] => [
    traceId ?? `(${state === 'stored' ? 'encrypted' : state})`,
    shortTime(time),
    severity,
    category,
    source.ip ?? '-',
    bytesText(size) + (truncated ? '+' : ''),
    ruleIds.slice(0, 3).join(',') + (ruleIds.length > 3 ? ',…' : ''),
  ]
  const flush = async (): Promise<void> => {
    if (flags.json) await write(page.map((listing) => `${safeJson(listing)}\n`).join(''))
    else
      await print(
        ...(flags.traceId === undefined
          ? tableLines([...(shown === 0 ? [HEADINGS] : []), ...page.map(row)], widths)
          : page.flatMap(detailLines)),
      )
    shown += page.splice(0).length
  }
  for await (const listing of listings) {
    isLocked ||= listing.state === 'stored' && listing.format === null
    if (page.push(listing) === PAGE_ROWS) await flush()
  }
  if (page.length > 0) await flush()
  if (isLocked) say(`Sources and rules are not shown: ${ENCRYPTED_HINT}`)
  if (shown === 0)
    throw notFound(
      flags.traceId === undefined
        ? `no evidence matches${flags.all ? '' : '; --all adds what is hidden or removed'}`
        : `there is no trace ${flags.traceId}`,
    )
  return EXIT.fine
}

async function inArchive(flags: InspectFlags): Promise<number> {
  if (flags.similar !== undefined)
    throw badInput('--similar needs a store; "tracehound pull" makes one from the archive')
  const { searchArchive, withArchive } = await import('@tracehound/adapters/archive')
  const filters = new Filters(flags)
  const { traceId, rule, category } = flags
  return withArchive(archiveUrlOf(flags.archive), (archive) => {
    async function* listings(): AsyncGenerator<Listing> {
      let left = filters.limit
      const { ip, severities, hash, since, until } = filters
      const found = searchArchive(archive, {
        traceId,
        rule,
        category,
        ip,
        severities,
        hash,
        since,
        until,
        identities: identitiesOf(flags),
        accepts: (entry, row, context) =>
          (traceId === undefined || filters.isNamed(entry, row)) &&
          filters.acceptsContext(context, entry.time),
      })
      for await (const capture of found) {
        if (
          !filters.acceptsEntry(capture.entry, capture.row) ||
          (capture.state !== 'stored' && traceId === undefined && !flags.all)
        )
          continue
        yield listingOf(capture, filters.isNamed(capture.entry, capture.row) ? traceId : undefined)
        if (--left === 0) return
      }
    }
    if (filters.needsContext && flags.identity === undefined)
      say('Encrypted evidence, if there is any, is searched only with --identity.')
    return show(flags, listings())
  })
}

export const run = (flags: InspectFlags): Promise<number> =>
  flags.archive
    ? inArchive(flags)
    : withCatalog(flags, (catalog) => show(flags, fromStore(catalog, flags)))
