// Data goes to stdout, and all else to stderr.

import { once } from 'node:events'
import { createInterface } from 'node:readline/promises'
import { systemCode } from '@tracehound/core/adapter'
import { badInput, EXIT, type Flags } from '../flags.js'
import { escapeText, safeJson } from './escape.js'

const PROGRESS_MS = process.stderr.isTTY ? 200 : 5000

process.stdout.on('error', (error) => {
  // A reader such as `head` has seen enough. A full disk is a failure.
  if (systemCode(error) !== 'EPIPE')
    say(`tracehound: the output cannot be written: ${error.message}`)
  process.exit(systemCode(error) === 'EPIPE' ? process.exitCode : EXIT.usage)
})
process.stderr.on('error', () => {})

export async function write(data: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(data)) await once(process.stdout, 'drain')
}

export const print = (...lines: string[]): Promise<void> =>
  write(lines.map((line) => `${escapeText(line)}\n`).join(''))
export const printJson = (value: unknown): Promise<void> => write(`${safeJson(value)}\n`)
export const report = ({ json }: Flags, value: unknown, ...lines: string[]): Promise<void> =>
  json ? printJson(value) : print(...lines)

let progressAt = performance.now()
let isShowingProgress = false

export function endProgress(): void {
  if (isShowingProgress) process.stderr.write('\r\x1b[K')
  isShowingProgress = false
}

export function say(message: string): void {
  endProgress()
  process.stderr.write(`${escapeText(message)}\n`)
}

/** Silent on short work. `line` is asked for only when one is due. */
export function progress(line: () => string): void {
  if (performance.now() - progressAt < PROGRESS_MS) return
  progressAt = performance.now()
  isShowingProgress = process.stderr.isTTY === true
  process.stderr.write(
    isShowingProgress
      ? `\r\x1b[K${escapeText(line()).slice(0, (process.stderr.columns || 80) - 1)}`
      : `${escapeText(line())}\n`,
  )
}

/** Throws unless the user agrees. */
export async function confirm({ yes }: Flags, question: string): Promise<void> {
  if (yes) return
  if (!process.stdin.isTTY)
    throw badInput(`${question} There is no terminal to ask on, so nothing was changed; add --yes.`)
  const terminal = createInterface({ input: process.stdin, output: process.stderr })
  const answer = await Promise.race([
    terminal.question(`${escapeText(question)} [y/N] `).catch(() => ''),
    once(terminal, 'close').then(() => ''),
  ])
  terminal.close()
  if (!/^y(es)?$/i.test(answer.trim())) throw badInput('nothing was changed')
}

/** Aborts at SIGINT or SIGTERM, so that a long-running command can finish its work. A second signal ends it. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController()
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => controller.abort())
  return controller.signal
}
