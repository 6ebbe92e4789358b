// Collects the body of a flagged request, within limits of size, time and total memory.

import { TRUNCATED_BYTES } from '@tracehound/core/adapter'
import type { Body } from './message.js'

/** Charged on top of a chunk's bytes, so that a body sent a byte at a time is bounded too. */
const CHUNK_OVERHEAD_BYTES = 256

/** The reason to give `cut` when the connection closes before the body has ended. */
export const CLIENT_ABORTED = 'the client aborted the request'

/** The limits that all the collectors of one adapter share. */
export interface BodyBudget {
  /** What the collectors are charged at this moment. */
  usedBytes: number
  readonly maxBytes: number
  /** How long each collector waits for its body. */
  readonly timeoutMs: number
  /** The collectors that are waiting for more, so that a shutdown can cut them. */
  readonly waiting: Set<BodyCollector>
  /** Called for each body that one of these limits cuts short. */
  onCut(cause: 'memory' | 'timeout'): void
}

/** An exchange feeds this one request's body. It calls `onBody` once, with what it could keep. */
export class BodyCollector {
  /** The exchange sets this to a function that stops the feeding. */
  detach: () => void = () => {}
  isDone = false
  private readonly budget: BodyBudget
  private readonly maxBytes: number
  private readonly declaredBytes: number
  private readonly onBody: (body: Body) => void
  private readonly chunks: Uint8Array[] = []
  private timer: NodeJS.Timeout | undefined
  private receivedBytes = 0
  private chargedBytes = 0

  /** `declaredBytes` is the Content-Length, or 0 if there is none. */
  constructor(
    budget: BodyBudget,
    maxBytes: number,
    declaredBytes: number,
    onBody: (body: Body) => void,
  ) {
    this.budget = budget
    this.maxBytes = maxBytes
    this.declaredBytes = declaredBytes
    this.onBody = onBody
  }

  /** Starts the timeout. An exchange calls this when the body has not all arrived yet. */
  startWaiting(): void {
    if (this.isDone) return

    this.budget.waiting.add(this)
    this.timer = setTimeout(() => {
      this.budget.onCut('timeout')
      this.cut(`the body did not arrive within ${this.budget.timeoutMs} ms`)
    }, this.budget.timeoutMs)
  }

  /** Keeps a chunk, and finishes if that goes over a limit. */
  add(chunk: Uint8Array): void {
    if (this.isDone) return

    const charge = chunk.length + CHUNK_OVERHEAD_BYTES
    this.chunks.push(chunk)
    this.receivedBytes += chunk.length
    this.chargedBytes += charge
    this.budget.usedBytes += charge

    // The agent keeps only the start of an oversized request, and adds its own note to say so.
    const isOversized = this.receivedBytes > this.maxBytes
    const hasStartOfOversized = this.isDeclaredOversized() && this.receivedBytes >= TRUNCATED_BYTES
    if (isOversized || hasStartOfOversized) {
      this.finish({ chunks: this.chunks, truncated: true })
      return
    }

    // A body that is complete is about to give its memory back, so cutting it would gain nothing.
    const isComplete = this.receivedBytes === this.declaredBytes
    if (this.budget.usedBytes > this.budget.maxBytes && !isComplete) {
      this.budget.onCut('memory')
      this.cut('the memory for the bodies of flagged requests was full')
    }
  }

  /** Finishes because the request has ended. */
  end(): void {
    if (this.receivedBytes < this.declaredBytes) {
      this.cut('the request ended before its declared length')
    } else {
      this.finish({ chunks: this.chunks, truncated: false })
    }
  }

  /** Finishes with what has arrived so far. The reason goes into the evidence's notes. */
  cut(reason: string): void {
    this.finish({
      chunks: this.chunks,
      truncated: true,
      note: `${reason}; ${this.receivedBytes} bytes of it are kept`,
    })
  }

  /** Gives the memory back and hands over the body. Only the first call has any effect. */
  finish(body: Body): void {
    if (this.isDone) return

    this.isDone = true
    clearTimeout(this.timer)
    this.budget.waiting.delete(this)
    this.budget.usedBytes -= this.chargedBytes
    this.detach()

    // The bytes that were kept may fit the cap, so the agent needs to be told the declared size.
    const needsFullSize = body.truncated && this.isDeclaredOversized()
    this.onBody(needsFullSize ? { ...body, fullSize: this.declaredBytes } : body)
  }

  private isDeclaredOversized(): boolean {
    return this.declaredBytes > this.maxBytes
  }
}
