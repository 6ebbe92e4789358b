// Captures that wait for a hound: bounded, highest severity first, oldest first within one.

import type { QuarantinedEvidence } from '../quarantine/quarantine.js'

/** A queue with constant-time ends, which `Array.shift` does not give on long arrays. */
class Lane {
  private newer: QuarantinedEvidence[] = []
  private older: QuarantinedEvidence[] = []

  get size(): number {
    return this.newer.length + this.older.length
  }

  push(held: QuarantinedEvidence): void {
    this.newer.push(held)
  }

  shift(): QuarantinedEvidence | undefined {
    if (this.older.length === 0) [this.older, this.newer] = [this.newer.reverse(), this.older]
    return this.older.pop()
  }
}

export class HoundQueue {
  size = 0
  private readonly limit: number
  private readonly lanes = [new Lane(), new Lane(), new Lane(), new Lane()]

  constructor(limit: number) {
    this.limit = limit
  }

  /** Returns false if the oldest of the lowest severity had to go. */
  add(held: QuarantinedEvidence): boolean {
    this.lanes[held.rank]?.push(held)
    if (this.size < this.limit) return ++this.size > 0
    this.lanes.find((lane) => lane.size > 0)?.shift()
    return false
  }

  next(): QuarantinedEvidence | undefined {
    const held = this.lanes.findLast((lane) => lane.size > 0)?.shift()
    if (held) this.size--
    return held
  }
}
