// Checks what the types cannot, for every command's declaration.

import { readFileSync } from 'node:fs'
import { Option } from 'commander'
import { describe, expect, test } from 'vitest'

const modules = import.meta.glob('./*/command.ts', { eager: true })

function withSubcommands(command) {
  return [command, ...(command.subcommands ?? []).flatMap(withSubcommands)]
}

describe.each(Object.entries(modules))('%s', (path, module) => {
  test('keys each flag by the name under which its value arrives', () => {
    for (const { flags } of Object.values(module).flatMap(withSubcommands)) {
      const names = Object.values(flags).map(({ usage }) => new Option(usage).attributeName())
      expect(Object.keys(flags)).toEqual(names)
    }
  })

  test('imports nothing that would slow down --help', () => {
    const source = readFileSync(new URL(path, import.meta.url), 'utf8')
    const imported = Array.from(source.matchAll(/ from '(.+)'$/gm), (match) => match[1])
    expect(imported).toEqual(['../../declaration.js', '../../flag-groups.js'])
  })
})
