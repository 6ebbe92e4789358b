// Tells from the start of a file whether its records are JSON, or in some format's text layout.

import type { LogFormat, TextLayout } from './format.js'
import { FORMATS } from './formats/list.js'
import { JsonSplitter } from './json-splitter.js'
import type { Flow, Splitter } from './splitter.js'

/** Only this much of a file is looked at. */
const MAX_EXAMINED_CHARACTERS = 1024 * 1024
/** A file that has shown no text layout after this much is read as JSON. */
const MAX_UNDECIDED_CHARACTERS = 4096

/** A `{`, after nothing but white space, an array's `[`, or the NULs that copy-truncate leaves. */
const STARTS_WITH_OBJECT = /^[\s[\0]*\{/
/** A complete line with a `{` in it, such as a JSON record after a syslog prefix. */
const LINE_WITH_OBJECT = /\{.*\n/

/** A format that has a text layout. */
export type TextFormat = LogFormat & { textLayout: TextLayout }

/** How one file is cut into records. */
export interface Layout {
  splitter: Splitter
  /** The format of all the file's records. Undefined for JSON, where each record shows its own. */
  textFormat: TextFormat | undefined
}

/** Returns undefined if more of the file is needed in order to tell. */
export function detectLayout(text: string, flow: Flow): Layout | undefined {
  const start = text.slice(0, MAX_EXAMINED_CHARACTERS)
  if (STARTS_WITH_OBJECT.test(start)) return jsonLayout()

  const textFormat = FORMATS.filter(hasTextLayout).find(({ textLayout }) =>
    textLayout.recognises(start),
  )
  if (textFormat) return { splitter: textFormat.textLayout.createSplitter(), textFormat }

  const hasSeenEnough = flow === 'end' || start.length > MAX_UNDECIDED_CHARACTERS
  if (hasSeenEnough || LINE_WITH_OBJECT.test(start)) return jsonLayout()
  return undefined
}

function jsonLayout(): Layout {
  return { splitter: new JsonSplitter(), textFormat: undefined }
}

function hasTextLayout(format: LogFormat): format is TextFormat {
  return format.textLayout !== undefined
}
