// Proof files of c2sp.org/tlog-proof, whose `extra` line is the entry.

import { IntegrityError } from '../errors.js'
import { fromBase64, HASH_BYTES, toBase64 } from './bytes.js'
import { type Checkpoint, checkCheckpoint, parseCheckpoint } from './checkpoint.js'
import { decodeEntry, type Entry, MAX_ENTRY_BYTES } from './entry.js'
import { checkInclusion, leafHash } from './merkle.js'
import type { CryptoSuite } from './suite.js'
import type { VerifierKey } from './verifier-key.js'

export const PROOF_HEADER = 'c2sp.org/tlog-proof@v1'
const MAX_PROOF_CHARACTERS = 2 * MAX_ENTRY_BYTES
const MAX_PATH_HASHES = 64

export function formatProof(
  entry: Uint8Array,
  index: number,
  path: readonly Uint8Array[],
  checkpoint: string,
): string {
  return [
    PROOF_HEADER,
    `extra ${toBase64(entry)}`,
    `index ${index}`,
    ...path.map(toBase64),
    '',
    checkpoint,
  ].join('\n')
}

/** Checks that `bytes` are the entry at `index` under a checkpoint that the caller has checked. */
export function checkEntry(
  suite: CryptoSuite,
  bytes: Uint8Array,
  index: number,
  path: readonly Uint8Array[],
  checkpoint: Checkpoint,
): Entry {
  const place = { log: checkpoint.log, entry: index }
  if (!checkInclusion(suite, leafHash(suite, bytes), index, path, checkpoint))
    throw new IntegrityError('the entry is not in the signed tree', place)
  const entry = decodeEntry(bytes)
  if (entry.index !== index) throw new IntegrityError('the entry gives another index', place)
  return entry
}

export function checkProof(
  suite: CryptoSuite,
  text: string,
  trusted: readonly VerifierKey[],
): { entry: Entry; checkpoint: Checkpoint } {
  if (text.length > MAX_PROOF_CHARACTERS) throw new IntegrityError('the proof is too long')
  const split = text.indexOf('\n\n')
  const [header, extra = '', index = '', ...path] = text
    .slice(0, Math.max(0, split))
    .split('\n', MAX_PATH_HASHES + 4)
  if (header !== PROOF_HEADER)
    throw new IntegrityError(`the proof does not begin with ${PROOF_HEADER}, or has no checkpoint`)
  if (!extra.startsWith('extra ')) throw new IntegrityError('the proof has no extra line')
  if (!/^index (0|[1-9]\d{0,14})$/.test(index))
    throw new IntegrityError('the proof has no index line')
  const checkpoint = parseCheckpoint(text.slice(split + 2))
  checkCheckpoint(suite, checkpoint, trusted)
  const hashes = path.map((line) => fromBase64(line, 'a hash of the path', HASH_BYTES))
  return {
    entry: checkEntry(
      suite,
      fromBase64(extra.slice(6), 'the extra line'),
      Number(index.slice(6)),
      hashes,
      checkpoint,
    ),
    checkpoint,
  }
}
