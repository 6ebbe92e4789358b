// The signing key, which signs checkpoints and hands over to its successor. It needs Node.
//
// A key file holds the signer key of Go's sumdb/note, and then one handover for each rotation:
//
//   PRIVATE+KEY+<name>+<key id in hex>+<base64(0x01 || seed)>
//   handover <old verifier key> <new verifier key> <base64 signature>

import { createPrivateKey, createPublicKey, type KeyObject, randomBytes, sign } from 'node:crypto'
import { TracehoundError } from '../errors.js'
import { concatBytes, toBase64, toHex, utf8 } from './bytes.js'
import { followHandovers, formatHandover, handoverMessage, MAX_HANDOVERS } from './handover.js'
import type { TreeHead } from './merkle.js'
import { nodeSuite } from './node-suite.js'
import { ED25519, KEY_NAME, type VerifierKey, verifierKeyOf } from './verifier-key.js'

// An Ed25519 private key is a random seed, from which the public key is derived (RFC 8032).
const SEED_BYTES = 32
const PUBLIC_KEY_BYTES = 32

/** Node cannot import a bare seed. These DER bytes before it make it a PKCS #8 key (RFC 8410). */
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex')

/**
 * Captures the name, the key id, and the base64 of the algorithm byte and the seed. The algorithm
 * byte is 0x01, which is why the base64 begins with `A` and then one of `Q` to `f`.
 */
const SECRET_LINE = /^PRIVATE\+KEY\+([^+]+)\+([0-9a-f]{8})\+(A[Q-Za-f][A-Za-z0-9+/]{42})$/
/** Takes in the white space before it, such as a carriage return or an empty line. */
const LINE_BREAK = /\s*\n/

/** An Ed25519 private key, with the handovers that lead to it from the store's first key. */
export class Signer {
  /** The public half of this key. */
  readonly key: VerifierKey
  /** The verifier keys from the store's first to this one. */
  readonly lineage: string[]
  /** The lines by which each of those keys vouches for the next. */
  readonly handovers: readonly string[]
  private readonly seed: Uint8Array
  private readonly privateKey: KeyObject

  private constructor(name: string, seed: Uint8Array, handovers: string[]) {
    this.seed = seed
    this.privateKey = privateKeyOf(seed)
    this.key = verifierKeyOf(nodeSuite, name, publicKeyOf(this.privateKey))
    this.handovers = handovers

    const keys = handovers.length > 0 ? followHandovers(nodeSuite, handovers) : [this.key]
    this.lineage = keys.map((key) => key.text)
  }

  /** Makes a random key. Its name opens the origin of every checkpoint that it signs. */
  static generate(name = 'tracehound'): Signer {
    if (!KEY_NAME.test(name)) {
      throw new TracehoundError(
        'invalid_option',
        'a key name is up to 128 printable ASCII characters, with no space or plus',
      )
    }
    return new Signer(name, randomBytes(SEED_BYTES), [])
  }

  /** Reads what `secretText` wrote. The text is secret, so an error names only its `source`. */
  static parse(text: string, source: string): Signer {
    const [secretLine = '', ...handovers] = text.trim().split(LINE_BREAK)
    const [, name = '', id, encoded = ''] = SECRET_LINE.exec(secretLine) ?? []
    if (!KEY_NAME.test(name)) throw notASigningKey(source)

    const seed = Buffer.from(encoded, 'base64').subarray(ED25519.length)
    let signer: Signer
    try {
      signer = new Signer(name, seed, handovers)
    } catch (cause) {
      throw notASigningKey(source, cause)
    }

    const idMatches = toHex(signer.key.id) === id
    const handoversLeadHere = signer.lineage.at(-1) === signer.key.text
    if (!idMatches || !handoversLeadHere) throw notASigningKey(source)
    return signer
  }

  /** The content of the key file. Whoever has it can sign for the store. */
  secretText(): string {
    const encoded = toBase64(concatBytes(ED25519, this.seed))
    const secretLine = `PRIVATE+KEY+${this.key.name}+${toHex(this.key.id)}+${encoded}`
    return joinLines([secretLine, ...this.handovers])
  }

  /** Makes a new key of the same name, with a handover in which this key vouches for it. */
  successor(): Signer {
    if (this.handovers.length >= MAX_HANDOVERS) {
      throw new TracehoundError('invalid_input', `a key can be rotated ${MAX_HANDOVERS} times`)
    }

    const next = Signer.generate(this.key.name)
    const signature = this.sign(handoverMessage(this.key.text, next.key.text))
    const handover = formatHandover(this.key.text, next.key.text, signature)
    return new Signer(this.key.name, next.seed, [...this.handovers, handover])
  }

  /** Returns the checkpoint for a log's tree head, in the form that checkpoint.ts describes. */
  signCheckpoint(log: string, head: TreeHead): string {
    const origin = `${this.key.name}/${log}`
    const text = joinLines([origin, String(head.size), toBase64(head.root), ...this.handovers])

    const signature = this.sign(utf8(text))
    const signatureLine = `— ${this.key.name} ${toBase64(concatBytes(this.key.id, signature))}`
    return `${text}\n${signatureLine}\n`
  }

  /** Returns the signature of `snapshotMessage(text)`. */
  signSnapshot(text: Uint8Array): Uint8Array {
    return this.sign(snapshotMessage(text))
  }

  /** Returns the signature of `orderMessage(text)`. */
  signOrder(text: Uint8Array): Uint8Array {
    return this.sign(orderMessage(text))
  }

  private sign(message: Uint8Array): Uint8Array {
    // The algorithm is null because Ed25519 fixes its own hash function.
    return sign(null, message, this.privateKey)
  }
}

/**
 * The bytes that are signed for a snapshot. No checkpoint or handover has this first line, so the
 * signature cannot pass for one of theirs.
 */
export function snapshotMessage(text: Uint8Array): Uint8Array {
  return concatBytes(utf8('tracehound snapshot v1\n'), text)
}

/** The bytes that are signed for an order. Their first line sets them apart, as a snapshot's does. */
export function orderMessage(text: Uint8Array): Uint8Array {
  return concatBytes(utf8('tracehound order v1\n'), text)
}

function privateKeyOf(seed: Uint8Array): KeyObject {
  const key = Buffer.concat([PKCS8_PREFIX, seed])
  return createPrivateKey({ key, format: 'der', type: 'pkcs8' })
}

/** Node exports a public key inside a DER structure, which ends with the key's own bytes. */
function publicKeyOf(privateKey: KeyObject): Uint8Array {
  const der = createPublicKey(privateKey).export({ format: 'der', type: 'spki' })
  return der.subarray(-PUBLIC_KEY_BYTES)
}

/** Ends every line with a newline, the last one included. */
function joinLines(lines: readonly string[]): string {
  return `${lines.join('\n')}\n`
}

function notASigningKey(source: string, cause?: unknown): TracehoundError {
  return new TracehoundError(
    'invalid_option',
    `${source} is not a signing key (PRIVATE+KEY+...); "tracehound key generate" makes one`,
    { cause },
  )
}
