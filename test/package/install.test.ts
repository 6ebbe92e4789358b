// The package as a user gets it: in an empty project, from a tarball and from git.

import {
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { buildSync, transformSync } from 'esbuild'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { declarations } from '../../scripts/public-api.mjs'
import { background, cli, listed, ROOT, run, SAMPLES, scratch, until } from '../support/index.ts'
import { freePort } from '../support/servers.mjs'
import { examplesOf } from '../support/tsdoc.ts'

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
const ENTRIES = Object.keys(manifest.exports)
  .filter((name) => !name.endsWith('.json'))
  .map((name) => `tracehound${name.slice(1)}`)
const DOCS = [
  'README.md',
  ...['docs', 'rfcs'].flatMap((folder) =>
    readdirSync(join(ROOT, folder))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `${folder}/${name}`),
  ),
]
const blocksOf = (file, language) =>
  Array.from(
    readFileSync(join(ROOT, file), 'utf8').matchAll(
      new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm'),
    ),
    (match) => match[1],
  )
const LOCAL_LINK = /\]\((?!http)([^)#]*)(?:#([^)]+))?\)/g
/** The package has no examples/, so the docs hold copies of these. */
const COPIED_EXAMPLES = [
  'examples/nest.ts',
  'examples/next/app/api/orders/route.js',
  'examples/next/guard.js',
  'examples/next/next.config.mjs',
  'examples/next/proxy.js',
  'examples/nginx/nginx.conf',
]

/** The anchors that GitHub makes of a page's headings. */
function anchorsOf(path) {
  const headings = Array.from(
    readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm),
    (match) => match[1],
  )
  return headings.map((text) =>
    text
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  )
}

/**
 * Errors in our declarations count too. Other packages' can disagree, as Koa's and Express's do.
 */
async function typeErrors(dir, flags) {
  const args = `tsc --noEmit --strict --module nodenext --target es2022 ${flags}`.split(' ')
  const { stdout, stderr } = await run('npx', args, { cwd: dir })
  expect(stderr.replace(/^npm warn.*\n/gm, '')).toBe('')
  return stdout.split('\n').filter((line) => /^(?!node_modules\/(?!tracehound\/))\S/.test(line))
}

/**
 * Every example in the editor's help is type-checked, and run unless it needs a server or a build.
 */
async function checkEditorExamples(dir) {
  const examples = [...new Set([...declarations.keys()].flatMap(examplesOf))]
  const files = examples.map((example, at) => write(`help-${at}.ts`, example, dir))
  expect(await typeErrors(dir, `--experimentalDecorators ${files.join(' ')}`)).toEqual([])
  for (const example of examples) {
    if (/tracehound\/(redis|postgres|nest)/.test(example)) continue
    write('help.js', transformSync(example, { loader: 'ts' }).code, dir)
    await shell(`TRACEHOUND_DIR=${scratch()} node help.js`, dir)
  }
}

/** A `javascript` block is a fragment, which leans on names that the text around it gives. */
async function checkDocFragments(dir) {
  const copies = COPIED_EXAMPLES.map((example) => readFileSync(join(ROOT, example), 'utf8'))
  const fragments = DOCS.flatMap((file) => blocksOf(file, 'javascript'))
  const files = fragments
    .filter((fragment) => !copies.includes(fragment))
    .map((fragment, at) => write(`fragment-${at}.mjs`, fragment, dir))
  const given = `
    declare const createTracehound: typeof import('tracehound').createTracehound
    declare const th: import('tracehound').Tracehound
    declare const options: import('tracehound/node').AdapterOptions
    declare const bytes: Uint8Array
    declare const proofText: string, secret: string, traceId: string, verifierKey: string`
  const flags = '--checkJs --noImplicitAny false --strictNullChecks false'
  const names = [write('given.d.ts', given, dir), ...files].join(' ')
  expect(await typeErrors(dir, `${flags} ${names}`)).toEqual([])
}

const project = mkdtempSync(join(tmpdir(), 'tracehound-project-'))

async function shell(command, cwd = project) {
  const { code, stdout, stderr } = await run('sh', ['-ec', command], {
    cwd,
    env: { npm_config_audit: 'false', npm_config_fund: 'false' },
  })
  expect(code, `${command}\n${stdout}${stderr}`).toBe(0)
  return stdout
}

function write(name, content, dir = project) {
  writeFileSync(join(dir, name), content)
  return name
}

beforeAll(async () => {
  await shell(`npm pack --ignore-scripts --pack-destination ${project}`, ROOT)
  write('package.json', '{}')
  await shell(blocksOf('README.md', 'sh')[0])
})
afterAll(() => rmSync(project, { recursive: true }))

test("the README's quick start gives evidence and a case file", async () => {
  const port = String(await freePort())
  background(
    process.execPath,
    [write('app.mjs', blocksOf('README.md', 'js')[0].replace('3000', port))],
    {
      cwd: project,
    },
  )
  await until(() => fetch(`http://127.0.0.1:${port}/`).catch(() => undefined))
  expect(await shell(blocksOf('README.md', 'sh')[1].replace('3000', port))).toMatch(
    /Forbidden[\s\S]*honeypot[\s\S]*OK: .* 1 captured/,
  )
  expect(await shell('npx tracehound verify case.html')).toMatch(/^OK/)
})

test("the docs' examples print what their comments say", async () => {
  for (const file of DOCS.filter((name) => name !== 'README.md')) {
    for (const example of blocksOf(file, 'js')) {
      const command = `TRACEHOUND_DIR=${scratch()} node ${write('example.mjs', example)}`
      const comments = Array.from(
        example.matchAll(/console\.log.* \/\/ (.*)/g),
        (match) => match[1],
      )
      expect(await shell(command), file).toBe(comments.map((line) => `${line}\n`).join(''))
    }
  }
})

test("the docs' links lead somewhere in the installed package", () => {
  const installed = join(project, 'node_modules/tracehound')
  for (const file of DOCS) {
    const page = join(installed, file)
    for (const [link, path, anchor] of readFileSync(page, 'utf8').matchAll(LOCAL_LINK)) {
      const target = path === '' ? page : join(dirname(page), path)
      expect(existsSync(target), `${file}: ${link}`).toBe(true)
      if (anchor) expect(anchorsOf(target), `${file}: ${link}`).toContain(anchor)
    }
  }
})

test.each(COPIED_EXAMPLES)('the docs show %s as it is', (example) => {
  const blocks = DOCS.flatMap((file) => blocksOf(file, '\\w+'))
  expect(blocks).toContain(readFileSync(join(ROOT, example), 'utf8'))
})

test('the core loads no framework, and a missing peer is named', async () => {
  const source = `const th = require('tracehound').createTracehound({ store: false })
    console.log(Object.keys(require.cache).filter((path) => /node_modules.(express|fastify)./.test(path)).length, th.agent.intercept({ source: { ip: '' } }).status)
    try { require('tracehound/rules').bot() } catch (error) { console.log(error.message) }
    require('tracehound/postgres').migrateArchive('postgres://127.0.0.1:${await freePort()}/none').catch((error) => console.log(error.message))`
  expect(await shell(`node ${write('peers.cjs', source)}`)).toMatch(
    /^0 clean\n.*npm install isbot\n.*npm install pg\n$/,
  )
})

test.each([
  ['cjs', ''],
  [
    'esm',
    "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url)",
  ],
])('an application bundled as %s stores and analyses with no node_modules', async (format, js) => {
  const dir = scratch()
  const contents = `import { createTracehound } from 'tracehound'
    const th = createTracehound()
    th.agent.intercept({ id: 'a', timestamp: 1, source: { ip: '192.0.2.1' }, payload: 1, threat: { category: 'spam', severity: 'low' } })
    th.houndPool.drain()`
  const outfile = join(dir, format === 'cjs' ? 'app.cjs' : 'app.mjs')
  buildSync({
    stdin: { contents, resolveDir: project },
    bundle: true,
    minify: true,
    platform: 'node',
    format,
    banner: { js },
    outfile,
  })
  await shell(`node ${outfile}`, dir)
  expect(await listed(join(dir, '.tracehound'))).toMatchObject([
    { traceId: 'a', analysis: { status: 'completed' } },
  ])
})

test('installs from git, with a working bin, entry points and types, and the same case file page', async () => {
  const [repository, dir] = [scratch(), scratch()]
  for (const file of (await shell('git ls-files --cached --others --exclude-standard', ROOT))
    .trim()
    .split('\n'))
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file))
  await shell(
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm copy',
    repository,
  )
  write('package.json', '{ "type": "module" }', dir)
  const peers = [
    'express',
    'koa',
    'hono',
    '@nestjs/common',
    '@nestjs/core',
    'reflect-metadata',
    'rxjs',
    'ioredis',
    'isbot',
    'mailchecker',
    'mmdb-lib',
    '@marcbachmann/cel-js',
    'typescript',
    '@types/node',
  ].map((name) => `${name}@${manifest.devDependencies[name]}`)
  await shell(
    `npm install git+file://${repository} ${peers.join(' ')} @types/express @types/koa`,
    dir,
  )
  expect(await shell('npx tracehound --version', dir)).toBe(`${manifest.version}\n`)
  await shell(`npx tracehound import --no-hounds ${join(SAMPLES, 'modsecurity3-json.log')}`, dir)
  await shell(
    'rm .tracehound/key && npx tracehound export --record-in other --out unsealed.html',
    dir,
  )
  expect((await cli(dir, 'verify', '--json', join(dir, 'unsealed.html'))).json).toMatchObject({
    ok: true,
    sealed: false,
  })
  const imports = ENTRIES.map((name, at) => `import * as entry${at} from '${name}'`).join('\n')
  expect(
    await shell(
      `node ${write('all.js', `${imports}\nconsole.log([${ENTRIES.map((_, at) => `entry${at}`)}].every((entry) => Object.keys(entry).length))`, dir)}`,
      dir,
    ),
  ).toBe('true\n')
  write(
    'all.ts',
    `${imports}\n${readFileSync(join(ROOT, 'test/fixtures/typed-usage.ts'), 'utf8')}`,
    dir,
  )
  expect(await typeErrors(dir, 'all.ts')).toEqual([])
  await checkEditorExamples(dir)
  await checkDocFragments(dir)
})
