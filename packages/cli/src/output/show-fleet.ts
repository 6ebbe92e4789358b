// Prints the running application's state once, for `status`, `stats` and `watch`.

import { EXIT } from '../exit.js'
import type { JsonFlags, SnapshotFlags, StoreFlags } from '../flag-groups.js'
import { exitCodeOf, type Fleet, readFleet } from '../snapshots.js'
import { printJson, report, say } from './streams.js'

/** Prints the fleet as JSON or as `linesOf` gives it, or says why there is none. */
export async function showFleet(
  flags: JsonFlags & SnapshotFlags & StoreFlags,
  linesOf: (fleet: Fleet) => string[],
): Promise<number> {
  const fleet = await readFleet(flags)
  if ('error' in fleet) {
    say(`tracehound: ${fleet.error}: ${fleet.message}`)
    if (flags.json) await printJson(fleet)
    return exitCodeOf(fleet)
  }

  await report(flags, fleet, ...linesOf(fleet))
  return EXIT.fine
}
