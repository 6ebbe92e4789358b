// Picks the hashes of chosen spans of a Merkle tree out of a pass over its chain.

import { frontierSpans, joinSubtrees, type Span } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'

const keyOf = (start: number, end: number): string => `${start}:${end}`

/** A pass reports only perfect subtrees, so a span is asked for as the ones that it is made of. */
function perfectPartsOf([start, end]: Span): string[] {
  return frontierSpans(end - start).map(([from, to]) => keyOf(start + from, start + to))
}

/** Say which spans you `want`, give `offer` to a pass as its `onSubtree`, and then ask `hashOf`. */
export class SubtreePicker {
  private readonly hashes = new Map<string, Uint8Array | undefined>()

  want(spans: readonly Span[]): void {
    for (const part of spans.flatMap(perfectPartsOf)) this.hashes.set(part, undefined)
  }

  readonly offer = (start: number, end: number, hash: Uint8Array): void => {
    const key = keyOf(start, end)
    if (this.hashes.has(key)) this.hashes.set(key, hash)
  }

  /** Undefined if the span ends inside a pruned range. */
  hashOf(span: Span): Uint8Array | undefined {
    const parts = perfectPartsOf(span).map((part) => this.hashes.get(part))
    if (parts.length === 0 || parts.includes(undefined)) return undefined
    return joinSubtrees(nodeSuite, parts as Uint8Array[])
  }
}
