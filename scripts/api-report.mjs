// Lists every export of every entry point, the types that they mention, and every command's usage.
// It compares that with api-report.txt, or with --write replaces the file. It reads the built
// package, so build first.

import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import ts from 'typescript'

const REPORT_FILE = 'api-report.txt'

const LEADING_KEYWORDS = /^(export )?(declare )?/
// In help text, flags and commands are indented by two spaces, and two more end a flag's name.
const USAGE_LINE = /tracehound.*/
const FLAGS = /(?<=^ {2})-\S+(?: \S+)*/gm
const SUBCOMMANDS = /(?<=^ {2})(?!help)[a-z]+/gm

const manifest = JSON.parse(readFileSync('package.json', 'utf8'))
const entryPoints = Object.entries(manifest.exports)
  .filter(([, { types }]) => types)
  .map(([subpath, { types }]) => ({ name: `tracehound${subpath.slice(1)}`, types }))

const program = ts.createProgram(
  entryPoints.map(({ types }) => types),
  { module: ts.ModuleKind.NodeNext },
)
const checker = program.getTypeChecker()
const printer = ts.createPrinter({ removeComments: true })

/** The name and the text of each statement that the public API reaches. */
const declarations = new Map()

function followAlias(symbol) {
  const isAlias = symbol.flags & ts.SymbolFlags.Alias
  return isAlias ? checker.getAliasedSymbol(symbol) : symbol
}

/** A variable's declaration lies in a list, and the list lies in the statement. */
function statementOf(declaration) {
  return ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration
}

/** Records the package's own top-level declarations of a symbol, and of all that they mention. */
function collect(found) {
  if (!found) return
  const symbol = followAlias(found)
  for (const declaration of symbol.declarations ?? []) {
    const statement = statementOf(declaration)
    const file = statement.getSourceFile()
    const isTopLevel = statement.parent === file
    const isOurs = resolve(file.fileName).startsWith(resolve('dist'))
    if (!isTopLevel || !isOurs || declarations.has(statement)) continue

    const text = printer.printNode(ts.EmitHint.Unspecified, statement, file)
    declarations.set(statement, { name: symbol.name, text: text.replace(LEADING_KEYWORDS, '') })
    collectMentions(statement)
  }
}

function collectMentions(node) {
  if (ts.isIdentifier(node)) collect(checker.getSymbolAtLocation(node))
  else ts.forEachChild(node, collectMentions)
}

function exportsOf({ types }) {
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types)))
}

function describeEntryPoint(entryPoint) {
  const lines = exportsOf(entryPoint).map((symbol) => `  ${symbol.name}\n`)
  return `${entryPoint.name}\n${lines.sort().join('')}`
}

/** Compares by code unit, so that the order does not depend on the locale. */
function compareText(a, b) {
  if (a === b) return 0
  return a < b ? -1 : 1
}

function describeDeclarations() {
  for (const symbol of entryPoints.flatMap(exportsOf)) collect(symbol)
  return [...declarations.values()]
    .sort((a, b) => compareText(a.name, b.name) || compareText(a.text, b.text))
    .map(({ text }) => `${text}\n`)
}

/** The usage line and the flags of a command, followed by those of each of its subcommands. */
function describeCommand(words) {
  const help = execFileSync(process.execPath, ['dist/bin.js', ...words, '--help'], {
    encoding: 'utf8',
  })
  const [usage] = USAGE_LINE.exec(help)
  const [ownHelp] = help.split('Global Options:')
  const flags = ownHelp.match(FLAGS).filter((flag) => flag !== '-h, --help')
  const [, commandsHelp = ''] = help.split('Commands:')
  const subcommands = commandsHelp.match(SUBCOMMANDS) ?? []

  return [
    `${[usage, ...flags].join('\n  ')}\n`,
    ...subcommands.flatMap((name) => describeCommand([...words, name])),
  ]
}

const report = [
  '# Exports\n',
  ...entryPoints.map(describeEntryPoint),
  '# Declarations\n',
  ...describeDeclarations(),
  '# Commands\n',
  ...describeCommand([]),
].join('\n')

if (process.argv.includes('--write')) {
  writeFileSync(REPORT_FILE, report)
} else if (report !== readFileSync(REPORT_FILE, 'utf8')) {
  console.error(
    `The public API differs from ${REPORT_FILE}. ` +
      'If that is meant, run: node scripts/api-report.mjs --write',
  )
  process.exitCode = 1
}
