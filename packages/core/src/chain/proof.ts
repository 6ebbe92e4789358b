// Writes and checks proof files, which show that one entry is in a signed log. They follow
// c2sp.org/tlog-proof, and carry the entry itself in the `extra` line:
//
//   c2sp.org/tlog-proof@v1
//   extra <base64 entry>
//   index <the entry's index>
//   <base64 hash>                one line for each hash of the audit path, from the leaf up
//
//   <checkpoint>

import { IntegrityError } from '../errors.js'
import { fromBase64, HASH_BYTES, toBase64 } from './bytes.js'
import { type Checkpoint, checkCheckpoint, parseCheckpoint } from './checkpoint.js'
import { decodeEntry, type Entry, MAX_ENTRY_BYTES } from './entry.js'
import { checkInclusion, leafHash } from './merkle.js'
import type { CryptoSuite } from './suite.js'
import type { VerifierKey } from './verifier-key.js'

/** The first line of a proof file. */
export const PROOF_HEADER = 'c2sp.org/tlog-proof@v1'
const EXTRA_PREFIX = 'extra '
const INDEX_PREFIX = 'index '
/** No leading zero, and at most 15 digits, so that the number is a safe integer. */
const INDEX_LINE = /^index (0|[1-9]\d{0,14})$/

/** Base64 makes the largest entry a third longer, which leaves ample room for the other lines. */
const MAX_PROOF_CHARACTERS = 2 * MAX_ENTRY_BYTES
/** A path has one hash for each level of the tree, and no tree has this many levels. */
const MAX_PATH_HASHES = 64
const LINES_BEFORE_PATH = 3
/** One line more than the longest path is read, so that a longer path is never cut to fit. */
const MAX_LINES_READ = LINES_BEFORE_PATH + MAX_PATH_HASHES + 1

/** Writes the proof for an encoded entry, given its audit path in the checkpoint's tree. */
export function formatProof(
  entry: Uint8Array,
  index: number,
  path: readonly Uint8Array[],
  checkpoint: string,
): string {
  return [
    PROOF_HEADER,
    `${EXTRA_PREFIX}${toBase64(entry)}`,
    `${INDEX_PREFIX}${index}`,
    ...path.map(toBase64),
    '',
    checkpoint,
  ].join('\n')
}

/**
 * Checks that `bytes` are the entry at `index` in the checkpoint's tree, and decodes them. The
 * caller must have checked the checkpoint's signature.
 */
// biome-ignore lint/complexity/useMaxParams: it takes the same five as checkInclusion
export function checkEntry(
  suite: CryptoSuite,
  bytes: Uint8Array,
  index: number,
  path: readonly Uint8Array[],
  checkpoint: Checkpoint,
): Entry {
  const place = { log: checkpoint.log, entry: index }
  if (!checkInclusion(suite, leafHash(suite, bytes), index, path, checkpoint)) {
    throw new IntegrityError('the entry is not in the signed tree', place)
  }

  const entry = decodeEntry(bytes)
  if (entry.index !== index) throw new IntegrityError('the entry gives another index', place)
  return entry
}

/** Checks a whole proof file against the `trusted` keys, and returns what it proves. */
export function checkProof(
  suite: CryptoSuite,
  text: string,
  trusted: readonly VerifierKey[],
): { entry: Entry; checkpoint: Checkpoint } {
  const parts = splitProof(text)

  const checkpoint = parseCheckpoint(parts.checkpoint)
  checkCheckpoint(suite, checkpoint, trusted)

  const path = parts.path.map((line) => fromBase64(line, 'a hash of the path', HASH_BYTES))
  const bytes = fromBase64(parts.entry, 'the extra line')
  const entry = checkEntry(suite, bytes, parts.index, path, checkpoint)
  return { entry, checkpoint }
}

/** The parts of a proof file. The entry and the hashes of the path are still in base64. */
interface ProofParts {
  entry: string
  index: number
  path: string[]
  checkpoint: string
}

function splitProof(text: string): ProofParts {
  if (text.length > MAX_PROOF_CHARACTERS) throw new IntegrityError('the proof is too long')

  const pathEnd = text.indexOf('\n\n')
  const hasCheckpoint = pathEnd !== -1
  const lines = hasCheckpoint ? text.slice(0, pathEnd).split('\n', MAX_LINES_READ) : []
  const [header, extraLine = '', indexLine = '', ...path] = lines

  if (header !== PROOF_HEADER) {
    throw new IntegrityError(`the proof does not begin with ${PROOF_HEADER}, or has no checkpoint`)
  }
  if (!extraLine.startsWith(EXTRA_PREFIX)) throw new IntegrityError('the proof has no extra line')
  if (!INDEX_LINE.test(indexLine)) throw new IntegrityError('the proof has no index line')

  return {
    entry: extraLine.slice(EXTRA_PREFIX.length),
    index: Number(indexLine.slice(INDEX_PREFIX.length)),
    path,
    checkpoint: text.slice(pathEnd + '\n\n'.length),
  }
}
