// `tracehound status` shows the running application's health on one screen.

import { dashboard } from '../../output/dashboard.js'
import type { StatusFlags } from './command.js'
import { showFleet } from './show-fleet.js'

export function run(flags: StatusFlags): Promise<number> {
  return showFleet(flags, dashboard)
}
