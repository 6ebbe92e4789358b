// The rules of docs/architecture.md on who may import what.

import { readFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { filesUnder, ROOT } from '../support/index.ts'

/** Lowest first. A folder imports only from the rows above its own. */
const CORE_LAYERS = [
  ['.'],
  ['chain'],
  ['evidence', 'net'],
  ['store/files'],
  ['store/read'],
  ['store/log'],
  ['store/retention'],
  ['store/orders'],
  ['store/thread'],
  ['store/queue'],
  ['limiter', 'quarantine', 'telemetry'],
  ['agent', 'hounds', 'custody'],
  ['wiring'],
  ['interfaces', 'index.ts', 'verify.ts', 'internal.ts'],
]

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))

function importsUnder(source) {
  return filesUnder(source)
    .filter((path) => path.endsWith('.ts'))
    .flatMap((path) => {
      const { importedFiles } = ts.preProcessFile(readFileSync(path, 'utf8'))
      return importedFiles.map(({ fileName }) => ({ file: relative(source, path), name: fileName }))
    })
}

function coreFolderOf(file) {
  const folder = CORE_LAYERS.flat().find((name) => file === name || file.startsWith(`${name}/`))
  if (folder === undefined && file.includes('/')) throw new Error(`${file} is in no layer`)
  return folder ?? '.'
}

test("imports between the core's folders run one way", () => {
  const layerOf = (folder) => CORE_LAYERS.findIndex((layer) => layer.includes(folder))
  const imports = importsUnder(join(ROOT, 'packages/core/src')).filter(
    ({ file, name }) => name.startsWith('.') && !file.endsWith('.test.ts'),
  )
  const upward = imports.filter(({ file, name }) => {
    const from = coreFolderOf(file)
    const to = coreFolderOf(join(dirname(file), name).replace(/js$/, 'ts'))
    return from !== to && layerOf(to) >= layerOf(from)
  })
  expect(imports.length).toBeGreaterThan(300)
  expect(upward).toEqual([])
})

test.each(['core', 'adapters', 'cli'])('%s declares all that it imports', (name) => {
  const folder = join(ROOT, 'packages', name)
  const { dependencies, peerDependencies, devDependencies } = manifestOf(folder)
  const isDeclared = ({ file, name }) => {
    if (name.startsWith('node:')) return true
    if (name.startsWith('.')) return !join(dirname(file), name).startsWith('..')
    const [library] = /^(@[^/]+\/)?[^/]+/.exec(name)
    const forTests = file.endsWith('.test.ts') ? devDependencies : {}
    return library in { ...dependencies, ...peerDependencies, ...forTests }
  }
  expect(importsUnder(join(folder, 'src')).filter((each) => !isDeclared(each))).toEqual([])
})

test('the published package depends on just what its parts do, at the same versions', () => {
  const root = manifestOf(ROOT)
  const published = { ...root.peerDependencies, ...root.dependencies }
  const used = new Set()
  for (const name of ['core', 'adapters', 'cli']) {
    const { dependencies, peerDependencies } = manifestOf(join(ROOT, 'packages', name))
    for (const [library, range] of Object.entries({ ...dependencies, ...peerDependencies })) {
      if (library.startsWith('@tracehound/')) continue
      expect(range, `${library} in ${name}`).toBe(published[library])
      used.add(library)
    }
  }
  expect(Object.keys(root.dependencies).filter((library) => !used.has(library))).toEqual([])
})
