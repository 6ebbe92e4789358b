// The format of ModSecurity 2 and 3, whose audit log is either JSON or in its own native layout.

import type { LogFormat } from '../format.js'
import { isJsonRecord, readJsonRecord } from './modsecurity-json.js'
import { readNativeRecord } from './modsecurity-native.js'
import { hasNativeRecord, NativeSplitter } from './modsecurity-splitter.js'

/** A record is flagged if it has any message. */
export const modsecurity: LogFormat = {
  name: 'modsecurity',
  recognises: isJsonRecord,
  read: readJsonRecord,
  textLayout: {
    recognises: hasNativeRecord,
    createSplitter: () => new NativeSplitter(),
    read: readNativeRecord,
  },
}
