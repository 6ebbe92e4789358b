// Proves the logs of a case file: each checkpoint against its key, each entry against its
// checkpoint, and each record against the hash in its entry.

import {
  atPlace,
  bytesEqual,
  type Checkpoint,
  type CryptoSuite,
  cell,
  checkCheckpoint,
  checkEntry,
  decodeNote,
  type Entry,
  fromBase64,
  HASH_BYTES,
  hasBlock,
  IntegrityError,
  type Note,
  parseCheckpoint,
  parseRecordedKey,
  type VerifierKey,
} from '@tracehound/core/format'
import type { CaseEntry, CaseLog, CaseRecord } from './content.js'

/** An entry that a signed checkpoint covers. */
export interface ProvenEntry {
  log: string
  origin: string
  entry: Entry
  /** The records that the file holds, by their position in the entry's block. */
  records: Map<number, Uint8Array>
}

/** The proven entries of all of a file's logs. */
export class ProvenEntries {
  /** In the file's order: log by log, and by index within a log. */
  readonly all: readonly ProvenEntry[]
  private readonly byPlace: Map<string, ProvenEntry>
  /** By the place of a note, the last note that replaces it. */
  private readonly replacements = new Map<string, ProvenEntry>()

  constructor(all: readonly ProvenEntry[]) {
    this.all = all
    this.byPlace = new Map(all.map((proven) => [`${proven.log} ${proven.entry.index}`, proven]))
    for (const proven of all) {
      const { log, entry } = proven
      if (entry.type !== 'note' || entry.replaces === undefined) continue
      this.replacements.set(`${log} ${entry.replaces}`, proven)
    }
  }

  find(log: string, index: number): ProvenEntry | undefined {
    return this.byPlace.get(`${log} ${index}`)
  }

  /** An entry that a command wrote points to a `note` entry, which says who ran it and why. */
  noteEntryOf({ log, entry }: ProvenEntry): ProvenEntry | undefined {
    if (!('note' in entry) || entry.note === undefined) return undefined
    return this.find(log, entry.note)
  }

  /** The entry's note, or its newest replacement. Undefined if the file does not hold that. */
  noteOf(proven: ProvenEntry): Note | undefined {
    const { log, entry } = proven
    if (!('note' in entry) || entry.note === undefined) return undefined
    const newest = this.replacements.get(`${log} ${entry.note}`) ?? this.find(log, entry.note)
    const record = newest?.records.get(0)
    return record && decodeNote(record)
  }

  /** Whether the entry comes from an order that no key with authority signed. */
  isUnsigned(proven: ProvenEntry): boolean {
    const note = this.noteEntryOf(proven)?.entry
    return note?.type === 'note' && note.unsigned === true
  }
}

/** Checks a log's checkpoint against the key beside it, and then against any trusted keys. */
export function proveCheckpoint(
  suite: CryptoSuite,
  [text, namedKey]: CaseLog,
  trusted: readonly VerifierKey[],
): Checkpoint {
  const checkpoint = parseCheckpoint(text)
  const [firstKey] = checkCheckpoint(suite, checkpoint, [parseRecordedKey(suite, namedKey)])

  // The export's digest does not cover the key or the signature lines. Only one form of each is
  // accepted, so that neither can be changed or added to.
  const namesFirstKey = firstKey?.text === namedKey
  const hasExtraSignatures = checkpoint.signatures.length > 1
  if (!namesFirstKey || hasExtraSignatures) {
    throw new IntegrityError('the checkpoint is not as its log wrote it', { log: checkpoint.log })
  }

  if (trusted.length > 0) checkCheckpoint(suite, checkpoint, trusted)
  return checkpoint
}

function proveRecords(
  suite: CryptoSuite,
  entry: Entry,
  records: readonly CaseRecord[],
): Map<number, Uint8Array> {
  const proven = new Map<number, Uint8Array>()
  for (const [position, base64] of records) {
    const record = fromBase64(base64, 'a record')
    const isRepeat = proven.has(position)
    const matchesChain =
      hasBlock(entry) && bytesEqual(suite.sha256(record), cell(entry.block.hashes, position))
    if (isRepeat || !matchesChain) {
      throw new IntegrityError('a record does not match its hash in the chain')
    }
    proven.set(position, record)
  }
  return proven
}

function proveEntry(suite: CryptoSuite, checkpoint: Checkpoint, given: CaseEntry): ProvenEntry {
  const [index, base64, path, records] = given
  const bytes = fromBase64(base64, 'the entry')
  const hashes = path.map((hash) => fromBase64(hash, 'a hash', HASH_BYTES))
  const entry = checkEntry(suite, bytes, index, hashes, checkpoint)
  return {
    log: checkpoint.log,
    origin: checkpoint.origin,
    entry,
    records: proveRecords(suite, entry, records),
  }
}

/** Proves one log's entries. Their indexes must rise, so that none can be listed twice. */
export function proveLog(
  suite: CryptoSuite,
  checkpoint: Checkpoint,
  [, , entries]: CaseLog,
): ProvenEntry[] {
  const proven: ProvenEntry[] = []
  let previousIndex = -1
  for (const given of entries) {
    const [index] = given
    const place = { log: checkpoint.log, entry: index }
    if (index <= previousIndex) throw new IntegrityError('the entries are out of order', place)

    proven.push(atPlace(place, () => proveEntry(suite, checkpoint, given)))
    previousIndex = index
  }
  return proven
}
