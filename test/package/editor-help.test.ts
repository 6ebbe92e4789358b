// What an editor shows for the package: every public name is explained, and every option's default.

import ts from 'typescript'
import { expect, test } from 'vitest'
import { declarations, entryPoints } from '../../scripts/public-api.mjs'
import { docOf, examplesOf } from '../support/tsdoc.ts'

/** The types whose optional fields are options. */
const OPTIONS = /Options$|^(Retention|Threshold|Requirements|IpLists|Trust|FactSources|HeaderRule)$/
const STATES_DEFAULT = /\bDefault: |\b[Ww]ithout\b/

/** The fields and methods of a declaration, also of the types written out in its signatures. */
function membersOf(node) {
  const members = []
  const visit = (child) => {
    const isMember = ts.isTypeElement(child) || ts.isClassElement(child)
    if (isMember && child.name) members.push(child)
    // A method's own comment explains its parameters.
    if (!isMember || !ts.isFunctionLike(child)) ts.forEachChild(child, visit)
  }
  ts.forEachChild(node, visit)
  return members
}

function isOption({ owner, node }) {
  const isInParameter = ts.findAncestor(node, ts.isParameter) !== undefined
  return node.questionToken !== undefined && (OPTIONS.test(owner) || isInParameter)
}

const members = [...declarations].flatMap(([statement, owner]) =>
  membersOf(statement).map((node) => ({ owner, node, name: `${owner}.${node.name.getText()}` })),
)

test('every public declaration, field and method says what it is for', () => {
  const all = [...[...declarations].map(([node, name]) => ({ node, name })), ...members]
  expect(all.length).toBeGreaterThan(500)
  expect(all.filter(({ node }) => docOf(node) === '').map(({ name }) => name)).toEqual([])
})

test('every option says what happens when it is left out', () => {
  const options = members.filter(isOption)
  expect(options.length).toBeGreaterThan(100)
  const silent = options.filter(({ node }) => !STATES_DEFAULT.test(docOf(node)))
  expect(silent.map(({ name }) => name)).toEqual([])
})

test.each(entryPoints)('$name has an example that imports it', ({ name, exports }) => {
  const examples = exports.flatMap(({ statements }) => statements.flatMap(examplesOf))
  expect(examples.join('\n')).toContain(`from '${name}'`)
})
