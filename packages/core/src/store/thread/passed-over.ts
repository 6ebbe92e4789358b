// Reports the logs and files that the store writer has passed over because it cannot open them.

import { isDenied, messageWithCure } from '../files/inaccessible.js'
import type { SendReport } from './messages.js'

/** A file is met in every round. This is often enough to keep it in health without a break. */
const FILE_REPORT_INTERVAL_MS = 10_000

/** Collects what a round passes over. Each log is reported once, and files again and again. */
export class PassedOver {
  private readonly dir: string
  private readonly report: SendReport
  private readonly reportedLogs = new Set<string>()
  /** The errors that wait to be reported, by log. That of a file beside the logs has no log. */
  private readonly waiting = new Map<string | undefined, unknown>()
  private nextFileReportAt = 0

  constructor(dir: string, report: SendReport) {
    this.dir = dir
    this.report = report
  }

  /** Whether health shows already that the log cannot be opened. */
  hasReported(log: string): boolean {
    return this.reportedLogs.has(log)
  }

  add(error: unknown, log?: string): void {
    const isReported = log !== undefined && this.hasReported(log)
    if (!isReported) this.waiting.set(log, error)
  }

  /** Call this when a round fails. If the whole disk is failing, no single file is to blame. */
  forgetDiskFailures(): void {
    for (const [log, error] of this.waiting) {
      if (!isDenied(error)) this.waiting.delete(log)
    }
  }

  /** `now` only paces the reports. */
  send(now: number): void {
    for (const [log, error] of this.waiting) {
      if (log !== undefined) {
        this.reportedLogs.add(log)
        const message = `log ${log} cannot be opened and is passed over until a restart`
        this.sendOne('log', message, error)
      } else if (now >= this.nextFileReportAt) {
        this.nextFileReportAt = now + FILE_REPORT_INTERVAL_MS
        this.sendOne('file', 'a file beside the logs cannot be opened and is passed over', error)
      }
    }
    this.waiting.clear()
  }

  private sendOne(what: 'log' | 'file', summary: string, error: unknown): void {
    const message = `${summary}: ${messageWithCure(this.dir, error)}`
    this.report({ kind: 'inaccessible', what, message })
  }
}
