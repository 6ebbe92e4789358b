// Lists every export of every entry point, the types that they mention, and every command's usage.
// It compares that with api-report.txt, or with --write replaces the file. It reads the built
// package, so build first.

import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import ts from 'typescript'
import { declarations, entryPoints } from './public-api.mjs'

const REPORT_FILE = 'api-report.txt'

const LEADING_KEYWORDS = /^(export )?(declare )?/
// In help text, flags and commands are indented by two spaces, and two more end a flag's name.
const USAGE_LINE = /tracehound.*/
const FLAGS = /(?<=^ {2})-\S+(?: \S+)*/gm
const SUBCOMMANDS = /(?<=^ {2})(?!help)[a-z]+/gm

const printer = ts.createPrinter({ removeComments: true })

function describeEntryPoint(entryPoint) {
  const lines = entryPoint.exports.map(({ name }) => `  ${name}\n`)
  return `${entryPoint.name}\n${lines.sort().join('')}`
}

/** Compares by code unit, so that the order does not depend on the locale. */
function compareText(a, b) {
  if (a === b) return 0
  return a < b ? -1 : 1
}

function textOf(statement) {
  const text = printer.printNode(ts.EmitHint.Unspecified, statement, statement.getSourceFile())
  return text.replace(LEADING_KEYWORDS, '')
}

function describeDeclarations() {
  return [...declarations]
    .map(([statement, name]) => ({ name, text: textOf(statement) }))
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
