// Sends events to one URL, one at a time, signed as Standard Webhooks specifies.

import { createHmac } from 'node:crypto'
import type { Clock } from '../clock.js'
import { generateSecureId } from '../evidence/secure-id.js'
import { type FeedParts, feedCheckpoints } from './checkpoint-feed.js'
import type { TracehoundEvent } from './events.js'
import type { Faults } from './faults.js'
import type { Counter, Metrics } from './metrics.js'
import type { Notifications } from './notifications.js'
import type { WebhookSettings } from './webhook-options.js'
import { post, type WebhookMessage } from './webhook-request.js'

const MAX_RETRY_DELAY_MS = 60_000

/** The parts of an instance that a webhook uses. */
export interface WebhookParts extends FeedParts {
  clock: Clock
  events: Notifications
  faults: Faults
  metrics: Metrics
}

/** The backlog of one webhook, and the loop that works it off. */
class WebhookSender {
  private readonly settings: WebhookSettings
  private readonly clock: Clock
  private readonly faults: Faults
  /** All webhooks of an instance share these counters. */
  private readonly counters: Record<'delivered' | 'failed' | 'dropped', Counter>
  private readonly backlog: TracehoundEvent[] = []
  private isSending = false

  constructor(settings: WebhookSettings, { clock, faults, metrics }: WebhookParts) {
    this.settings = settings
    this.clock = clock
    this.faults = faults

    const counterOf = (result: string): Counter =>
      metrics.counter('webhooks', 'Webhook events, by outcome.', ['outcome', result])
    this.counters = {
      delivered: counterOf('delivered'),
      failed: counterOf('failed'),
      dropped: counterOf('dropped'),
    }
  }

  /** Adds an event to the backlog, and sends the backlog unless an earlier call is doing so. */
  async send(event: TracehoundEvent): Promise<void> {
    this.addToBacklog(event)
    if (this.isSending) return

    this.isSending = true
    try {
      while (this.backlog.length > 0) {
        const next = this.backlog.shift() as TracehoundEvent
        await this.deliver(next)
      }
    } finally {
      this.isSending = false
    }
  }

  private addToBacklog(event: TracehoundEvent): void {
    // A flood of captures must not keep checkpoints or a panic from leaving the host.
    const isUrgent = event.type === 'checkpoint.sealed' || event.type === 'system.panic'
    if (isUrgent) this.backlog.unshift(event)
    else this.backlog.push(event)

    if (this.backlog.length > this.settings.maxBacklog) {
      this.backlog.pop()
      this.counters.dropped.value++
    }
  }

  /** Tries until the event is delivered, is refused for good, or has had all its attempts. */
  private async deliver({ type, timestamp, payload }: TracehoundEvent): Promise<void> {
    const { destination, maxAttempts } = this.settings
    // Every attempt has the same id, so that the receiver can recognise a repeat.
    const id = `msg_${generateSecureId()}`
    const time = new Date(timestamp).toISOString()
    const body = JSON.stringify({ type, timestamp: time, data: payload })

    for (let attempt = 1; attempt <= maxAttempts; attempt++) {
      const failure = await post(destination, this.sign(id, body))
      if (failure === undefined) {
        this.counters.delivered.value++
        return
      }

      // A URL's path is often a secret, so only its host is named.
      const message = `a webhook to ${destination.url.host} failed: ${failure.cause}`
      this.faults.note('webhook_failed', message)
      if (!failure.canRetry) break
      if (attempt < maxAttempts) await this.pauseAfter(attempt)
    }
    this.counters.failed.value++
  }

  /** Each attempt is signed with its own time, because receivers refuse an old signature. */
  private sign(id: string, body: string): WebhookMessage {
    const seconds = String(Math.floor(this.clock.now() / 1000))
    const signature = createHmac('sha256', this.settings.signingKey)
      .update(`${id}.${seconds}.${body}`)
      .digest('base64')

    const headers = {
      'content-type': 'application/json',
      'webhook-id': id,
      'webhook-timestamp': seconds,
      'webhook-signature': `v1,${signature}`,
    }
    return { headers, body }
  }

  private pauseAfter(attempt: number): Promise<void> {
    const delayMs = Math.min(MAX_RETRY_DELAY_MS, this.settings.retryDelayMs * 2 ** (attempt - 1))
    return new Promise((resolve) => this.clock.after(delayMs, resolve))
  }
}

/** Starts to send events to a webhook. Returns a function that stops its feed of checkpoints. */
export function startWebhook(settings: WebhookSettings, parts: WebhookParts): () => void {
  const { events } = parts
  const sender = new WebhookSender(settings, parts)
  const send = (event: TracehoundEvent): Promise<void> => sender.send(event)

  // Every commit has a checkpoint, which is too many to send, so checkpoints go through a feed.
  for (const type of settings.types) {
    if (type !== 'checkpoint.sealed') events.on(type, send)
  }
  if (!settings.types.has('checkpoint.sealed')) return () => {}
  return feedCheckpoints(parts, settings.checkpointIntervalMs, send)
}
