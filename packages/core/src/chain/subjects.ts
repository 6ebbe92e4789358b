// Says which evidence an entry of the custody trail is about.

import type { Entry, LogRanges } from './entry.js'
import type { LogState } from './state-shape.js'

/** A subject needs no more detail than this in one vault file. Too much only keeps a note longer. */
export const MAX_SUBJECT_RANGES = 32

/** Release 0.1.0 named only the serials of an access. They lie in files that had begun by then. */
interface EarlierCaptures {
  log: string
  firstSerial: number
  time: number
}

/** Evidence whose custody an entry is part of. It may cover more than the entry is about. */
export type Subject = LogRanges | EarlierCaptures

/** `log` is the id of the log that has the entry. */
export function subjectsOf(log: string, entry: Entry): Subject[] {
  switch (entry.type) {
    case 'hold':
    case 'release':
      return [{ log, file: entry.file, ranges: entry.ranges }]
    case 'reveal':
    case 'export':
      return entry.targets.flatMap(({ log, serials, files }): Subject[] => {
        if (files === undefined) return [{ log, firstSerial: serials[0] ?? 0, time: entry.time }]
        return files.map((ranges) => ({ log, ...ranges }))
      })
    case 'note':
      return [...(entry.about ?? [])]
    default:
      return []
  }
}

/** Where the subject lies. `state` is that of its log, if that can be had. */
export function placesOf(subject: Subject, state: LogState | undefined): LogRanges[] {
  if ('file' in subject) return [subject]

  const { log, firstSerial, time } = subject
  const files = state?.vault.filter(
    (file) => file.serialEnd > firstSerial && file.firstTime <= time,
  )
  return (files ?? []).map(({ id, bytes }) => ({ log, file: id, ranges: [0, bytes] }))
}
