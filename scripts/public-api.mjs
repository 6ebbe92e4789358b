// Finds the public API in the built package's declaration files: the entry points, their exports,
// and every type of ours that those mention.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import ts from 'typescript'

const ROOT = fileURLToPath(new URL('..', import.meta.url))

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
const typedExports = Object.entries(manifest.exports).filter(([, { types }]) => types)
const program = ts.createProgram(
  typedExports.map(([, { types }]) => join(ROOT, types)),
  { module: ts.ModuleKind.NodeNext },
)
const checker = program.getTypeChecker()

function followAlias(symbol) {
  const isAlias = symbol.flags & ts.SymbolFlags.Alias
  return isAlias ? checker.getAliasedSymbol(symbol) : symbol
}

/** A variable's declaration lies in a list, and the list lies in the statement. */
function statementOf(declaration) {
  return ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration
}

/** The package's own top-level statements that declare a symbol. */
function statementsOf(symbol) {
  return (followAlias(symbol).declarations ?? []).map(statementOf).filter((statement) => {
    const file = statement.getSourceFile()
    return statement.parent === file && file.fileName.startsWith(join(ROOT, 'dist'))
  })
}

/** Each entry point's name, and its exports with the statements that declare them. */
export const entryPoints = typedExports.map(([subpath, { types }]) => {
  const module = checker.getSymbolAtLocation(program.getSourceFile(join(ROOT, types)))
  const exports = checker
    .getExportsOfModule(module)
    .map((symbol) => ({ name: symbol.name, symbol, statements: statementsOf(symbol) }))
  return { name: `tracehound${subpath.slice(1)}`, exports }
})

/** Every statement that the public API reaches, with the name that it declares. */
export const declarations = new Map()

function collect(symbol) {
  for (const statement of statementsOf(symbol)) {
    if (declarations.has(statement)) continue
    declarations.set(statement, followAlias(symbol).name)
    collectMentions(statement)
  }
}

function collectMentions(node) {
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node)
  if (symbol) collect(symbol)
  else ts.forEachChild(node, collectMentions)
}

for (const { exports } of entryPoints) {
  for (const { symbol } of exports) collect(symbol)
}
