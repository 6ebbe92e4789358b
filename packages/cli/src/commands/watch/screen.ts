// Takes over the whole terminal, draws on it, and gives it back when the process exits.

import { escapeText } from '../../output/escape.js'
import { DEFAULT_COLUMNS, write } from '../../output/streams.js'

// These are xterm's control sequences.
const ENTER_ALTERNATE_SCREEN = '\x1b[?1049h'
const LEAVE_ALTERNATE_SCREEN = '\x1b[?1049l'
const HIDE_CURSOR = '\x1b[?25l'
const SHOW_CURSOR = '\x1b[?25h'
const CURSOR_HOME = '\x1b[H'
const ERASE_REST_OF_LINE = '\x1b[K'
const ERASE_REST_OF_SCREEN = '\x1b[J'

const CTRL_C = 3
const DEFAULT_ROWS = 24
/** A shell reports death by a signal as 128 plus the signal's number, and SIGHUP is 1. */
const EXIT_HANGUP = 129

/** Switches to an empty screen. The keys `q` and Ctrl-C then raise SIGINT. */
export function takeScreen(): void {
  const { stdin, stdout } = process
  stdout.write(ENTER_ALTERNATE_SCREEN + HIDE_CURSOR)
  process.once('exit', () => stdout.write(SHOW_CURSOR + LEAVE_ALTERNATE_SCREEN))
  // An unhandled SIGHUP would end the process without the exit event.
  process.once('SIGHUP', () => process.exit(EXIT_HANGUP))
  if (!stdin.isTTY) return

  // In raw mode Ctrl-C arrives as a key like any other, and sends no signal.
  stdin.setRawMode(true)
  stdin.on('data', (keys: Buffer) => {
    if (keys.includes('q') || keys.includes(CTRL_C)) process.emit('SIGINT')
  })
  stdin.unref()
}

/** Replaces what the screen shows. Lines are cut to fit, and the footer always has its row. */
export function drawScreen(lines: readonly string[], footer: string): Promise<void> {
  const rows = process.stdout.rows || DEFAULT_ROWS
  const columns = process.stdout.columns || DEFAULT_COLUMNS
  const shown = [...lines.slice(0, rows - 1), footer].map(
    (line) => escapeText(line).slice(0, columns - 1) + ERASE_REST_OF_LINE,
  )
  return write(CURSOR_HOME + shown.join('\r\n') + ERASE_REST_OF_SCREEN)
}
