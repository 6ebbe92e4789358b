// The entry point `tracehound/verify`, which checks checkpoints and proofs with only a public key.
// It imports nothing from Node, so it also runs in browsers.

import { cell, toHex } from './chain/bytes.js'
import { type Checkpoint, checkCheckpoint, parseCheckpoint } from './chain/checkpoint.js'
import type { Entry } from './chain/entry.js'
import { checkConsistency, checkInclusion } from './chain/merkle.js'
import { nobleSuite } from './chain/noble-suite.js'
import { checkProof } from './chain/proof.js'
import { evidencePosition, signatureOf, traceNameAt, traceNameOf } from './chain/rows.js'
import { parseVerifierKey, type VerifierKey } from './chain/verifier-key.js'
import { IntegrityError } from './errors.js'

export { IntegrityError, TracehoundError } from './errors.js'

/** The size and the root of a log's Merkle tree (RFC 6962), which together fix all its entries. */
export interface TreeHead {
  /** The number of entries in the log. */
  size: number
  /** The 32-byte SHA-256 Merkle root over those entries. */
  root: Uint8Array
}

/** What a checkpoint says, once its signature has been checked. */
export interface VerifiedCheckpoint extends TreeHead {
  /** The name of the log: the signing key's name, a slash, and the log's id. */
  origin: string
}

/** What a proof shows: that one entry is in a signed log, and what that entry commits to. */
export interface VerifiedProof {
  /** The checkpoint whose tree has the entry. */
  checkpoint: VerifiedCheckpoint
  /** The entry's position in the log, from 0. */
  index: number
  /** When the entry was written, by the writer's clock, in milliseconds since the Unix epoch. */
  time: number
  /** The entry's type, such as `capture` or `sighting`. */
  type: string
  /**
   * The signatures of the evidence that a capture entry commits to. A signature is a content id:
   * the category, a colon, and the SHA-256 of the evidence in hex. Other entries have none.
   */
  signatures: string[]
  /**
   * Whether a capture or sighting entry lists this trace id. An entry lists a trace by the first
   * 8 bytes of the SHA-256 of its id. For other entries, the answer is always false.
   */
  hasTraceId(traceId: string): boolean
  /** Whether a capture entry commits to exactly these bytes. For other entries, it is false. */
  hasEvidence(bytes: Uint8Array): boolean
}

/**
 * Checks the signature of a checkpoint, and returns the tree head that it signs.
 *
 * @param note - One checkpoint, with its final newline, as `th.auditChain.checkpoint` gives it.
 * @param verifierKey - The public key that you trust, as `tracehound key` prints it. If the key
 *   has been rotated, any key that the checkpoint's handovers lead through will do.
 * @throws `IntegrityError` if the checkpoint is malformed, or its signature is wrong.
 * @throws `TracehoundError` with the code `unknown_key` if an unrelated key signed it, or with the
 *   code `invalid_input` if `verifierKey` is malformed.
 *
 * @example
 * ```ts
 * import { mkdtempSync } from 'node:fs'
 * import { tmpdir } from 'node:os'
 * import { join } from 'node:path'
 * import { createTracehound } from 'tracehound'
 * import { verifyCheckpoint } from 'tracehound/verify'
 *
 * // The application keeps a flagged request, and signs a checkpoint that covers it.
 * const th = createTracehound({ store: { dir: mkdtempSync(join(tmpdir(), 'evidence-')) } })
 * th.agent.intercept({
 *   id: 'request-1',
 *   timestamp: Date.now(),
 *   source: { ip: '203.0.113.7' },
 *   payload: { user: "' or 1=1 --" },
 *   threat: { category: 'injection', severity: 'high' },
 * })
 * await th.flush()
 * const { checkpoint, verifierKey } = th.auditChain
 * th.shutdown()
 * if (!checkpoint || !verifierKey) throw new Error('nothing has been committed')
 *
 * // An auditor needs only those two strings, and should get the key by a way that they trust.
 * const head = verifyCheckpoint(checkpoint, verifierKey)
 * console.log(`${head.origin} has ${head.size} entries`)
 * ```
 */
