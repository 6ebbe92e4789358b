// The one reader behind `import`: bytes in, and for each record a scent, no threat, or a reason for refusing it.

import type { Scent } from '@tracehound/core'
import { kindOf, TracehoundError } from '@tracehound/core/adapter'
import { isMap } from '@tracehound/core/format'
import { DEFAULT_REDACTED } from '../http/message.js'
import { unwrapCloudWatch } from './cloudwatch.js'
import { scentOfFinding } from './finding-scent.js'
import { type Json, type JsonFormat, malformed } from './format.js'
import { awsWaf } from './formats/aws-waf.js'
import { cloudflare } from './formats/cloudflare.js'
import { coraza } from './formats/coraza.js'
import { crowdsec } from './formats/crowdsec.js'
import { modsecurityJson } from './formats/modsecurity-json.js'
import { readNative } from './formats/modsecurity-native.js'
import { NATIVE_START, NativeSplitter } from './formats/modsecurity-splitter.js'
import { scents } from './formats/scents.js'
import { suricata } from './formats/suricata.js'
import { JsonSplitter, parseBytes } from './json-splitter.js'
import type { Flow, Piece, Splitter } from './splitter.js'
import { zoneOf } from './time.js'

const JSON_FORMATS: readonly JsonFormat[] = [
  modsecurityJson,
  coraza,
  awsWaf,
  cloudflare,
  suricata,
  crowdsec,
  scents,
]
export const FORMAT_NAMES: readonly string[] = JSON_FORMATS.map(({ name }) => name)
/** A file with this many records that are refused, and none that is read, is of no known format. */
const MAX_UNKNOWN_RECORDS = 20
const SNIFFED_CHARACTERS = 1 << 20
const RESCAN_FREELY_CHARACTERS = 1 << 18

export interface ReaderOptions {
  format?: string | undefined
  /** For times with no zone. Default UTC. */
  timezone?: string | undefined
  redactHeaders?: readonly string[] | undefined
}

/** `offset` counts bytes after decompression, in UTF-8. */
export type LogRecord = { offset: number } & (
  | { kind: 'flagged'; scent: Scent }
  | { kind: 'notFlagged' }
  | { kind: 'rejected'; line: number | undefined; reason: string }
)

export class LogReader {
  /** Everything before this has been given out. */
  offset: number
  private readonly file: string
  private readonly formats: readonly JsonFormat[]
  private readonly zoned: (wallClockMs: number) => number
  private readonly redacted: ReadonlySet<string>
  private splitter: Splitter | undefined
  private text = ''
  private line: number | undefined
  private rescanAt = 0
  /** Refusals are held back until a record shows that the file is a log at all. */
  private doubts: LogRecord[] | undefined = []
  private seen: string | undefined

  /** `offset` is where in the file the first bytes lie. */
  constructor(
    file: string,
    { format, timezone = 'UTC', redactHeaders = DEFAULT_REDACTED }: ReaderOptions,
    offset = 0,
  ) {
    this.file = file
    this.offset = offset
    this.line = offset === 0 ? 1 : undefined
    this.formats = JSON_FORMATS.filter(({ name }) => format === undefined || name === format)
    this.zoned = zoneOf(timezone)
    this.redacted = new Set(redactHeaders.map((name) => name.toLowerCase()))
    if (offset > 0 || format !== undefined) this.doubts = undefined
  }

