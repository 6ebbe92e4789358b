// The signing key. Its text is the signer key of Go's sumdb/note, then the handovers that lead to it.

import { createPrivateKey, createPublicKey, type KeyObject, randomBytes, sign } from 'node:crypto'
import { TracehoundError } from '../errors.js'
import { concatBytes, toBase64, toHex, utf8 } from './bytes.js'
import { followHandovers, handoverMessage, MAX_HANDOVERS } from './checkpoint.js'
import type { TreeHead } from './merkle.js'
import { nodeSuite } from './node-suite.js'
import { ED25519, KEY_NAME, type VerifierKey, verifierKeyOf } from './verifier-key.js'

const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex')

export class Signer {
  readonly key: VerifierKey
  /** The verifier keys from the store's first to this one. */
  readonly lineage: string[]
  private readonly handovers: string[]
  private readonly seed: Uint8Array
  private readonly privateKey: KeyObject

  private constructor(name: string, seed: Uint8Array, handovers: string[]) {
    this.seed = seed
    this.privateKey = createPrivateKey({
      key: Buffer.concat([PKCS8_PREFIX, seed]),
      format: 'der',
      type: 'pkcs8',
    })
    const publicKey = createPublicKey(this.privateKey)
      .export({ format: 'der', type: 'spki' })
      .subarray(-32)
    this.key = verifierKeyOf(nodeSuite, name, publicKey)
    this.handovers = handovers
    this.lineage =
      handovers.length > 0
        ? followHandovers(nodeSuite, handovers).map((key) => key.text)
        : [this.key.text]
  }

  static generate(name = 'tracehound'): Signer {
    if (!KEY_NAME.test(name))
      throw new TracehoundError(
        'invalid_option',
        'a key name is up to 128 printable ASCII characters, with no space or plus',
      )
    return new Signer(name, randomBytes(32), [])
  }

  /** `source` names where the text came from, for the error. */
  static parse(text: string, source: string): Signer {
    const [first = '', ...handovers] = text.trim().split(/\s*\n/)
    const [, name = '', id, seed = ''] =
      /^PRIVATE\+KEY\+([^+]+)\+([0-9a-f]{8})\+(A[Q-Za-f][A-Za-z0-9+/]{42})$/.exec(first) ?? []
    const invalid = (cause?: unknown): Error =>
      new TracehoundError(
        'invalid_option',
        `${source} is not a signing key (PRIVATE+KEY+...); "tracehound key generate" makes one`,
        { cause },
      )
    if (!KEY_NAME.test(name)) throw invalid()
    let signer: Signer
    try {
      signer = new Signer(name, Buffer.from(seed, 'base64').subarray(1), handovers)
    } catch (cause) {
      throw invalid(cause)
    }
    if (toHex(signer.key.id) !== id || signer.lineage.at(-1) !== signer.key.text) throw invalid()
    return signer
  }

  secretText(): string {
    const secret = `PRIVATE+KEY+${this.key.name}+${toHex(this.key.id)}+${toBase64(concatBytes(ED25519, this.seed))}`
    return `${[secret, ...this.handovers].join('\n')}\n`
  }

  /** A new key of the same name, vouched for by this one. */
  successor(): Signer {
    if (this.handovers.length >= MAX_HANDOVERS)
      throw new TracehoundError('invalid_input', `a key can be rotated ${MAX_HANDOVERS} times`)
    const next = Signer.generate(this.key.name)
    const signature = toBase64(
      sign(null, handoverMessage(this.key.text, next.key.text), this.privateKey),
    )
    return new Signer(this.key.name, next.seed, [
      ...this.handovers,
      `handover ${this.key.text} ${next.key.text} ${signature}`,
    ])
  }

  signCheckpoint(log: string, head: TreeHead): string {
    const text = `${[`${this.key.name}/${log}`, head.size, toBase64(head.root), ...this.handovers].join('\n')}\n`
    return `${text}\n— ${this.key.name} ${toBase64(concatBytes(this.key.id, sign(null, utf8(text), this.privateKey)))}\n`
  }
}
