// `@tracehound/adapters/logs`: reads detectors' logs into scents, for the command line.
//
// A log goes through four steps:
//   1. decode.ts undoes gzip and UTF-16.
//   2. A splitter (splitter.ts) cuts the text into records.
//   3. A format (format.ts) reads one record into a finding.
//   4. finding-scent.ts turns the finding into a scent.
// reader.ts runs steps 2 to 4. To add a format, see formats/list.ts.

export { DEFAULT_REDACTED } from '../http/message.js'
export { decodeLog, isGzip, utf16Of } from './decode.js'
export { FORMAT_NAMES } from './formats/list.js'
export { scentFromData } from './formats/scents.js'
export { LogReader, type LogRecord } from './reader.js'
export type { ReaderOptions } from './record-translator.js'
export { MAX_RECORD_BYTES } from './splitter.js'
export { zoneOf } from './time.js'