export function verifyCheckpoint(note: string, verifierKey: string): VerifiedCheckpoint {
  const checkpoint = parseCheckpoint(note)
  checkCheckpoint(nobleSuite, checkpoint, trustOnly(verifierKey))
  return verifiedPartOf(checkpoint)
}

/**
 * Checks that the entry in a proof is part of a log that the key signed. One entry can cover many
 * requests, so ask the result's `hasTraceId` or `hasEvidence` whether it covers the one you mean.
 *
 * @param proof - One proof, as `tracehound prove` prints it.
 * @param verifierKey - The public key that you trust, as for `verifyCheckpoint`.
 * @throws `IntegrityError` if the proof is malformed, or does not hold.
 * @throws `TracehoundError` with the code `unknown_key` if an unrelated key signed it, or with the
 *   code `invalid_input` if `verifierKey` is malformed.
 */
export function verifyProof(proof: string, verifierKey: string): VerifiedProof {
  const { entry, checkpoint } = checkProof(nobleSuite, proof, trustOnly(verifierKey))
  const traceNames = hexTraceNamesOf(entry)
  const evidenceHashes = hexEvidenceHashesOf(entry)

  return {
    checkpoint: verifiedPartOf(checkpoint),
    index: entry.index,
    time: entry.time,
    type: entry.type,
    signatures: signaturesOf(entry),
    hasTraceId: (traceId) => traceNames.includes(toHex(traceNameOf(nobleSuite, traceId))),
    hasEvidence: (bytes) => evidenceHashes.includes(toHex(nobleSuite.sha256(bytes))),
  }
}

/**
 * Checks an RFC 6962 inclusion proof. It checks no signature, so take `head` from
 * `verifyCheckpoint`.
 *
 * @param leafHash - The SHA-256 of a zero byte and then the entry's stored bytes.
 * @param index - The entry's position in the log, from 0.
 * @param path - The audit path, from the leaf up.
 * @param head - The tree that should have the leaf.
 * @throws `IntegrityError` unless the leaf is at that position in the tree.
 */
export function verifyInclusion(
  leafHash: Uint8Array,
  index: number,
  path: readonly Uint8Array[],
  head: TreeHead,
): void {
  if (!checkInclusion(nobleSuite, leafHash, index, path, head)) {
    throw new IntegrityError('the leaf is not in the tree')
  }
}

/**
 * Checks an RFC 6962 consistency proof, which shows that a log has only grown between two
 * checkpoints. It checks no signature, so take both tree heads from `verifyCheckpoint`.
 *
 * @param old - The earlier tree, which must have at least one entry.
 * @param path - The hashes of the proof. There are none if the trees have the same size.
 * @param head - The later tree.
 * @throws `IntegrityError` unless the later tree begins with all the entries of the earlier one.
 */
export function verifyConsistency(
  old: TreeHead,
  path: readonly Uint8Array[],
  head: TreeHead,
): void {
  if (!checkConsistency(nobleSuite, old, path, head)) {
    throw new IntegrityError('the later tree does not extend the earlier one')
  }
}

/** A key that was read from a file or a command's output ends with a newline, so it is trimmed. */
function trustOnly(verifierKey: string): VerifierKey[] {
  return [parseVerifierKey(nobleSuite, verifierKey.trim())]
}

function verifiedPartOf({ origin, size, root }: Checkpoint): VerifiedCheckpoint {
  return { origin, size, root }
}

function signaturesOf(entry: Entry): string[] {
  if (entry.type !== 'capture') return []
  return entry.serials.map((_, row) => signatureOf(entry, row))
}

function hexEvidenceHashesOf(entry: Entry): string[] {
  if (entry.type !== 'capture') return []
  return entry.serials.map((_, row) => {
    const hash = cell(entry.block.hashes, evidencePosition(entry, row))
    return toHex(hash)
  })
}

function hexTraceNamesOf(entry: Entry): string[] {
  if (entry.type !== 'capture' && entry.type !== 'sighting') return []
  return entry.serials.map((_, row) => toHex(traceNameAt(entry, row)))
}
