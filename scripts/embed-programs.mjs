// A `.program.ts` file runs in a thread, a child process or a page. This bundles each one into a
// string, in an `.embedded.js` file beside it, because a string survives any application's bundler.
// The matching `.embedded.d.ts` is committed, so a type check needs no build.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { WORKSPACE_ALIASES } from './workspace.mjs'

const ROOT = fileURLToPath(new URL('..', import.meta.url))
const BROWSER = { platform: 'browser', format: 'iife', target: 'es2022' }
const NODE = { platform: 'node', format: 'cjs', target: 'node20' }

function findPrograms() {
  return readdirSync(join(ROOT, 'packages')).flatMap((name) => {
    const source = join(ROOT, 'packages', name, 'src')
    return readdirSync(source, { recursive: true })
      .filter((file) => file.endsWith('.program.ts'))
      .map((file) => join(source, file))
  })
}

/** Returns the folders of the libraries that went into the programs, for the licence notices. */
export async function embedPrograms() {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
  const libraries = new Set()
  for (const program of findPrograms()) {
    const { outputFiles, metafile } = await build({
      ...(program.endsWith('page.program.ts') ? BROWSER : NODE),
      entryPoints: [program],
      absWorkingDir: ROOT,
      alias: WORKSPACE_ALIASES,
      define: { TRACEHOUND_VERSION: JSON.stringify(version) },
      bundle: true,
      minify: true,
      legalComments: 'none',
      metafile: true,
      write: false,
    })
    writeFileSync(
      program.replace('.program.ts', '.embedded.js'),
      `export const source = ${JSON.stringify(outputFiles[0].text)}\n`,
    )
    for (const input of Object.keys(metafile.inputs)) {
      const library = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0]
      if (library) libraries.add(library)
    }
  }
  return [...libraries].sort()
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await embedPrograms()
