// Picks the hashes of chosen spans out of a pass over a chain.

import { frontierSpans, joinSubtrees, type Span } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'

const partsOf = ([start, end]: Span): string[] =>
  frontierSpans(end - start).map(([from, to]) => `${start + from}:${start + to}`)

export class SubtreePicker {
  private readonly hashes = new Map<string, Uint8Array | undefined>()

  want(spans: readonly Span[]): void {
    for (const part of spans.flatMap(partsOf)) this.hashes.set(part, undefined)
  }

  readonly offer = (start: number, end: number, hash: Uint8Array): void => {
    if (this.hashes.has(`${start}:${end}`)) this.hashes.set(`${start}:${end}`, hash)
  }

  /** Undefined if the span ends inside a pruned range. */
  hashOf(span: Span): Uint8Array | undefined {
    const parts = partsOf(span).map((part) => this.hashes.get(part))
    return parts.length === 0 || parts.includes(undefined)
      ? undefined
      : joinSubtrees(nodeSuite, parts as Uint8Array[])
  }
}
