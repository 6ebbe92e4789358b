// The ways in which a JSON log reaches `import`.

import { gzipSync } from 'node:zlib'

const lines = (records, end = '\n') =>
  records.map((record) => JSON.stringify(record) + end).join('')
const envelope = (records) =>
  JSON.stringify({
    messageType: 'DATA_MESSAGE',
    logEvents: records.map((record) => ({ message: JSON.stringify(record) })),
  })

export const SAVED_FORMS = {
  lines,
  'no last newline': (records) => lines(records).trimEnd(),
  'CRLF and blank lines': (records) => lines(records, '\r\n\r\n'),
  array: (records) => JSON.stringify(records),
  'pretty array': (records) => JSON.stringify(records, null, 2),
  pretty: (records) => records.map((record) => JSON.stringify(record, null, '\t')).join('\n'),
  concatenated: (records) => lines(records, ''),
  'byte-order mark': (records) => `\ufeff${lines(records)}`,
  'UTF-16LE': (records) => Buffer.from(`\ufeff${lines(records, '\r\n')}`, 'utf16le'),
  'UTF-16BE': (records) => Buffer.from(`\ufeff${lines(records)}`, 'utf16le').swap16(),
  'escaped to ASCII': (records) =>
    lines(records).replace(
      /[\x80-\uffff]/g,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
    ),
  'syslog prefix': (records) =>
    records
      .map((record) => `<134>Dec 21 03:09:25 gate waf[411]: ${JSON.stringify(record)}\n`)
      .join(''),
  'gzip in two members': (records) =>
    Buffer.concat([gzipSync(lines(records.slice(0, 1))), gzipSync(lines(records.slice(1)))]),
  'CloudWatch through Firehose': (records) =>
    gzipSync(
      gzipSync(
        `{"messageType":"CONTROL_MESSAGE","logEvents":[{"message":"hello"}]}${envelope(records)}`,
      ),
    ),
  'CloudWatch in Lambda': (records) =>
    JSON.stringify({ awslogs: { data: gzipSync(envelope(records)).toString('base64') } }),
}
