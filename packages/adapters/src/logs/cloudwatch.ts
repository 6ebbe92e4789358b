// Unwraps the log events of CloudWatch Logs, as Firehose, Kinesis, Lambda and the AWS command line
// deliver them. Each event holds one record of some log format.

import { gunzipSync } from 'node:zlib'
import { parseJsonBytes } from './json-bytes.js'
import { asObject, asObjects, asText, type Json } from './json-fields.js'
import { malformed } from './malformed.js'
import { MAX_RECORD_BYTES } from './splitter.js'

/** Returns the text of each record in a CloudWatch envelope, or undefined if this is none. */
export function unwrapCloudWatch(record: Json): string[] | undefined {
  const lambdaData = asObject(record.awslogs).data
  const envelope = typeof lambdaData === 'string' ? decodeLambdaData(lambdaData) : record

  // CloudWatch sends these only to check that the destination can be reached.
  if (envelope.messageType === 'CONTROL_MESSAGE') return []

  // `aws logs filter-log-events` and `get-log-events` print the same events under another name.
  const isCommandOutput = 'searchedLogStreams' in envelope || 'nextForwardToken' in envelope
  const events = envelope.logEvents ?? (isCommandOutput ? envelope.events : undefined)
  if (!Array.isArray(events)) return undefined

  return asObjects(events).map((event) => asText(event.message))
}

/** Lambda gets the envelope gzipped, and in base64. */
function decodeLambdaData(data: string): Json {
  try {
    const json = gunzipSync(Buffer.from(data, 'base64'), { maxOutputLength: MAX_RECORD_BYTES })
    return asObject(parseJsonBytes(json.toString('latin1')))
  } catch {
    throw malformed(`awslogs.data is not base64 of gzipped JSON within ${MAX_RECORD_BYTES} bytes`)
  }
}
