// Makes one attempt to deliver a webhook. The host name is resolved once, and the connection goes
// to the addresses that were checked, so a second DNS answer cannot lead it to a private network.

import { request as httpRequest } from 'node:http'
import { request as httpsRequest } from 'node:https'
import { isIP, type LookupFunction } from 'node:net'
import { kindOf } from '../errors.js'
import { AddressSet } from '../net/address-set.js'

/** Addresses that are not on the public internet, from IANA's special-purpose registries. */
const PRIVATE_RANGES = new AddressSet('private ranges', [
  '0.0.0.0/8', // This network.
  '10.0.0.0/8', // Private use.
  '100.64.0.0/10', // Carrier-grade NAT.
  '127.0.0.0/8', // Loopback.
  '169.254.0.0/16', // Link-local, where clouds have their metadata services.
  '172.16.0.0/12', // Private use.
  '192.0.0.0/24', // IETF protocol assignments.
  '192.168.0.0/16', // Private use.
  '198.18.0.0/15', // Benchmarking.
  '224.0.0.0/3', // Multicast, reserved and broadcast.
  '::/3', // Everything below global unicast, which is 2000::/3.
  '2001::/32', // Teredo, which tunnels to any IPv4 address.
  '2002::/16', // 6to4, which does so too.
  '4000::/2', // This and the next are everything above global unicast.
  '8000::/1',
])

const REQUEST_TIMEOUT_STATUS = 408
const TOO_MANY_REQUESTS_STATUS = 429
const OUTER_BRACKETS = /^\[|\]$/g

/** Where a webhook goes, and how it may get there. */
export interface Destination {
  url: URL
  allowPrivate: boolean
  /** For the whole attempt, including DNS. */
  timeoutMs: number
  resolve(hostname: string): Promise<string[]>
}

/** What one attempt sends. */
export interface WebhookMessage {
  headers: Record<string, string>
  body: string
}

/** Why an attempt failed. */
export interface Failure {
  /** For the fault's message. It quotes neither the URL nor the answer. */
  cause: string
  /** Whether another attempt might succeed. */
  canRetry: boolean
}

/** One attempt in progress. */
interface Attempt {
  destination: Destination
  message: WebhookMessage
  /** Is aborted when the attempt has finished, for whatever reason. */
  signal: AbortSignal
  /** Ends the attempt, with undefined for success. Only the first call counts. */
  finish(failure: Failure | undefined): void
}

/** The URL's host name or address, without the brackets of an IPv6 address. */
export function hostnameOf(url: URL): string {
  return url.hostname.replace(OUTER_BRACKETS, '')
}

/** Whether an address needs `allowPrivate`. To be safe, text that is not an address does too. */
export function isPrivate(address: string): boolean {
  return isIP(address) === 0 || PRIVATE_RANGES.has(address)
}

function failureOfError(error: unknown): Failure {
  return { cause: kindOf(error), canRetry: true }
}

/** Only a 2xx status is success. A redirect is a failure, and is not followed. */
function failureOfStatus(status: number): Failure | undefined {
  if (status >= 200 && status < 300) return undefined

  const canRetry =
    status >= 500 || status === REQUEST_TIMEOUT_STATUS || status === TOO_MANY_REQUESTS_STATUS
  return { cause: `status ${status}`, canRetry }
}

/** Stands in for DNS, and answers with the given addresses. There must be at least one. */
function fixedLookup(addresses: readonly string[]): LookupFunction {
  const answers = addresses.map((address) => ({ address, family: isIP(address) }))
  const first = addresses[0] as string

  return (_hostname, { all }, done) => {
    // Node expects a lookup to answer asynchronously.
    process.nextTick(() => {
      if (all) done(null, answers)
      else done(null, first, isIP(first))
    })
  }
}

function sendRequest(attempt: Attempt, addresses: readonly string[]): void {
  const { destination, message, signal, finish } = attempt
  const startRequest = destination.url.protocol === 'https:' ? httpsRequest : httpRequest
  const request = startRequest(destination.url, {
    method: 'POST',
    headers: message.headers,
    // A pooled connection might go to an address that was never checked.
    agent: false,
    signal,
    lookup: fixedLookup(addresses),
  })

  request.on('socket', (socket) => socket.unref())
  request.on('error', (error) => finish(failureOfError(error)))
  request.on('response', (response) => {
    // Only the status is needed. Finishing aborts the body, and that error must not go unhandled.
    response.on('error', () => {})
    finish(failureOfStatus(response.statusCode ?? 0))
  })
  request.end(message.body)
}

async function resolveAndSend(attempt: Attempt): Promise<void> {
  const { url, allowPrivate, resolve } = attempt.destination
  const hostname = hostnameOf(url)
  const addresses = isIP(hostname) ? [hostname] : await resolve(hostname)
  if (attempt.signal.aborted) return

  if (!allowPrivate && addresses.some(isPrivate)) {
    const cause = 'it resolves to a private address, and allowPrivate is not set'
    attempt.finish({ cause, canRetry: false })
    return
  }
  if (addresses.length === 0) {
    attempt.finish({ cause: 'it has no address', canRetry: true })
    return
  }
  sendRequest(attempt, addresses)
}

/**
 * Posts the message once. Resolves with why that failed, or with undefined on success. It never
 * rejects, and does not keep the process alive.
 */
export function post(
  destination: Destination,
  message: WebhookMessage,
): Promise<Failure | undefined> {
  return new Promise((settle) => {
    const controller = new AbortController()
    const finish = (failure: Failure | undefined): void => {
      clearTimeout(timer)
      settle(failure)
      controller.abort()
    }

    const { timeoutMs } = destination
    const timedOut = { cause: `no answer within ${timeoutMs} ms`, canRetry: true }
    const timer = setTimeout(() => finish(timedOut), timeoutMs).unref()

    const attempt = { destination, message, signal: controller.signal, finish }
    resolveAndSend(attempt).catch((error: unknown) => finish(failureOfError(error)))
  })
}
