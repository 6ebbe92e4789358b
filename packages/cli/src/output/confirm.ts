// Asks the user before a command removes anything.

import { once } from 'node:events'
import { createInterface } from 'node:readline/promises'
import { badInput } from '../exit.js'
import type { ConfirmFlags } from '../flag-groups.js'
import { escapeText } from './escape.js'

const YES = /^y(es)?$/i

/** Throws unless the user agrees, on the terminal or with `--yes`. */
export async function confirm({ yes }: ConfirmFlags, question: string): Promise<void> {
  if (yes) return
  if (!process.stdin.isTTY) {
    throw badInput(`${question} There is no terminal to ask on, so nothing was changed; add --yes.`)
  }

  const terminal = createInterface({ input: process.stdin, output: process.stderr })
  // Ctrl-C and Ctrl-D close the terminal with no answer, which counts as a refusal.
  const answer = await Promise.race([
    terminal.question(`${escapeText(question)} [y/N] `).catch(() => ''),
    once(terminal, 'close').then(() => ''),
  ])
  terminal.close()
  if (!YES.test(answer.trim())) throw badInput('nothing was changed')
}
