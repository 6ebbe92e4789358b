// Turns one whole record into a scent: it chooses the record's format, and has that read it.

import type { Scent } from '@tracehound/core'
import { DEFAULT_REDACTED } from '../http/message.js'
import { scentOfFinding } from './finding-scent.js'
import type { Finding, LogFormat } from './format.js'
import { FORMATS } from './formats/list.js'
import { asObject, type Json } from './json-fields.js'
import type { TextFormat } from './layout.js'
import { malformed } from './malformed.js'
import { type TimeZone, zoneOf } from './time.js'

// An error about a record of no known format quotes this much of its keys.
const MAX_QUOTED_KEYS = 8
const MAX_QUOTED_KEY_CHARACTERS = 30

/** How to read the records of a log. */
export interface ReaderOptions {
  /** Takes JSON records of this format only. Without it, each record's format is detected. */
  format?: string | undefined
  /** The zone of times that name none, as an IANA name or an offset. Default: UTC. */
  timezone?: string | undefined
  /** The headers whose values are left out of the evidence. Default: `DEFAULT_REDACTED`. */
  redactHeaders?: readonly string[] | undefined
}

/** A record, and where in its file it starts. */
export interface PlacedRecord {
  text: string
  offset: number
  /** The parsed record, if it is JSON. */
  value: unknown
}

/** Translates the records of one file. */
export class RecordTranslator {
  /** Describes the first content that was of no known format, for the error about the file. */
  unknownContent: string | undefined
  private readonly file: string
  private readonly formats: readonly LogFormat[]
  private readonly zone: TimeZone
  private readonly redacted: ReadonlySet<string>

  constructor(file: string, options: ReaderOptions) {
    const { format, timezone = 'UTC', redactHeaders = DEFAULT_REDACTED } = options
    this.file = file
    this.formats = format === undefined ? FORMATS : FORMATS.filter(({ name }) => name === format)
    this.zone = zoneOf(timezone)
    this.redacted = new Set(redactHeaders.map((name) => name.toLowerCase()))
  }

  /** Returns undefined if the record is not flagged, and throws if it cannot be used. */
  translateJson(record: PlacedRecord): Scent | undefined {
    const json = asObject(record.value)
    const format = this.formatOf(json)

    const finding = format.read(json, { text: record.text, zone: this.zone })
    if (finding === undefined) return undefined
    if ('scent' in finding) return finding.scent
    return this.scentOf(finding, record, format.name)
  }

  /** The same, for a record of a file that is not JSON. */
  translateText(record: PlacedRecord, format: TextFormat): Scent | undefined {
    const finding = format.textLayout.read({ text: record.text, zone: this.zone })
    if (finding === undefined) return undefined
    return this.scentOf(finding, record, format.name)
  }

  private scentOf(finding: Finding, { text, offset, value }: PlacedRecord, format: string): Scent {
    return scentOfFinding(finding, { format, file: this.file, offset, text, value }, this.redacted)
  }

  private formatOf(record: Json): LogFormat {
    const format = this.formats.find((candidate) => candidate.recognises(record))
    if (format) return format

    const keys = describeKeys(record)
    this.unknownContent ??= `JSON with ${keys}`
    const expected =
      this.formats.length === 1 ? `the format ${this.formats[0]?.name}` : 'a known format'
    throw malformed(`the record is not of ${expected}: it has ${keys}`)
  }
}

function describeKeys(record: Json): string {
  const keys = Object.keys(record)
    .slice(0, MAX_QUOTED_KEYS)
    .map((key) => key.slice(0, MAX_QUOTED_KEY_CHARACTERS))
  return `the keys ${JSON.stringify(keys)}`
}
