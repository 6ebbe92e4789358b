// Runs benchmarks, each in its own process. `npm run bench` runs the cases that need only Node,
// and `npm run bench -- NAME...` runs those named.

import { spawnSync } from 'node:child_process'
import { cpus } from 'node:os'
import { fileURLToPath } from 'node:url'

const DEFAULT = ['capture', 'large', 'limiter', 'http', 'flood', 'store', 'import']
const ON_REQUEST = ['fleet', 'soak']
const ALL = [...DEFAULT, ...ON_REQUEST]

const names = process.argv.length > 2 ? process.argv.slice(2) : DEFAULT
const unknown = names.find((name) => !ALL.includes(name))
if (unknown) throw new Error(`there is no case ${unknown}; the cases are ${ALL.join(', ')}`)

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`)
for (const name of names) {
  console.log(`\n${name}`)
  const hasEarlierCaseFailed = Boolean(process.exitCode)
  if (hasEarlierCaseFailed) continue

  const script = fileURLToPath(new URL(`${name}.mjs`, import.meta.url))
  const { status } = spawnSync(process.execPath, ['--expose-gc', script], { stdio: 'inherit' })
  process.exitCode = status ?? 1
}
