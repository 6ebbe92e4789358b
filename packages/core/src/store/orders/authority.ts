// Signs an order, and finds out whose order one is. Anyone who can write to the store can put a file
// into its inbox, so only a signature says who gave it.

import { fromBase64, toBase64, utf8 } from '../../chain/bytes.js'
import { followHandovers, MAX_HANDOVERS } from '../../chain/handover.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { isCount, isText, listOf, mapOf } from '../../chain/shape.js'
import { orderMessage, type Signer } from '../../chain/signer.js'
import { SIGNATURE_BYTES } from '../../chain/suite.js'
import { parseRecordedKey } from '../../chain/verifier-key.js'
import { IntegrityError, TracehoundError } from '../../errors.js'
import type { Order } from './order.js'

/** Binds an order to one key, one log and one moment of that log. */
export interface OrderSignature {
  key: string
  /** The handovers that lead to the key. */
  handovers: readonly string[]
  /** The log's size when the order was signed, so that a later run does not take it again. */
  size: number
  /** In base64. */
  value: string
}

/** An order as it lies in an inbox. A writer of release 0.1.0 ignores the signature. */
export type InboxOrder = Order & { signature?: OrderSignature }

const isSignature = mapOf({ key: isText, handovers: listOf(isText), size: isCount, value: isText })

/** Parsing JSON keeps the order of its keys, so the writer gets the text that the sender signed. */
function signedText(log: string, size: number, order: Order): Uint8Array {
  return utf8(JSON.stringify([log, size, order]))
}

export function signOrder(signer: Signer, log: string, size: number, order: Order): InboxOrder {
  const value = toBase64(signer.signOrder(signedText(log, size, order)))
  return { ...order, signature: { key: signer.key.text, handovers: signer.handovers, size, value } }
}

/** The verifier keys that lead to the one that signed, oldest first. Throws if none did. */
export function lineageOfSigner(log: string, order: Order, signature: OrderSignature): string[] {
  const wrong = new IntegrityError("the order's signature is wrong")
  if (!isSignature(signature) || signature.handovers.length > MAX_HANDOVERS) throw wrong

  const key = parseRecordedKey(nodeSuite, signature.key)
  const message = orderMessage(signedText(log, signature.size, order))
  const value = fromBase64(signature.value, "the order's signature", SIGNATURE_BYTES)
  if (!nodeSuite.verify(key.publicKey, message, value)) throw wrong

  const lineage = followHandovers(nodeSuite, signature.handovers).map(({ text }) => text)
  if (lineage.length > 0 && lineage.at(-1) !== key.text) throw wrong
  return lineage.length > 0 ? lineage : [key.text]
}

/** Whether the last key of the lineage is one of the operators, or has succeeded one. */
export function isOperator(lineage: readonly string[], operators: readonly string[]): boolean {
  return lineage.some((key) => operators.includes(key))
}

/** Throws if the store names operators, and the key with this lineage is none of them. */
export function requireOperator(
  lineage: readonly string[],
  operators: readonly string[] | undefined,
): void {
  if (operators === undefined || isOperator(lineage, operators)) return

  const problem =
    lineage.length === 0 ? 'this one is unsigned' : `${lineage.at(-1)} is not among them`
  throw new TracehoundError(
    'invalid_input',
    `only the keys in store.operators may give orders, and ${problem}; ` +
      'give one of them with --operator-key',
  )
}
