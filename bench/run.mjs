// `npm run bench` runs the cases that need only Node. `npm run bench -- NAME...` runs those named.

import { spawnSync } from 'node:child_process'
import { cpus } from 'node:os'
import { fileURLToPath } from 'node:url'

const DEFAULT = ['capture', 'large', 'limiter', 'http', 'flood', 'store', 'import']
const ON_REQUEST = ['fleet', 'soak']
const names = process.argv.length > 2 ? process.argv.slice(2) : DEFAULT
const unknown = names.find((name) => ![...DEFAULT, ...ON_REQUEST].includes(name))
if (unknown)
  throw new Error(
    `there is no case ${unknown}; the cases are ${[...DEFAULT, ...ON_REQUEST].join(', ')}`,
  )

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`)
for (const name of names) {
  console.log(`\n${name}`)
  process.exitCode ||=
    spawnSync(
      process.execPath,
      ['--expose-gc', fileURLToPath(new URL(`${name}.mjs`, import.meta.url))],
      {
        stdio: 'inherit',
      },
    ).status ?? 1
}
