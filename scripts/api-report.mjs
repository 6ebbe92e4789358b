// Lists every export of every entry point, the types that they mention, and every command's usage.
// It compares that with api-report.txt, or with --write replaces the file.

import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import ts from 'typescript'

const entries = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports).filter(
  ([, { types }]) => types,
)
const program = ts.createProgram(
  entries.map(([, { types }]) => types),
  { module: ts.ModuleKind.NodeNext },
)
const checker = program.getTypeChecker()
const printer = ts.createPrinter({ removeComments: true })
const declarations = new Map()

function collect(found) {
  const symbol =
    found && found.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(found) : found
  for (const declaration of symbol?.declarations ?? []) {
    const statement = ts.isVariableDeclaration(declaration)
      ? declaration.parent.parent
      : declaration
    const file = statement.getSourceFile()
    if (
      statement.parent !== file ||
      !resolve(file.fileName).startsWith(resolve('dist')) ||
      declarations.has(statement)
    )
      continue
    declarations.set(
      statement,
      `${symbol.name}\0${printer.printNode(ts.EmitHint.Unspecified, statement, file).replace(/^(export )?(declare )?/, '')}`,
    )
    const visit = (node) =>
      ts.isIdentifier(node)
        ? collect(checker.getSymbolAtLocation(node))
        : ts.forEachChild(node, visit)
    visit(statement)
  }
}

const exported = entries.map(([name, { types }]) => {
  const symbols = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(types)),
  )
  symbols.forEach(collect)
  return `tracehound${name.slice(1)}\n${symbols
    .map((symbol) => `  ${symbol.name}\n`)
    .sort()
    .join('')}`
})

function usageOf(command) {
  const help = execFileSync(process.execPath, ['dist/bin.js', ...command, '--help'], {
    encoding: 'utf8',
  })
  const [own] = help.split('Global Options:')
  const flags = own.match(/(?<=^ {2})-\S+(?: \S+)*/gm).filter((flag) => flag !== '-h, --help')
  const commands = help.split('Commands:')[1]?.match(/(?<=^ {2})(?!help)[a-z]+/gm) ?? []
  return [
    `${[/tracehound.*/.exec(help)[0], ...flags].join('\n  ')}\n`,
    ...commands.flatMap((name) => usageOf([...command, name])),
  ]
}

const types = [...declarations.values()].sort().map((text) => `${text.split('\0')[1]}\n`)
const report = [
  '# Exports\n',
  ...exported,
  '# Declarations\n',
  ...types,
  '# Commands\n',
  ...usageOf([]),
].join('\n')
if (process.argv.includes('--write')) writeFileSync('api-report.txt', report)
else if (report !== readFileSync('api-report.txt', 'utf8')) {
  console.error(
    'The public API differs from api-report.txt. If that is meant, run: node scripts/api-report.mjs --write',
  )
  process.exitCode = 1
}
