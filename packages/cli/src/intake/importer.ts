// Takes the records of detector logs, and keeps the count.

import { type LogRecord, MAX_RECORD_BYTES } from '@tracehound/adapters/logs'
import type { Flags } from '../flags.js'
import { progress, say } from '../output/streams.js'
import { count } from '../output/words.js'
import { Intake } from './intake.js'

const MAX_REPORTED = 100

export class Importer {
  readonly totals: Record<'read' | 'captured' | 'duplicates' | 'notFlagged' | 'rejected', number> =
    {
      read: 0,
      captured: 0,
      duplicates: 0,
      notFlagged: 0,
      rejected: 0,
    }
  /** Opened at the first record, so that a wrong file leaves no empty store behind. */
  intake: Intake | undefined
  private readonly flags: Flags

  constructor(flags: Flags) {
    this.flags = flags
  }

  async open(): Promise<Intake> {
    this.intake ??= await Intake.open(this.flags, 2 * MAX_RECORD_BYTES)
    return this.intake
  }

  async take(file: string, records: readonly LogRecord[]): Promise<void> {
    const { totals } = this
    for (const record of records) {
      totals.read++
      if (record.kind === 'rejected') {
        this.reject(
          `${file}${record.line === undefined ? '' : `, line ${record.line}`}, byte ${record.offset}: ${record.reason}`,
        )
        continue
      }
      const intake = this.intake ?? (await this.open())
      if (record.kind === 'notFlagged') {
        totals.notFlagged++
        continue
      }
      const result = intake.take(record.scent)
      if (result?.status === 'error')
        this.reject(`${file}, byte ${record.offset}: ${result.error.message}`)
      else totals[result === undefined || result.status === 'ignored' ? 'duplicates' : 'captured']++
      const pause = intake.pause()
      if (pause) await pause
    }
    if (!this.flags.follow)
      progress(() => `${count(totals.read)} read, ${count(totals.captured)} captured: ${file}`)
  }

  reject(message: string): void {
    if (++this.totals.rejected <= MAX_REPORTED || this.flags.follow) say(`tracehound: ${message}`)
    else if (this.totals.rejected === MAX_REPORTED + 1)
      say('tracehound: further rejections are counted, and not listed')
  }
}
