// The bounded queue of captures that wait for a hound. The highest severity is served first, and
// within a severity the oldest.

import { SEVERITIES } from '../chain/severity.js'
import type { QuarantinedEvidence } from '../quarantine/quarantine.js'

/** First in, first out. It uses two stacks, because `Array.shift` is slow on long arrays. */
class Fifo {
  /** The newest is last. */
  private incoming: QuarantinedEvidence[] = []
  /** The oldest is last. All of these are older than those in `incoming`. */
  private outgoing: QuarantinedEvidence[] = []

  get size(): number {
    return this.incoming.length + this.outgoing.length
  }

  push(evidence: QuarantinedEvidence): void {
    this.incoming.push(evidence)
  }

  shift(): QuarantinedEvidence | undefined {
    if (this.outgoing.length === 0) {
      const empty = this.outgoing
      this.outgoing = this.incoming.reverse()
      this.incoming = empty
    }
    return this.outgoing.pop()
  }
}

/** The captures that wait for a hound. It refers to quarantined evidence, and copies no bytes. */
export class HoundQueue {
  size = 0
  private readonly limit: number
  /** One queue for each severity, lowest first. */
  private readonly byRank = SEVERITIES.map(() => new Fifo())

  constructor(limit: number) {
    this.limit = limit
  }

  /**
   * Adds a capture. If that overfills the queue, it drops the oldest capture of the lowest
   * severity, which may be the new one, and returns `overflowed`.
   */
  add(evidence: QuarantinedEvidence): 'added' | 'overflowed' {
    this.byRank[evidence.rank]?.push(evidence)
    if (this.size < this.limit) {
      this.size++
      return 'added'
    }

    const lowest = this.byRank.find((queue) => queue.size > 0)
    lowest?.shift()
    return 'overflowed'
  }

  /** Removes and returns the capture whose turn it is. */
  next(): QuarantinedEvidence | undefined {
    const highest = this.byRank.findLast((queue) => queue.size > 0)
    const evidence = highest?.shift()
    if (evidence) this.size--
    return evidence
  }

  /** Empties the queue, and returns the captures in the order of their turns. */
  takeAll(): QuarantinedEvidence[] {
    const all: QuarantinedEvidence[] = []
    while (this.size > 0) all.push(this.next() as QuarantinedEvidence)
    return all
  }
}
