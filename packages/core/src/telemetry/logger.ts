// Passes Tracehound's own messages to the application's logger. Each line is written after the
// caller has returned, so that `intercept` never waits for one.

import { pino } from 'pino'

/**
 * Where Tracehound writes its own messages. It is the part of pino's interface that Tracehound
 * uses, so a pino logger fits. No line contains anything from a request.
 */
export interface Logger {
  /** Takes the checkpoints that `logCheckpointsMs` asks for. */
  info(fields: object, message: string): void
  /** Takes faults that degrade health, recoveries, alerts, and advice about the set-up. */
  warn(fields: object, message: string): void
  /** Takes critical faults, such as a disk that refuses writes. */
  error(fields: object, message: string): void
}

const MAX_WAITING_LINES = 100
/** The most codes that `warnOnce` remembers. Warnings with further codes are not written. */
const MAX_WARNED_CODES = 100
const STDERR_DESCRIPTOR = 2
/** The most that the default logger buffers while stderr takes nothing. */
const MAX_STDERR_BUFFER_BYTES = 1024 * 1024

interface Line {
  level: keyof Logger
  fields: object
  message: string
}

/** A bounded queue in front of a Logger. It never throws, whatever the logger does. */
export class BufferedLogger {
  /** Lines that found the queue full, or that the logger failed to write. */
  lost = 0
  private readonly defaultLevel: 'info' | 'warn'
  private logger: Logger | undefined
  private readonly waiting: Line[] = []
  private readonly warnedCodes = new Set<string>()

  /** Without a `logger`, lines of `defaultLevel` and above go to stderr. */
  constructor(logger: Logger | undefined, defaultLevel: 'info' | 'warn') {
    this.logger = logger
    this.defaultLevel = defaultLevel
  }

  /** Queues a line, which is written in a microtask. */
  write(level: keyof Logger, fields: object, message: string): void {
    if (this.waiting.length === MAX_WAITING_LINES) {
      this.lost++
      return
    }

    this.waiting.push({ level, fields, message })
    const isFirstWaiting = this.waiting.length === 1
    if (isFirstWaiting) queueMicrotask(() => this.drain())
  }

  /** Queues a warning, unless one with this code has been queued before. */
  warnOnce(code: string, message: string): void {
    if (this.warnedCodes.has(code) || this.warnedCodes.size === MAX_WARNED_CODES) return

    this.warnedCodes.add(code)
    this.write('warn', { code }, message)
  }

  /** Writes every waiting line before it returns. */
  drain(): void {
    const lines = this.waiting.splice(0)
    for (const { level, fields, message } of lines) {
      try {
        // Most instances never write a line, so the default logger is made only when needed.
        this.logger ??= this.createStderrLogger()
        this.logger[level](fields, message)
      } catch {
        this.lost++
      }
    }
  }

  private createStderrLogger(): Logger {
    const destination = pino.destination({
      dest: STDERR_DESCRIPTOR,
      // The lines that are written while the process exits would otherwise be lost.
      sync: true,
      maxLength: MAX_STDERR_BUFFER_BYTES,
      // Retrying would block the application for as long as nobody reads from stderr.
      retryEAGAIN: () => false,
    })
    destination.on('error', () => {
      this.lost++
    })
    return pino({ name: 'tracehound', level: this.defaultLevel }, destination)
  }
}
