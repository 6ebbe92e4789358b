// A case file's data, and its check. The page and `tracehound verify` run this same code.
// Nothing in the result comes from the file unless a signed checkpoint covers it.

import {
  type Analysis,
  atPlace,
  type BlockEntry,
  bytesEqual,
  type Checkpoint,
  type Context,
  type CryptoSuite,
  cell,
  checkCheckpoint,
  checkEntry,
  decodeAnalysis,
  decodeContext,
  decodeGapSource,
  decodeNote,
  type Entry,
  type EntryOf,
  fromBase64,
  type GapSource,
  HASH_BYTES,
  hasBlock,
  IntegrityError,
  isCount,
  isText,
  listOf,
  type Note,
  parseCheckpoint,
  parseRecordedKey,
  recordOffsets,
  runsInclude,
  toHex,
  utf8,
  type VerifierKey,
} from '@tracehound/core/format'

/** Lists and no maps, so that there is no room for a field that nothing checks. Bytes are base64. */
export type CaseEntry = [
  index: number,
  bytes: string,
  path: string[],
  records: [position: number, bytes: string][],
]
type CaseLog = [checkpoint: string, key: string, entries: CaseEntry[]]
/** `seal` is the export entry that commits to all the rest; `page` is the hash of the HTML around the data. */
export type CaseData = [
  version: 1,
  page: string,
  seal: [log: number, index: number] | [],
  logs: CaseLog[],
]

interface Step {
  origin: string
  entry: Entry
  note: Note | undefined
}

export interface CaseItem {
  origin: string
  entry: EntryOf<'capture'>
  signature: string
  size: number
  /** Undefined if it was removed before the export. */
  context: Context | undefined
  evidence: Uint8Array | undefined
  analysis: Analysis | undefined
  sightings: Context[]
  custody: Step[]
}

export interface Case {
  checkpoints: Checkpoint[]
  keys: string[]
  entries: number
  items: CaseItem[]
  gaps: { entry: EntryOf<'gap'>; sources: GapSource[] }[]
  sealedBy: EntryOf<'reveal' | 'export'> | undefined
  sealNote: Note | undefined
}

const tuple =
  (...shapes: ((value: unknown) => boolean)[]) =>
  (value: unknown): boolean =>
    Array.isArray(value) &&
    value.length === shapes.length &&
    shapes.every((shape, at) => shape(value[at]))
const isData = tuple(
  (version) => version === 1,
  isText,
  (seal) => tuple()(seal) || tuple(isCount, isCount)(seal),
  listOf(
    tuple(
      isText,
      isText,
      listOf(tuple(isCount, isText, listOf(isText), listOf(tuple(isCount, isText)))),
    ),
  ),
)

export type Manifest = [log: string, index: number, positions: number[]][]

/** What an export entry commits to: the page, and which entries and records the file holds. */
export function digestOf(suite: CryptoSuite, page: string, manifest: Manifest): Uint8Array {
  return suite.sha256(utf8([page, ...manifest.map((line) => line.join(' ')).sort()].join('\n')))
}

export function parseCase(json: string): CaseData {
  try {
    const data: unknown = JSON.parse(json)
    if (isData(data) && JSON.stringify(data).replaceAll('<', '\\u003c') === json)
      return data as CaseData
  } catch {
    // Reported below.
  }
  throw new IntegrityError("the case file's data is malformed")
}

interface Proven {
  log: string
  origin: string
  entry: Entry
  records: Map<number, Uint8Array>
}

function checkLog(suite: CryptoSuite, checkpoint: Checkpoint, entries: CaseEntry[]): Proven[] {
  const { log, origin } = checkpoint
  return entries.map(([index, bytes, path, records], at) =>
    atPlace({ log, entry: index }, () => {
      if (index <= (entries[at - 1]?.[0] ?? -1))
        throw new IntegrityError('the entries are out of order')
      const entry = checkEntry(
        suite,
        fromBase64(bytes, 'the entry'),
        index,
        path.map((hash) => fromBase64(hash, 'a hash', HASH_BYTES)),
        checkpoint,
      )
      const proven = new Map<number, Uint8Array>()
      for (const [position, text] of records) {
        const record = fromBase64(text, 'a record')
        if (
          proven.has(position) ||
          !hasBlock(entry) ||
          !bytesEqual(suite.sha256(record), cell(entry.block.hashes, position))
        )
          throw new IntegrityError('a record does not match its hash in the chain')
        proven.set(position, record)
      }
      return { log, origin, entry, records: proven }
    }),
  )
}

