// `tracehound status` shows the running application's health on one screen.

import { dashboard } from '../../output/dashboard.js'
import { showFleet } from '../../output/show-fleet.js'
import type { StatusFlags } from './command.js'

export function run(flags: StatusFlags): Promise<number> {
  return showFleet(flags, dashboard)
}
