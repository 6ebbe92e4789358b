// The operational log. Lines are written after the caller has returned, so that `intercept` never waits for one.

import { pino } from 'pino'

/** The part of pino's interface that Tracehound uses. */
export interface Logger {
  info(fields: object, message: string): void
  warn(fields: object, message: string): void
  error(fields: object, message: string): void
}

const MAX_WAITING_LINES = 100
const MAX_ONCE_CODES = 100

export class Log {
  /** Lines that found the queue full, or that the logger threw on. */
  lost = 0
  private readonly level: 'info' | 'warn'
  private logger: Logger | undefined
  private readonly waiting: [keyof Logger, object, string][] = []
  private readonly warned = new Set<string>()

  constructor(logger: Logger | undefined, level: 'info' | 'warn') {
    this.logger = logger
    this.level = level
  }

  write(level: keyof Logger, fields: object, message: string): void {
    if (this.waiting.length === MAX_WAITING_LINES) this.lost++
    else if (this.waiting.push([level, fields, message]) === 1) queueMicrotask(() => this.drain())
  }

  warnOnce(code: string, message: string): void {
    if (this.warned.has(code) || this.warned.size === MAX_ONCE_CODES) return
    this.warned.add(code)
    this.write('warn', { code }, message)
  }

  drain(): void {
    for (const [level, fields, message] of this.waiting.splice(0)) {
      try {
        this.logger ??= this.toStandardError()
        this.logger[level](fields, message)
      } catch {
        this.lost++
      }
    }
  }

  private toStandardError(): Logger {
    const destination = pino.destination({
      dest: 2,
      sync: true,
      maxLength: 1 << 20,
      retryEAGAIN: () => false,
    })
    destination.on('error', () => this.lost++)
    return pino({ name: 'tracehound', level: this.level }, destination)
  }
}
