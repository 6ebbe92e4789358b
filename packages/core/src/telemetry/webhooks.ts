// Sends events to one URL, in order, signed as Standard Webhooks specifies.

import { createHmac } from 'node:crypto'
import { lookup } from 'node:dns/promises'
import { isIP } from 'node:net'
import type { Clock } from '../clock.js'
import { generateSecureId } from '../evidence/secure-id.js'
import {
  badOption,
  choiceOption,
  integerOption,
  MAX_TIMER_MS,
  objectOption,
  textListOption,
  textOption,
  typeOption,
} from '../option-checks.js'
import { feedCheckpoints } from './checkpoint-feed.js'
import { EVENT_TYPES, type EventType, type TracehoundEvent } from './events.js'
import type { Faults } from './faults.js'
import type { Metrics } from './metrics.js'
import type { Notifications } from './notifications.js'
import { type Destination, hostnameOf, isPrivate, post } from './webhook-request.js'

const MAX_RETRY_DELAY_MS = 60_000
const DEFAULT_EVENTS = [
  'evidence.quarantined',
  'checkpoint.sealed',
  'system.panic',
  'watcher.alert',
]

export interface WebhookOptions {
  url: string
  /** `whsec_` and the base64 of 24 to 64 bytes. */
  secret: string
  /** Default: evidence.quarantined, checkpoint.sealed, system.panic and watcher.alert. */
  events?: readonly EventType[]
  /** Allows loopback, private and link-local destinations. */
  allowPrivate?: boolean
  /** Default 5,000. */
  timeoutMs?: number
  /** Default 5. */
  maxAttempts?: number
  /** The first pause between attempts, which then doubles. Default 1,000. */
  retryDelayMs?: number
  /** Default 1,000 events. */
  maxBacklog?: number
  /** Default 60,000. */
  checkpointIntervalMs?: number
  /** Replaces DNS. */
  resolve?(hostname: string): Promise<string[]>
}

function destinationOf(name: string, options: WebhookOptions): Destination {
  typeOption(`${name}.allowPrivate`, options.allowPrivate, 'boolean')
  typeOption(`${name}.resolve`, options.resolve, 'function')
  const url = URL.canParse(textOption(`${name}.url`, options.url))
    ? new URL(options.url)
    : undefined
  if (url?.protocol !== 'https:' && url?.protocol !== 'http:')
    throw badOption(`${name}.url`, 'an http or https URL')
  const allowPrivate = options.allowPrivate === true
  if (!allowPrivate && isIP(hostnameOf(url)) && isPrivate(hostnameOf(url)))
    throw badOption(`${name}.url`, 'a public address, unless allowPrivate is set')
  const resolve =
    options.resolve ??
    (async (hostname: string): Promise<string[]> =>
      (await lookup(hostname, { all: true })).map(({ address }) => address))
  return {
    url,
    allowPrivate,
    resolve,
    timeoutMs: integerOption(`${name}.timeoutMs`, options.timeoutMs, 5000, 1, MAX_TIMER_MS),
  }
}

/** Returns a function that stops the sender's timers. */
export function startWebhook(
  name: string,
  options: WebhookOptions,
  parts: { clock: Clock; events: Notifications; faults: Faults; metrics: Metrics },
): () => void {
  const { clock, events, faults, metrics } = parts
  objectOption(name, options, [
    'url',
    'secret',
    'events',
    'allowPrivate',
    'timeoutMs',
    'maxAttempts',
    'retryDelayMs',
    'maxBacklog',
    'checkpointIntervalMs',
    'resolve',
  ])
  const destination = destinationOf(name, options)
  const key = Buffer.from(
    /^whsec_([A-Za-z0-9+/]+=*)$/.exec(textOption(`${name}.secret`, options.secret))?.[1] ?? '',
    'base64',
  )
  if (key.length < 24 || key.length > 64)
    throw badOption(`${name}.secret`, 'whsec_ and the base64 of 24 to 64 bytes')
  const types = textListOption(`${name}.events`, options.events, DEFAULT_EVENTS).map((type) =>
    choiceOption(`${name}.events`, type, EVENT_TYPES),
  )
  const maxAttempts = integerOption(`${name}.maxAttempts`, options.maxAttempts, 5, 1, 100)
  const retryDelayMs = integerOption(`${name}.retryDelayMs`, options.retryDelayMs, 1000)
  const maxBacklog = integerOption(`${name}.maxBacklog`, options.maxBacklog, 1000)
  const intervalMs = integerOption(
    `${name}.checkpointIntervalMs`,
    options.checkpointIntervalMs,
    60_000,
    1,
    MAX_TIMER_MS,
  )
  const count = (outcome: string): { value: number } =>
    metrics.counter('webhooks', 'Webhook events, by outcome.', ['outcome', outcome])
  const [delivered, failed, dropped] = [count('delivered'), count('failed'), count('dropped')]
  const backlog: TracehoundEvent[] = []
  let sending = false

  async function deliver({ type, timestamp, payload }: TracehoundEvent): Promise<void> {
    const id = `msg_${generateSecureId()}`
    const body = JSON.stringify({
      type,
      timestamp: new Date(timestamp).toISOString(),
      data: payload,
    })
    for (let attempt = 1; ; attempt++) {
      const seconds = String(Math.floor(clock.now() / 1000))
      const signature = createHmac('sha256', key)
        .update(`${id}.${seconds}.${body}`)
        .digest('base64')
      const failure = await post(
        destination,
        {
          'content-type': 'application/json',
          'webhook-id': id,
          'webhook-timestamp': seconds,
          'webhook-signature': `v1,${signature}`,
        },
        body,
      )
      if (failure === undefined) return void delivered.value++
      // A URL's path is often a secret, so only its host is named.
      faults.note('webhook_failed', `a webhook to ${destination.url.host} failed: ${failure.cause}`)
      if (!failure.retry || attempt === maxAttempts) return void failed.value++
      await new Promise<void>((resolve) =>
        clock.after(Math.min(MAX_RETRY_DELAY_MS, retryDelayMs * 2 ** (attempt - 1)), resolve),
      )
    }
  }

  async function enqueue(event: TracehoundEvent): Promise<void> {
    // A flood of captures must not keep checkpoints or a panic from leaving the host.
    if (event.type === 'checkpoint.sealed' || event.type === 'system.panic') backlog.unshift(event)
    else backlog.push(event)
    if (backlog.length > maxBacklog) {
      backlog.pop()
      dropped.value++
    }
    if (sending) return
    sending = true
    try {
      for (let next = backlog.shift(); next; next = backlog.shift()) await deliver(next)
    } finally {
      sending = false
    }
  }

  for (const type of new Set(types)) if (type !== 'checkpoint.sealed') events.on(type, enqueue)
  return types.includes('checkpoint.sealed')
    ? feedCheckpoints(events, clock, intervalMs, enqueue)
    : () => {}
}
