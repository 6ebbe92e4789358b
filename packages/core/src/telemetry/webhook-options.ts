// A webhook's options, and their checks.

import { lookup } from 'node:dns/promises'
import { isIP } from 'node:net'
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
import { EVENT_TYPES, type EventType } from './events.js'
import { type Destination, hostnameOf, isPrivate } from './webhook-request.js'

/**
 * A URL to which events are posted as JSON, signed as Standard Webhooks specifies. Events that
 * still wait when the process exits are not sent.
 */
export interface WebhookOptions {
  /** The http or https URL to post to. Redirects are not followed. */
  url: string
  /** The signing secret that the receiver shares: `whsec_` and the base64 of 24 to 64 bytes. */
  secret: string
  /**
   * The types of event to send.
   * Default: `evidence.quarantined`, `checkpoint.sealed`, `system.panic` and `watcher.alert`.
   */
  events?: readonly EventType[]
  /** Allows the URL to lead to a loopback, private or link-local address. Default: false. */
  allowPrivate?: boolean
  /** The milliseconds that one attempt may take, including DNS. Default: 5,000. */
  timeoutMs?: number
  /**
   * The most attempts for one event, from 1 to 100. An attempt is repeated after a network error, a
   * timeout, or a status of 408, 429 or 5xx. Default: 5.
   */
  maxAttempts?: number
  /**
   * The milliseconds before the second attempt. The pause doubles with each further attempt, and is
   * never longer than a minute. Default: 1,000.
   */
  retryDelayMs?: number
  /**
   * The most events that may wait to be sent. Beyond that, the last in line is dropped. Checkpoints
   * and panics go to the front of the line. Default: 1,000.
   */
  maxBacklog?: number
  /**
   * The milliseconds between two `checkpoint.sealed` events. The latest checkpoint is sent again
   * while nothing new is committed, so silence means a stopped host. Default: 60,000.
   */
  checkpointIntervalMs?: number
  /** Returns the addresses of the URL's host name. Without it, the system's resolver is used. */
  resolve?(hostname: string): Promise<string[]>
}

/** A webhook's options after their checks, with the defaults filled in. */
export interface WebhookSettings {
  destination: Destination
  signingKey: Buffer
  types: ReadonlySet<EventType>
  maxAttempts: number
  retryDelayMs: number
  maxBacklog: number
  checkpointIntervalMs: number
}

const OPTION_KEYS = [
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
]

const DEFAULT_EVENTS: readonly EventType[] = [
  'evidence.quarantined',
  'checkpoint.sealed',
  'system.panic',
  'watcher.alert',
]
const DEFAULT_TIMEOUT_MS = 5000
const DEFAULT_ATTEMPTS = 5
const MAX_ATTEMPTS = 100
const DEFAULT_RETRY_DELAY_MS = 1000
const DEFAULT_BACKLOG_EVENTS = 1000
const DEFAULT_CHECKPOINT_INTERVAL_MS = 60_000

// Standard Webhooks prescribes the form of a secret and the size of its key.
const SECRET = /^whsec_([A-Za-z0-9+/]+=*)$/
const MIN_KEY_BYTES = 24
const MAX_KEY_BYTES = 64

async function resolveWithSystem(hostname: string): Promise<string[]> {
  const answers = await lookup(hostname, { all: true })
  return answers.map(({ address }) => address)
}

function httpUrlOption(name: string, value: unknown): URL {
  const text = textOption(name, value)
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (url?.protocol === 'https:' || url?.protocol === 'http:') return url
  throw badOption(name, 'an http or https URL')
}

function destinationOf(name: string, options: WebhookOptions): Destination {
  typeOption(`${name}.allowPrivate`, options.allowPrivate, 'boolean')
  typeOption(`${name}.resolve`, options.resolve, 'function')
  const url = httpUrlOption(`${name}.url`, options.url)

  // A host name can only be checked once it is resolved, which happens at each attempt.
  const allowPrivate = options.allowPrivate === true
  const hostname = hostnameOf(url)
  const isPrivateAddress = isIP(hostname) !== 0 && isPrivate(hostname)
  if (isPrivateAddress && !allowPrivate) {
    throw badOption(`${name}.url`, 'a public address, unless allowPrivate is set')
  }

  const { timeoutMs } = options
  return {
    url,
    allowPrivate,
    resolve: options.resolve ?? resolveWithSystem,
    timeoutMs: integerOption(`${name}.timeoutMs`, timeoutMs, {
      fallback: DEFAULT_TIMEOUT_MS,
      max: MAX_TIMER_MS,
    }),
  }
}

function signingKeyOption(name: string, value: unknown): Buffer {
  const base64 = SECRET.exec(textOption(name, value))?.[1] ?? ''
  const key = Buffer.from(base64, 'base64')
  if (key.length >= MIN_KEY_BYTES && key.length <= MAX_KEY_BYTES) return key
  throw badOption(name, `whsec_ and the base64 of ${MIN_KEY_BYTES} to ${MAX_KEY_BYTES} bytes`)
}

function eventTypesOption(name: string, value: unknown): Set<EventType> {
  const texts = textListOption(name, value, DEFAULT_EVENTS)
  return new Set(texts.map((text) => choiceOption(name, text, EVENT_TYPES)))
}

/** Checks a webhook's options. An error calls them `name`, such as `webhooks[0]`. */
export function webhookSettings(name: string, options: WebhookOptions): WebhookSettings {
  objectOption(name, options, OPTION_KEYS)

  const { maxAttempts, retryDelayMs, maxBacklog, checkpointIntervalMs } = options
  return {
    destination: destinationOf(name, options),
    signingKey: signingKeyOption(`${name}.secret`, options.secret),
    types: eventTypesOption(`${name}.events`, options.events),
    maxAttempts: integerOption(`${name}.maxAttempts`, maxAttempts, {
      fallback: DEFAULT_ATTEMPTS,
      max: MAX_ATTEMPTS,
    }),
    retryDelayMs: integerOption(`${name}.retryDelayMs`, retryDelayMs, {
      fallback: DEFAULT_RETRY_DELAY_MS,
    }),
    maxBacklog: integerOption(`${name}.maxBacklog`, maxBacklog, {
      fallback: DEFAULT_BACKLOG_EVENTS,
    }),
    checkpointIntervalMs: integerOption(`${name}.checkpointIntervalMs`, checkpointIntervalMs, {
      fallback: DEFAULT_CHECKPOINT_INTERVAL_MS,
      max: MAX_TIMER_MS,
    }),
  }
}
