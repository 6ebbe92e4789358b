// `tracehound inspect --archive` searches the traces of every host, through the archive's index.

import {
  type Archive,
  type ArchiveQuery,
  searchArchive,
  withArchive,
} from '@tracehound/adapters/archive'
import { type IntegrityError, TracehoundError } from '@tracehound/core/format'
import type { FoundTrace, SightingSample } from '@tracehound/core/store'
import { badInput, EXIT } from '../../exit.js'
import { placeText } from '../../output/failure.js'
import { say } from '../../output/streams.js'
import { Filters } from '../../query/filters.js'
import {
  allSightingsOf,
  type Listing,
  listingOf,
  matchingSightingsOf,
} from '../../query/listing.js'
import { RowRule } from '../../query/rows.js'
import { archiveUrlOf } from '../../store/archive-url.js'
import { identitiesOf } from '../../store/flag-files.js'
import type { InspectFlags } from './command.js'
import { printListings } from './print.js'

/**
 * The archive's JSON has no `sightingCount`. So that a capture which alone matches does not look as
 * if it had never been repeated, its row lists its first sightings, as `--trace-id` does.
 */
function sightingsToList(trace: FoundTrace, { traceId, json }: InspectFlags): SightingSample {
  if (traceId !== undefined) return allSightingsOf(trace)
  const matching = matchingSightingsOf(trace)
  return json && matching.count === 0 ? allSightingsOf(trace) : matching
}

/** The index only narrows the search, so each of its candidates is put to the filters. */
function queryOf(filters: Filters, rule: RowRule, identities: readonly string[]): ArchiveQuery {
  const { traceId, category, ip, severities, since, until } = filters
  const query: ArchiveQuery = {
    traceId,
    rule: filters.rule,
    category,
    ip,
    severities,
    hash: filters.signature?.hash,
    since,
    until,
    identities,
    acceptsRow({ entry, row, state, context }) {
      if (state !== 'stored' && !filters.includesGone) return false
      if (traceId !== undefined && !filters.isWantedTrace(entry, row)) return false
      return filters.acceptsContext(context, entry.time)
    },
    givesSightingsOf: (capture) => rule.mayHaveSightingRows(capture),
  }
  if (filters.choosesEvidence) {
    query.acceptsEvidence = (entry, row) => filters.acceptsEvidence(entry, row)
  }
  return query
}

async function* listingsInArchive(
  archive: Archive,
  filters: Filters,
  flags: InspectFlags,
  onDamage: (log: string, error: IntegrityError) => void,
): AsyncGenerator<Listing> {
  const rule = new RowRule(filters)
  let listed = 0
  const query = queryOf(filters, rule, identitiesOf(flags))
  for await (const trace of searchArchive(archive, query, onDamage)) {
    if (!rule.isRow(trace)) continue
    yield listingOf(trace, filters, sightingsToList(trace, flags))
    listed++
    if (listed === filters.limit) return
  }
}

/** Prints what matches, and returns the exit code. */
export function inspectArchive(flags: InspectFlags): Promise<number> {
  if (flags.similar !== undefined) {
    throw badInput('--similar needs a store; "tracehound pull" makes one from the archive')
  }

  const filters = new Filters(flags)
  return withArchive(archiveUrlOf(flags.archive), async (archive) => {
    if (filters.needsContext && flags.identity === undefined) {
      say('Encrypted evidence, if there is any, is searched only with --identity.')
    }
    let exitCode: number = EXIT.fine
    const listings = listingsInArchive(archive, filters, flags, (log, { place, message }) => {
      say(`tracehound: ${placeText({ ...place, log }, message)}; the rest of that log is left out`)
      exitCode = EXIT.integrity
    })
    await printListings(listings, flags).catch((error) => {
      // What was not found may lie in the damaged log, so "nothing there" would mislead.
      const isNotFound = error instanceof TracehoundError && error.code === 'not_found'
      if (!isNotFound || exitCode === EXIT.fine) throw error
    })
    return exitCode
  })
}
