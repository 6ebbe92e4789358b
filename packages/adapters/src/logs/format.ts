// The interface that every log format implements. formats/list.ts lists the formats.
//
// Logs often are not valid UTF-8, and evidence must keep their exact bytes. So every string that
// comes from a log is Latin-1, with one character for each byte.

import type { Scent, Threat } from '@tracehound/core'
import type { Json } from './json-fields.js'
import type { LoggedRequest } from './logged-request.js'
import type { Splitter } from './splitter.js'
import type { TimeZone } from './time.js'

/** One detector's log: how to recognise its records, and how to read them. */
export interface LogFormat {
  /** The value of `--format`. It also goes into the provenance of each trace. */
  name: string
  /**
   * Whether a JSON record belongs to this format. It should look only at which fields there are,
   * so that a record with a bad value gets the more exact error of `read`.
   */
  recognises(record: Json): boolean
  /**
   * Reads a JSON record that `recognises` accepted. It returns undefined if the detector did not
   * flag the record, and throws `malformed(…)` if the record cannot be used. Only a log that holds
   * finished scents returns `{ scent }`.
   */
  read(record: Json, context: RecordContext): Finding | { scent: Scent } | undefined
  /** For a detector that can also write its log as something other than JSON. */
  textLayout?: TextLayout
}

/** A way of writing a log that is not JSON. It is recognised once, for the whole file. */
export interface TextLayout {
  /** Whether a file that starts with this text has this layout. */
  recognises(startOfFile: string): boolean
  /** Makes the splitter for one file. */
  createSplitter(): Splitter
  /** Reads the record in `context.text`. It returns and throws as `LogFormat.read` does. */
  read(context: RecordContext): Finding | undefined
}

/** What a format is given with each record. */
export interface RecordContext {
  /** The record, as it stands in the log. */
  text: string
  /** The zone of times that name none. */
  zone: TimeZone
}

/**
 * What a format makes of a record that its detector flagged.
 *
 * The trace id is derived from the time, the address, the request, and the threat's provider,
 * request id and rule ids. If a format changes how it reads one of those, a log that is imported
 * again is stored twice.
 */
export interface Finding {
  /** When the detector saw the request, in milliseconds since the Unix epoch. */
  time: number
  /** The client's address. */
  ip: string
  /** The detector's verdict. */
  threat: Threat
  /** The request, as far as the log has it. Without one, the record itself is the evidence. */
  request: LoggedRequest | undefined
}
