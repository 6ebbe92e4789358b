// The request as signals see it. What is costly to find is found only when a signal asks for it.

import { kindOf, type Services } from '@tracehound/core/adapter'
import { type ProxyTrust, UNKNOWN_ADDRESS } from './client-address.js'
import type { Exchange } from './exchange.js'
import { type Headers, headerOf, type SignalRequest } from './signal.js'

/** The `proto` parameter of the last element of Forwarded, which the nearest proxy wrote. */
const LAST_FORWARDED_PROTO = /proto="?(\w+)[^,]*$/i

/** Only the end of Forwarded is searched, because that search is quadratic at its worst. */
const MAX_SEARCHED_CHARACTERS = 256

interface ViewSettings {
  readonly services: Services
  readonly trust: ProxyTrust | undefined
}

/** One of these is made for every request that a guard checks. */
export class RequestView<Native> implements SignalRequest<Native> {
  method: string
  url: string
  headers: Headers
  ip: string
  peer: string
  native: Native
  maxPayloadSize: number
  private readonly exchange: Exchange<Native, unknown>
  private readonly settings: ViewSettings

  constructor(
    exchange: Exchange<Native, unknown>,
    ip: string,
    maxPayloadSize: number,
    settings: ViewSettings,
  ) {
    this.method = exchange.method
    this.url = exchange.url
    this.headers = exchange.headers
    this.ip = ip
    this.peer = exchange.peer ?? UNKNOWN_ADDRESS
    this.native = exchange.native
    this.maxPayloadSize = maxPayloadSize
    this.exchange = exchange
    this.settings = settings
  }

  get secure(): boolean {
    const protocol = this.isPeerTrusted() ? forwardedProtocol(this.headers) : undefined
    if (protocol === undefined) return this.exchange.tls() !== undefined
    return protocol === 'https'
  }

  get body(): unknown {
    return this.exchange.parsedBody()
  }

  onResponse(listener: (status: number) => void): void {
    this.exchange.onResponse((status) => {
      try {
        listener(status)
      } catch (error) {
        const { faults } = this.settings.services
        faults.note('signal_errors', `a response listener threw ${kindOf(error)}`)
      }
    })
  }

  /** `trustProxy` decides if it is set. Otherwise the framework's own proxy setting does. */
  private isPeerTrusted(): boolean {
    const { trust } = this.settings
    if (trust) return trust.trustsPeer(this.peer)
    return this.exchange.forwardedClient() !== undefined
  }
}

/** The protocol that the nearest proxy reports, in lower case. */
function forwardedProtocol(headers: Headers): string | undefined {
  const listed = headerOf(headers, 'x-forwarded-proto')
  if (listed !== undefined) return listed.split(',').at(-1)?.trim().toLowerCase()

  const end = headerOf(headers, 'forwarded')?.slice(-MAX_SEARCHED_CHARACTERS) ?? ''
  return LAST_FORWARDED_PROTO.exec(end)?.[1]?.toLowerCase()
}
