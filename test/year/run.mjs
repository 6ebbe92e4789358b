// Bundles the simulation with the library's source, and runs it in a process of its own.

import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))
const SOURCE = join(ROOT, 'packages/core/src')
/** Some of the bundled libraries are CommonJS. */
const REQUIRE =
  "import { createRequire as makeRequire } from 'node:module'\n" +
  'const require = makeRequire(import.meta.url)'

/** The simulation makes much short-lived garbage, which a large young generation makes cheap. */
const NODE_FLAGS = ['--no-warnings', '--max-semi-space-size=64']

/** Returns the patched text of each file, by path. A patch must fit in exactly one place. */
function applyPatches(patches) {
  const texts = new Map()
  for (const { file, from, to } of patches) {
    const path = join(SOURCE, file)
    const parts = (texts.get(path) ?? readFileSync(path, 'utf8')).split(from)
    if (parts.length !== 2) {
      throw new Error(`a patch fits ${file} in ${parts.length - 1} places, and not in one: ${from}`)
    }
    texts.set(path, parts.join(to))
  }
  return texts
}

async function bundle(outfile, patches) {
  const texts = applyPatches(patches)
  const patch = ({ path }) =>
    texts.has(path) ? { contents: texts.get(path), loader: 'ts' } : undefined
  await build({
    entryPoints: [join(ROOT, 'test/year/main.ts')],
    outfile,
    alias: { tracehound: join(SOURCE, 'index.ts') },
    define: { TRACEHOUND_VERSION: '"source"' },
    plugins: [{ name: 'patches', setup: ({ onLoad }) => onLoad({ filter: /\.ts$/ }, patch) }],
    banner: { js: REQUIRE },
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
  })
}

/** Yields the outcome of each seed's year. `patches` change the source for this run only. */
export async function* liveYears(seeds, patches = []) {
  const folder = mkdtempSync(join(tmpdir(), 'tracehound-year-'))
  let child
  try {
    const program = join(folder, 'year.mjs')
    await bundle(program, patches)
    child = spawn(process.execPath, [...NODE_FLAGS, program, ...seeds.map(String)], {
      stdio: ['ignore', 'pipe', 'inherit'],
    })
    const closed = once(child, 'close')

    let lived = 0
    for await (const line of createInterface({ input: child.stdout })) {
      lived++
      yield JSON.parse(line)
    }
    const [code] = await closed
    if (lived < seeds.length) {
      throw new Error(`the simulation ended with code ${code} in seed ${seeds[lived]}`)
    }
  } finally {
    child?.kill('SIGKILL')
    rmSync(folder, { recursive: true, force: true })
  }
}

/** The steps of a year, and the disagreement that ended it, if one did. */
export function reportOf({ seed, report, violation }) {
  const verdict = violation
    ? `${violation.rule}: ${violation.message}\nReplay it with: SEED=${seed} npm run test:year`
    : 'The store and the model agreed.'
  return [`Seed ${seed}`, ...report, verdict].join('\n')
}

/** Adds one year's counts of events to `totals`. */
export function addEvents(totals, { events }) {
  for (const [event, count] of Object.entries(events)) totals[event] = (totals[event] ?? 0) + count
}
