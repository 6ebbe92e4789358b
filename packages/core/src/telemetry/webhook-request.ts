// One attempt to deliver a webhook. The address that passed the guard is the one that is dialled.

import { request as httpRequest } from 'node:http'
import { request as httpsRequest } from 'node:https'
import { isIP } from 'node:net'
import { kindOf } from '../errors.js'
import { AddressSet } from '../net/address-set.js'

/** From IANA's special-purpose registries. In IPv6: all but 2000::/3, and the ranges in it that tunnel IPv4. */
const PRIVATE = new AddressSet('private ranges', [
  '0.0.0.0/8',
  '10.0.0.0/8',
  '100.64.0.0/10',
  '127.0.0.0/8',
  '169.254.0.0/16',
  '172.16.0.0/12',
  '192.0.0.0/24',
  '192.168.0.0/16',
  '198.18.0.0/15',
  '224.0.0.0/3',
  '::/3',
  '2001::/32',
  '2002::/16',
  '4000::/2',
  '8000::/1',
])

export interface Destination {
  url: URL
  allowPrivate: boolean
  timeoutMs: number
  resolve(hostname: string): Promise<string[]>
}

/** Undefined on success. */
export type Failure = { cause: string; retry: boolean } | undefined

export const hostnameOf = (url: URL): string => url.hostname.replace(/^\[|\]$/g, '')
export const isPrivate = (address: string): boolean => isIP(address) === 0 || PRIVATE.has(address)

export function post(
  { url, allowPrivate, timeoutMs, resolve }: Destination,
  headers: Record<string, string>,
  body: string,
): Promise<Failure> {
  return new Promise((settle) => {
    const abort = new AbortController()
    const finish = (failure: Failure): void => {
      clearTimeout(timer)
      settle(failure)
      abort.abort()
    }
    const timer = setTimeout(finish, timeoutMs, {
      cause: `no answer within ${timeoutMs} ms`,
      retry: true,
    }).unref()
    const send = async (): Promise<void> => {
      const hostname = hostnameOf(url)
      const addresses = isIP(hostname) ? [hostname] : await resolve(hostname)
      if (abort.signal.aborted) return
      if (!allowPrivate && addresses.some(isPrivate))
        return finish({
          cause: 'it resolves to a private address, and allowPrivate is not set',
          retry: false,
        })
      const found = addresses.map((address) => ({ address, family: isIP(address) }))
      const [first] = found
      if (first === undefined) return finish({ cause: 'it has no address', retry: true })
      const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, {
        method: 'POST',
        headers,
        agent: false,
        signal: abort.signal,
        lookup: (_, { all }, done) =>
          process.nextTick(() =>
            all ? done(null, found) : done(null, first.address, first.family),
          ),
      })
      request.on('socket', (socket) => socket.unref())
      request.on('error', (error) => finish({ cause: kindOf(error), retry: true }))
      request.on('response', (response) => {
        const status = response.on('error', () => {}).statusCode ?? 0
        finish(
          status >= 200 && status < 300
            ? undefined
            : {
                cause: `status ${status}`,
                retry: status >= 500 || status === 408 || status === 429,
              },
        )
      })
      request.end(body)
    }
    send().catch((error: unknown) => finish({ cause: kindOf(error), retry: true }))
  })
}
