// `tracehound inspect --archive` searches the captures of every host, through the archive's index.

import { type Archive, searchArchive, withArchive } from '@tracehound/adapters/archive'
import { badInput, EXIT } from '../../exit.js'
import { say } from '../../output/streams.js'
import { Filters } from '../../query/filters.js'
import { type Listing, listingOf } from '../../query/listing.js'
import { archiveUrlOf } from '../../store/archive-url.js'
import { identitiesOf } from '../../store/flag-files.js'
import type { InspectFlags } from './command.js'
import { printListings } from './print.js'

/** The index only narrows the search, so each of its candidates is put to the filters. */
async function* listingsInArchive(
  archive: Archive,
  filters: Filters,
  identities: readonly string[],
): AsyncGenerator<Listing> {
  const { traceId, rule, category, ip, severities, since, until } = filters
  const captures = searchArchive(archive, {
    traceId,
    rule,
    category,
    ip,
    severities,
    hash: filters.signature?.hash,
    since,
    until,
    identities,
    accepts(entry, row, context) {
      if (traceId !== undefined && !filters.isWantedTrace(entry, row)) return false
      return filters.acceptsContext(context, entry.time)
    },
  })

  let listed = 0
  for await (const capture of captures) {
    const { entry, row, state } = capture
    if (!filters.acceptsEntry(entry, row)) continue
    if (state !== 'stored' && !filters.includesGone) continue

    // A capture that was found through a sighting has another id than the one asked for.
    const knownId = filters.isWantedTrace(entry, row) ? traceId : undefined
    yield listingOf(capture, knownId)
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
    await printListings(listingsInArchive(archive, filters, identitiesOf(flags)), flags)
    return EXIT.fine
  })
}
