// Stores with repeats, and the questions that a store and the archive must answer alike.

import { join } from 'node:path'
import { copyOf, listed, open, ROOT } from './index.ts'

/**
 * A store that release 0.1.0 wrote. Each of its sightings has another severity than its capture:
 * `breach` repeats `probe`, `survivor` repeats a capture that has expired, and `orphan` repeats one
 * that has also been pruned from the chain. Each trace has the rule `r-` and its id.
 */
export const releasedStore = () => copyOf(join(ROOT, 'test/fixtures/released-repeats'))

/** What each filter lists in that store. */
export const RELEASED_ROWS = {
  '--limit 9': ['orphan', 'probe: breach', 'survivor'],
  '--severity critical': ['orphan', 'breach'],
  '--severity medium,critical --category injection': ['probe: breach'],
  '--severity high --signature c97c9aba42915580': ['survivor'],
  '--since 2026-02-10': ['breach'],
  '--until 2026-01-26': ['orphan'],
  '--rule r-breach --signature 8fac': ['breach'],
  '--rule r-breach --severity medium': [],
  '--ip 203.0.113.3 --severity critical': ['probe: breach'],
  '--ip 203.0.113.3 --rule r-probe': [],
  '--ip 203.0.113.2': ['survivor'],
  '--trace-id orphan': ['orphan'],
}

/** Each row of `inspect` as its id, followed by the ids of the sightings that it lists. */
export async function rowsOf(dir, filter, ...more) {
  const rows = await listed(dir, ...filter.split(' '), ...more)
  return rows.map(({ traceId, sightings }) => {
    const ids = sightings.map((sighting) => sighting.traceId)
    return ids.length > 0 ? `${traceId}: ${ids.join(' ')}` : traceId
  })
}

/**
 * A running application that has captured `old` on 1 January 2026, and sighted its bytes as `s1`,
 * `s2` and so on, a second apart from 1 February on. Sighting `sN` has the rule `rN`.
 */
export async function withSightings(count, options) {
  const opened = open(options)
  const repeat = (id, ip, timestamp, rule, more) =>
    opened.take({
      id,
      timestamp,
      source: { ip },
      payload: 'SHARED http://quoted.example/',
      threat: { provider: `waf-${id}`, ruleIds: [rule] },
      ...more,
    })
  repeat('old', '192.0.2.1', Date.UTC(2026, 0, 1), 'r0')
  await opened.th.houndPool?.drain()
  for (let at = 1; at <= count; at++) {
    repeat(`s${at}`, `203.0.113.${at}`, Date.UTC(2026, 1, 1, 0, 0, at), `r${at}`)
  }
  await opened.th.flush()
  return { ...opened, repeat }
}
