// The request as signals see it. What is costly to find is found only when asked for.

import { kindOf, type Services } from '@tracehound/core/adapter'
import type { ProxyTrust } from './client-address.js'
import type { Exchange } from './exchange.js'
import { type Headers, headerOf, type SignalRequest } from './signal.js'

export class RequestView<Native> implements SignalRequest<Native> {
  method: string
  url: string
  headers: Headers
  ip: string
  peer: string
  native: Native
  maxPayloadSize: number
  private readonly exchange: Exchange<Native, unknown>
  private readonly around: { host: Services; trust: ProxyTrust | undefined }

  constructor(
    exchange: Exchange<Native, unknown>,
    ip: string,
    maxPayloadSize: number,
    around: { host: Services; trust: ProxyTrust | undefined },
  ) {
    this.method = exchange.method
    this.url = exchange.url
    this.headers = exchange.headers
    this.ip = ip
    this.peer = exchange.peer ?? 'unknown'
    this.native = exchange.native
    this.maxPayloadSize = maxPayloadSize
    this.exchange = exchange
    this.around = around
  }

  get secure(): boolean {
    const trusted =
      this.around.trust?.trustsPeer(this.peer) ?? this.exchange.forwardedClient() !== undefined
    const claimed = trusted
      ? (headerOf(this.headers, 'x-forwarded-proto') ??
        /proto="?(\w+)[^,]*$/i.exec(headerOf(this.headers, 'forwarded')?.slice(-256) ?? '')?.[1])
      : undefined
    return claimed === undefined
      ? this.exchange.tls() !== undefined
      : claimed.split(',').at(-1)?.trim().toLowerCase() === 'https'
  }

  get body(): unknown {
    return this.exchange.parsedBody()
  }

  onResponse(listener: (status: number) => void): void {
    this.exchange.onResponse((status) => {
      try {
        listener(status)
      } catch (error) {
        this.around.host.faults.note('signal_errors', `a response listener threw ${kindOf(error)}`)
      }
    })
  }
}
