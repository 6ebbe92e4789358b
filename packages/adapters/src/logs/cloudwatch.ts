// Unwraps the log events of a CloudWatch Logs subscription, as Firehose, Kinesis and Lambda deliver them.

import { gunzipSync } from 'node:zlib'
import { type Json, malformed, mapAt, mapsAt, textAt } from './format.js'
import { parseBytes } from './json-splitter.js'
import { MAX_RECORD_BYTES } from './splitter.js'

/** The text of each record inside, or undefined if this is no envelope. */
export function unwrapCloudWatch(record: Json): string[] | undefined {
  let envelope = record
  const { data } = mapAt(record.awslogs)
  if (typeof data === 'string') {
    try {
      envelope = mapAt(
        parseBytes(
          gunzipSync(Buffer.from(data, 'base64'), { maxOutputLength: MAX_RECORD_BYTES }).toString(
            'latin1',
          ),
        ),
      )
    } catch {
      throw malformed(`awslogs.data is not base64 of gzipped JSON within ${MAX_RECORD_BYTES} bytes`)
    }
  }
  if (envelope.messageType === 'CONTROL_MESSAGE') return []
  // `aws logs filter-log-events` prints the same events under another name.
  const events =
    envelope.logEvents ??
    ('searchedLogStreams' in envelope || 'nextForwardToken' in envelope
      ? envelope.events
      : undefined)
  return Array.isArray(events) ? mapsAt(events).map(({ message }) => textAt(message)) : undefined
}
