// The form of a snapshot in a store. It is signed with the store's key, so that checking it takes
// no secret. The file is this JSON, followed by spaces that leave it room to grow:
//
//   {"payload":<snapshot>,"process":<identity>,"key":"<verifier key>","signature":"<Ed25519, hex>"}
//
// The signature covers everything before `,"signature"`.

import { toHex } from '../chain/bytes.js'
import { nodeSuite } from '../chain/node-suite.js'
import { isCount, isText, mapOf } from '../chain/shape.js'
import { type Signer, snapshotMessage } from '../chain/signer.js'
import { parseRecordedKey, type VerifierKey } from '../chain/verifier-key.js'
import { IntegrityError } from '../errors.js'
import { liveness, ownIdentity, type ProcessIdentity } from '../store/files/process-identity.js'
import { isSnapshot, type Snapshot } from './snapshot.js'

/** An instance's file is named after its id. */
export const SNAPSHOT_FILE_NAME: RegExp = /^[0-9a-f]{16}\.json$/
/** A file that has not been written for this long has no running instance. */
export const ABANDONED_MS = 10_000

/** The whole of a file. Its groups are the signed part and the signature. */
const SIGNED_FILE = /^(\{"payload":.*),"signature":"([0-9a-f]{128})"\} *$/s

const isSignedPart = mapOf({
  payload: isSnapshot,
  process: mapOf({
    space: isText,
    pid: isCount,
    started: (value) => value === null || isText(value),
  }),
  key: isText,
})

interface SignedPart {
  payload: Snapshot
  process: ProcessIdentity
  key: string
}

/** A file whose signature is sound. Whether its key is the store's is still to be checked. */
export interface SignedSnapshot {
  snapshot: Snapshot
  key: VerifierKey
  /** Whether its process is known to have ended. Of one in another container, that is not known. */
  hasEnded: boolean
}

/** Returns the content of a snapshot's file, without the spaces after it. */
export function signStoreSnapshot(snapshot: Snapshot, signer: Signer): Buffer {
  const part: SignedPart = { payload: snapshot, process: ownIdentity(), key: signer.key.text }
  const signed = JSON.stringify(part).slice(0, -'}'.length)
  const signature = signer.signSnapshot(Buffer.from(signed))
  return Buffer.from(`${signed},"signature":"${toHex(signature)}"}`)
}

function parseSignedPart(signed: Buffer): SignedPart | undefined {
  try {
    const value: unknown = JSON.parse(`${signed.toString()}}`)
    return isSignedPart(value) ? (value as SignedPart) : undefined
  } catch {
    return undefined
  }
}

/** Throws an IntegrityError unless the file is as the key that it names has signed it. */
export function checkStoreSnapshot(file: Buffer): SignedSnapshot {
  // Latin-1 has one character for each byte, so the signed bytes come back unchanged.
  const [, signedText = '', signature = ''] = SIGNED_FILE.exec(file.toString('latin1')) ?? []
  const signed = Buffer.from(signedText, 'latin1')
  const part = parseSignedPart(signed)
  if (part === undefined) throw new IntegrityError('the file is not a signed snapshot')

  const key = parseRecordedKey(nodeSuite, part.key)
  if (!nodeSuite.verify(key.publicKey, snapshotMessage(signed), Buffer.from(signature, 'hex'))) {
    throw new IntegrityError('the snapshot was changed after it was signed')
  }
  return { snapshot: part.payload, key, hasEnded: liveness(part.process) === 'dead' }
}
