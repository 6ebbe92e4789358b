// The process's streams. Data goes to stdout, and everything else to stderr.

import { once } from 'node:events'
import { systemCode } from '@tracehound/core/adapter'
import { EXIT } from '../exit.js'
import type { JsonFlags } from '../flag-groups.js'
import { escapeText, safeJson } from './escape.js'

/** A terminal redraws one line, while a log file gets a new line each time. */
const PROGRESS_INTERVAL_MS = process.stderr.isTTY ? 200 : 5000
/** Moves the cursor to the start of the line, and erases the line. */
const CLEAR_LINE = '\r\x1b[K'

/** The width to assume for a terminal that does not tell its own. */
export const DEFAULT_COLUMNS = 80

process.stdout.on('error', (error) => {
  // A closed pipe means that a reader such as `head` has seen enough, which is no failure.
  if (systemCode(error) === 'EPIPE') process.exit(process.exitCode)

  say(`tracehound: the output cannot be written: ${error.message}`)
  process.exit(EXIT.usage)
})
// There is nowhere left to report that stderr has failed.
process.stderr.on('error', () => {})

/** Writes to stdout with no escaping, and waits if the reader is behind. */
export async function write(data: string | Uint8Array): Promise<void> {
  const hasRoom = process.stdout.write(data)
  if (!hasRoom) await once(process.stdout, 'drain')
}

/** Writes lines to stdout, escaped so that evidence cannot control the terminal. */
export function print(...lines: string[]): Promise<void> {
  return write(lines.map((line) => `${escapeText(line)}\n`).join(''))
}

/** Writes one line of JSON to stdout. */
export function printJson(value: unknown): Promise<void> {
  return write(`${safeJson(value)}\n`)
}

/** Prints a command's result: `value` with `--json`, and otherwise `lines`. */
export function report({ json }: JsonFlags, value: unknown, ...lines: string[]): Promise<void> {
  return json ? printJson(value) : print(...lines)
}

let lastProgressAt = performance.now()
let isShowingProgress = false

/** Erases the progress line, if a terminal is showing one. */
export function endProgress(): void {
  if (isShowingProgress) process.stderr.write(CLEAR_LINE)
  isShowingProgress = false
}

/** Writes a line for the user to stderr. */
export function say(message: string): void {
  endProgress()
  process.stderr.write(`${escapeText(message)}\n`)
}

/** Shows how far long work has come. `line` is called only when one is due, so calls are cheap. */
export function progress(line: () => string): void {
  if (performance.now() - lastProgressAt < PROGRESS_INTERVAL_MS) return
  lastProgressAt = performance.now()

  const text = escapeText(line())
  isShowingProgress = process.stderr.isTTY === true
  if (isShowingProgress) {
    // A line that wrapped could not be erased.
    const width = (process.stderr.columns || DEFAULT_COLUMNS) - 1
    process.stderr.write(CLEAR_LINE + text.slice(0, width))
  } else {
    process.stderr.write(`${text}\n`)
  }
}
