// Detector logs, for the command line.

export { DEFAULT_REDACTED } from '../http/message.js'
export { decodeLog, isGzip, utf16Of } from './decode.js'
export { scentFromData } from './formats/scents.js'
export { FORMAT_NAMES, LogReader, type LogRecord, type ReaderOptions } from './reader.js'
export { MAX_RECORD_BYTES } from './splitter.js'
export { zoneOf } from './time.js'