function assemble(
  proven: Proven[],
  seal: EntryOf<'reveal' | 'export'> | undefined,
  noteOf: (of: Proven) => Note | undefined,
): Pick<Case, 'items' | 'gaps'> {
  const byLog = new Map<string, Map<number, CaseItem & { offset: number }>>()
  const gaps: Case['gaps'] = []
  for (const { log, origin, entry, records } of proven) {
    const items = byLog.get(log) ?? new Map()
    byLog.set(log, items)
    if (entry.type === 'gap')
      gaps.push({ entry, sources: [...records.values()].map(decodeGapSource) })
    if (entry.type === 'sighting')
      for (const [row, record] of records)
        items.get(entry.serials[row])?.sightings.push(decodeContext(record))
    if (entry.type === 'analysis')
      for (const [row, record] of records)
        Object.assign(items.get(entry.serials[row]) ?? {}, { analysis: decodeAnalysis(record) })
    if (entry.type !== 'capture') continue
    const offsets = recordOffsets((entry as BlockEntry).block)
    const exported = seal?.targets.find((target) => target.log === log)?.serials ?? []
    for (const [row, serial] of entry.serials.entries()) {
      const [context, position] = [records.get(row), entry.serials.length + row]
      if (context === undefined && !runsInclude(exported, serial)) continue
      const signature = `${entry.category}:${toHex(cell(entry.block.hashes, position))}`
      items.set(serial, {
        origin,
        entry,
        signature,
        size: entry.block.sizes[position],
        context: context && decodeContext(context),
        evidence: records.get(position),
        analysis: undefined,
        sightings: [],
        custody: [{ origin, entry, note: undefined }],
        offset: offsets[row],
      })
    }
  }
  for (const each of proven) {
    const { log, origin, entry } = each
    const add = (
      inLog: string,
      touches: (serial: number, item: CaseItem & { offset: number }) => boolean,
    ): void => {
      const step = { origin, entry, note: noteOf(each) }
      for (const [serial, item] of byLog.get(inLog) ?? [])
        if (touches(serial, item)) item.custody.push(step)
    }
    if (entry.type === 'evict' || entry.type === 'expire') {
      // These are as many as the captures, so each looks up its own few and does not pass over all.
      for (let at = 0; at < entry.serials.length; at += 2)
        for (let step = 0; step < (entry.serials[at + 1] as number); step++)
          byLog
            .get(log)
            ?.get((entry.serials[at] as number) + step)
            ?.custody.push({ origin, entry, note: undefined })
    } else if (entry.type === 'reveal' || entry.type === 'export')
      for (const target of entry.targets)
        add(target.log, (serial) => runsInclude(target.serials, serial))
    else if (entry.type === 'drop') add(log, (_, item) => item.entry.file === entry.file)
    else if (entry.type === 'erase' || entry.type === 'hold' || entry.type === 'release')
      add(
        log,
        (_, item) => item.entry.file === entry.file && runsInclude(entry.ranges, item.offset),
      )
  }
  return { items: [...byLog.values()].flatMap((items) => [...items.values()]), gaps }
}

/** With no trusted keys, the file is checked against the keys that it names. Throws at the first fault. */
export function checkCase(
  suite: CryptoSuite,
  [, page, [sealLog, sealIndex], logs]: CaseData,
  trusted: readonly VerifierKey[],
): Case {
  const checkpoints = logs.map(([text, key]) => {
    const checkpoint = parseCheckpoint(text)
    if (
      checkCheckpoint(suite, checkpoint, [parseRecordedKey(suite, key)])[0]?.text !== key ||
      checkpoint.signatures.length > 1
    )
      throw new IntegrityError('the checkpoint is not as its log wrote it', { log: checkpoint.log })
    if (trusted.length > 0) checkCheckpoint(suite, checkpoint, trusted)
    return checkpoint
  })
  if (
    logs.length === 0 ||
    logs.some(([, , entries]) => entries.length === 0) ||
    new Set(checkpoints.map(({ log }) => log)).size < logs.length
  )
    throw new IntegrityError('the case file lists a log twice, or one with no entries')
  const proven = logs.flatMap(([, , entries], at) =>
    checkLog(suite, checkpoints[at] as Checkpoint, entries),
  )
  const byPlace = new Map(proven.map((each) => [`${each.log} ${each.entry.index}`, each]))
  const noteEntry = ({ log, entry }: Proven): Proven | undefined =>
    'note' in entry ? byPlace.get(`${log} ${entry.note}`) : undefined
  const noteOf = (of: Proven): Note | undefined => {
    const record = noteEntry(of)?.records.get(0)
    return record && decodeNote(record)
  }
  const seal =
    sealLog === undefined ? undefined : byPlace.get(`${checkpoints[sealLog]?.log} ${sealIndex}`)
  const sealedBy = seal?.entry.type === 'export' ? seal.entry : undefined
  if (sealLog !== undefined) {
    const manifest: Manifest = proven
      .filter((each) => each !== seal && each !== (seal && noteEntry(seal)))
      .map(({ log, entry, records }) => [log, entry.index, [...records.keys()]])
    if (!sealedBy?.digest || !bytesEqual(sealedBy.digest, digestOf(suite, page, manifest)))
      throw new IntegrityError('the content is not what the chain records for this export')
  }
  return {
    checkpoints,
    keys: [...new Set(logs.map(([, key]) => key))],
    entries: proven.length,
    sealedBy,
    sealNote: seal && noteOf(seal),
    ...assemble(proven, sealedBy, noteOf),
  }
}
