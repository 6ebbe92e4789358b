// Builds dist/: the embedded programs, one bundle for each entry point, the types and the licence
// notices.

import { execFileSync, execSync } from 'node:child_process'
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname, join, relative } from 'node:path'
import { fileURLToPath } from 'node:url'
import { WORKSPACE_ALIASES } from './workspace.mjs'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
// `npm pack` in a fresh clone gets here with nothing installed. Its stdout is the tarball's name,
// so ours goes to stderr.
if (!existsSync('node_modules/esbuild')) {
  execSync('npm run --silent setup', {
    stdio: ['ignore', 2, 2],
    env: { ...process.env, npm_config_dry_run: 'false', npm_config_json: 'false' },
  })
}
const { build } = await import('esbuild')
const { embedPrograms } = await import('./embed-programs.mjs')

const manifest = JSON.parse(readFileSync('package.json', 'utf8'))
const filesUnder = (folder) =>
  readdirSync(folder, { recursive: true }).map((name) => join(folder, name))

function writeNotices(libraries) {
  const notices = libraries.map((folder) => {
    const licence = readdirSync(folder).find((name) => /^licen[sc]e/i.test(name))
    const library = folder.replace(/^.*node_modules\//, '')
    return `${library}\n\n${readFileSync(join(folder, licence), 'utf8')}`
  })
  writeFileSync(
    'dist/THIRD-PARTY-NOTICES',
    `Tracehound embeds parts of these libraries.\n\n${[...new Set(notices)].join('\n\n')}`,
  )
}

async function bundleEntryPoints() {
  const entryPoints = { bin: 'packages/cli/src/bin.ts' }
  for (const { types, default: file } of Object.values(manifest.exports)) {
    if (types === undefined) continue
    // An entry point's declarations lie under dist/types as its source lies under packages.
    const source = types.replace('./dist/types', 'packages').replace('.d.ts', '.ts')
    entryPoints[basename(file, '.js')] = source
  }
  const external = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })
  await build({
    entryPoints,
    external,
    alias: WORKSPACE_ALIASES,
    define: { TRACEHOUND_VERSION: JSON.stringify(manifest.version) },
    absWorkingDir: process.cwd(),
    bundle: true,
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
  })
  chmodSync('dist/bin.js', 0o755)
}

/** The workspace's package names mean nothing once installed, so their imports become relative. */
function writeTypes() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
  const flags = '-p . --noCheck --noEmit false --emitDeclarationOnly --outDir dist/types'
  execFileSync(process.execPath, [tsc, ...flags.split(' ')], { stdio: 'inherit' })
  rmSync('dist/types/cli', { recursive: true })
  for (const file of filesUnder('dist/types').filter((name) => name.endsWith('.d.ts'))) {
    const text = readFileSync(file, 'utf8').replace(/'(@tracehound\/[\w/-]+)'/g, (_, name) => {
      const target = WORKSPACE_ALIASES[name]
        .replace('packages', 'dist/types')
        .replace(/\.ts$/, '.js')
      return `'./${relative(dirname(file), target).replaceAll('\\', '/')}'`
    })
    writeFileSync(file, text)
  }
}

if (existsSync('dist')) rmSync('dist', { recursive: true })
const libraries = await embedPrograms()
await bundleEntryPoints()
writeNotices(libraries)
if (!process.argv.includes('--no-types')) writeTypes()
