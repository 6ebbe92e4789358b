// Collects the body of a flagged request, within limits of size, time and total memory.

import { TRUNCATED_BYTES } from '@tracehound/core/adapter'
import type { Body } from './message.js'

/** Charged beside a chunk's bytes, so that a body sent a byte at a time is bounded too. */
const CHUNK_OVERHEAD_BYTES = 256

/** Shared by the requests of one adapter. */
export interface BodyBudget {
  bytes: number
  readonly maxBytes: number
  readonly timeoutMs: number
  readonly open: Set<BodyCollector>
  onCut(cause: 'memory' | 'timeout'): void
}

export class BodyCollector {
  /** Set by the source, to stop feeding this. */
  detach: () => void = () => {}
  isDone = false
  private readonly budget: BodyBudget
  private readonly maxBytes: number
  private readonly declared: number
  private readonly onBody: (body: Body) => void
  private readonly chunks: Uint8Array[] = []
  private timer: NodeJS.Timeout | undefined
  private size = 0
  private charged = 0

  /** `declared` is the Content-Length, or 0. */
  constructor(
    budget: BodyBudget,
    maxBytes: number,
    declared: number,
    onBody: (body: Body) => void,
  ) {
    this.budget = budget
    this.maxBytes = maxBytes
    this.declared = declared
    this.onBody = onBody
  }

  /** Called by a source that has to wait for more. */
  wait(): void {
    if (this.isDone) return
    this.budget.open.add(this)
    this.timer = setTimeout(() => {
      this.budget.onCut('timeout')
      this.cut(`the body did not arrive within ${this.budget.timeoutMs} ms`)
    }, this.budget.timeoutMs)
  }

  add(chunk: Uint8Array): void {
    if (this.isDone) return
    this.chunks.push(chunk)
    this.size += chunk.length
    this.charged += chunk.length + CHUNK_OVERHEAD_BYTES
    this.budget.bytes += chunk.length + CHUNK_OVERHEAD_BYTES
    // Of an oversized request only the start is kept, and the agent says so.
    if (
      this.size > this.maxBytes ||
      (this.declared > this.maxBytes && this.size >= TRUNCATED_BYTES)
    )
      this.finish({ chunks: this.chunks, truncated: true })
    else if (this.budget.bytes > this.budget.maxBytes && this.size !== this.declared) {
      this.budget.onCut('memory')
      this.cut('the memory for the bodies of flagged requests was full')
    }
  }

  end(): void {
    if (this.size < this.declared) this.cut('the request ended before its declared length')
    else this.finish({ chunks: this.chunks, truncated: false })
  }

  cut(why: string): void {
    this.finish({
      chunks: this.chunks,
      truncated: true,
      note: `${why}; ${this.size} bytes of it are kept`,
    })
  }

  finish(body: Body): void {
    if (this.isDone) return
    this.isDone = true
    clearTimeout(this.timer)
    this.budget.open.delete(this)
    this.budget.bytes -= this.charged
    this.detach()
    this.onBody(
      body.truncated && this.declared > this.maxBytes ? { ...body, fullSize: this.declared } : body,
    )
  }
}
