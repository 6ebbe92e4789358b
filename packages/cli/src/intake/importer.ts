// Passes the records of detector logs to the intake, and counts what became of them.

import { type LogRecord, MAX_RECORD_BYTES, type ReaderOptions } from '@tracehound/adapters/logs'
import type { InterceptResult } from '@tracehound/core'
import { progress, say } from '../output/streams.js'
import { count } from '../output/words.js'
import { Intake, type IntakeFlags } from './intake.js'

const MAX_LISTED_REJECTIONS = 100
/** A scent's payload can be larger than the record that it was made from. */
const MAX_PAYLOAD_BYTES = 2 * MAX_RECORD_BYTES

/** Every record that is read ends in exactly one of the other four counts. */
export interface Totals {
  read: number
  captured: number
  duplicates: number
  notFlagged: number
  rejected: number
}

interface ImporterFlags extends IntakeFlags {
  follow?: boolean
}

/** One run of `import`, which all of its files share. */
export class Importer {
  readonly totals: Totals = { read: 0, captured: 0, duplicates: 0, notFlagged: 0, rejected: 0 }
  /** How each file of this import is to be read. */
  readonly readerOptions: ReaderOptions
  /** It is opened at the first good record, so that a wrong file leaves no empty store behind. */
  intake: Intake | undefined
  private readonly flags: ImporterFlags

  constructor(flags: ImporterFlags, readerOptions: ReaderOptions) {
    this.flags = flags
    this.readerOptions = readerOptions
  }

  /** Opens the store, unless it is open already. */
  async open(): Promise<Intake> {
    this.intake ??= await Intake.open(this.flags, {
      maxPayloadSize: MAX_PAYLOAD_BYTES,
      isService: this.flags.follow === true,
    })
    return this.intake
  }

  /** Stores the flagged records among these. `file` names their source in messages. */
  async take(file: string, records: readonly LogRecord[]): Promise<void> {
    const { totals } = this
    for (const record of records) {
      totals.read++
      if (record.kind === 'rejected') {
        this.rejectRecord(file, record)
        continue
      }

      // Each await costs a turn of the microtask queue, so a record awaits only when it must.
      const intake = this.intake ?? (await this.open())
      if (record.kind === 'notFlagged') {
        totals.notFlagged++
        continue
      }
      this.countResult(intake.take(record.scent), file, record.offset)
      const pause = intake.pause()
      if (pause) await pause
    }

    if (!this.flags.follow) {
      progress(() => `${count(totals.read)} read, ${count(totals.captured)} captured: ${file}`)
    }
  }

  /** Counts a file that cannot be read as one record, which was read and rejected. */
  rejectFile(file: string, reason: string): void {
    this.totals.read++
    this.reject(`${file}: ${reason}`)
  }

  private countResult(result: InterceptResult | undefined, file: string, offset: number): void {
    if (result === undefined || result.status === 'ignored') {
      this.totals.duplicates++
    } else if (result.status === 'error') {
      this.rejectRecord(file, { offset, reason: result.error.message })
    } else {
      this.totals.captured++
    }
  }

  private rejectRecord(
    file: string,
    { line, offset, reason }: { line?: number; offset: number; reason: string },
  ): void {
    const place = line === undefined ? file : `${file}, line ${line}`
    this.reject(`${place}, byte ${offset}: ${reason}`)
  }

  private reject(message: string): void {
    this.totals.rejected++
    // With `--follow` the totals may be weeks away, so every rejection is listed.
    if (this.totals.rejected <= MAX_LISTED_REJECTIONS || this.flags.follow) {
      say(`tracehound: ${message}`)
    } else if (this.totals.rejected === MAX_LISTED_REJECTIONS + 1) {
      say('tracehound: further rejections are counted, and not listed')
    }
  }
}