  /** Throws if the file is of no known format. */
  push(bytes: Buffer, flow: Flow): LogRecord[] {
    this.text += bytes.toString('latin1')
    if (this.splitter === undefined && this.offset === 0 && this.text.startsWith('\xef\xbb\xbf'))
      this.advance(3)
    if (flow === 'more' && this.text.length < this.rescanAt) return []
    this.splitter ??= this.sniff(flow)
    const records: LogRecord[] = []
    let counted = 0
    const lineAt = (position: number): number | undefined => {
      if (this.line === undefined) return undefined
      for (
        let at = this.text.indexOf('\n', counted);
        at >= 0 && at < position;
        at = this.text.indexOf('\n', at + 1)
      )
        this.line++
      counted = Math.max(counted, position)
      return this.line
    }
    const used =
      this.splitter?.split(this.text, flow, (piece) => {
        for (const record of this.read(piece, lineAt)) {
          if (this.doubts && record.kind === 'rejected') {
            if (this.doubts.push(record) === MAX_UNKNOWN_RECORDS) throw this.unknown()
          } else records.push(...(this.doubts ?? []), record)
          if (record.kind !== 'rejected') this.doubts = undefined
        }
      }) ?? 0
    lineAt(used)
    if (flow === 'end' && this.doubts?.length) {
      // A lone record that is broken, or of a known format, is a bad record and not a bad file.
      if (this.seen !== undefined) throw this.unknown()
      records.push(...this.doubts)
    }
    this.advance(used)
    this.rescanAt = this.text.length > RESCAN_FREELY_CHARACTERS ? this.text.length * 1.25 : 0
    return records
  }

  private advance(characters: number): void {
    this.text = this.text.slice(characters)
    this.offset += characters
  }

  private sniff(flow: Flow): Splitter | undefined {
    const start = this.text.slice(0, SNIFFED_CHARACTERS)
    if (/^[\s[\0]*\{/.test(start)) return new JsonSplitter()
    if (NATIVE_START.test(start)) return new NativeSplitter()
    return flow === 'end' || start.length > 4096 || /\{.*\n/.test(start)
      ? new JsonSplitter()
      : undefined
  }

  private unknown(): TracehoundError {
    return malformed(
      `not a log of a known format: it has ${this.seen ?? 'no record that can be read'}. The formats are ${FORMAT_NAMES.join(', ')}`,
    )
  }

  private *read(
    piece: Piece,
    lineAt: (position: number) => number | undefined,
  ): Generator<LogRecord> {
    const offset = this.offset + piece.start
    const attempt = <T>(read: () => T): T | LogRecord => {
      try {
        return read()
      } catch (error) {
        return {
          kind: 'rejected',
          offset,
          line: lineAt(piece.start),
          reason:
            error instanceof TracehoundError
              ? error.message
              : `the record cannot be read (${kindOf(error)})`,
        }
      }
    }
    const text = this.text.slice(piece.start, piece.end)
    const inner = attempt(() => {
      if (piece.broken === undefined)
        return isMap(piece.value) ? unwrapCloudWatch(piece.value) : undefined
      if (this.text[piece.start] !== '{' && this.splitter instanceof JsonSplitter)
        this.seen ??= `text that begins ${JSON.stringify(this.text.slice(piece.start, piece.start + 40))}`
      throw malformed(piece.broken)
    })
    if (Array.isArray(inner))
      for (const message of inner)
        yield attempt(() => this.translate(message, parseBytes(message) ?? {}, offset))
    else
      yield inner ??
        attempt(() => this.translate(text, 'value' in piece ? piece.value : undefined, offset))
  }

  private translate(text: string, value: unknown, offset: number): LogRecord {
    const format = value === undefined ? undefined : this.formatOf(isMap(value) ? value : {})
    const reading = { text, zoned: this.zoned }
    const finding = format ? format.read(value as Json, reading) : readNative(reading)
    if (finding === undefined) return { kind: 'notFlagged', offset }
    return {
      kind: 'flagged',
      offset,
      scent:
        'scent' in finding
          ? finding.scent
          : scentOfFinding(
              finding,
              { format: format?.name ?? 'modsecurity', file: this.file, offset, text, value },
              this.redacted,
            ),
    }
  }

  private formatOf(record: Json): JsonFormat {
    const format = this.formats.find((each) => each.recognises(record))
    if (format) return format
    const keys = `the keys ${JSON.stringify(
      Object.keys(record)
        .slice(0, 8)
        .map((key) => key.slice(0, 30)),
    )}`
    this.seen ??= `JSON with ${keys}`
    throw malformed(
      `the record is not ${this.formats.length === 1 ? `of the format ${this.formats[0]?.name}` : 'of a known format'}: it has ${keys}`,
    )
  }
}
