// Lives the years of the seeds in its arguments, and prints each outcome as a line of JSON.
// scripts/year.mjs bundles and runs it.

import { liveYear } from './year.ts'

for (const seed of process.argv.slice(2)) {
  console.log(JSON.stringify(await liveYear(Number(seed))))
}
