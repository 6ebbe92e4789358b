// Turns a flagged request into a scent, and hands it to the agent.

import type { InterceptResult, Scent, Threat } from '@tracehound/core'
import {
  canonicalAddress,
  generateSecureId,
  type InterceptOptions,
  type Services,
} from '@tracehound/core/adapter'
import { type BodyBudget, BodyCollector } from './body-collector.js'
import type { Exchange } from './exchange.js'
import { headBytes } from './message.js'
import { headerOf } from './signal.js'

export interface Capturing {
  host: Services
  redacted: ReadonlySet<string>
  budget: BodyBudget
}

export function scentOf(
  { host, redacted }: Capturing,
  exchange: Exchange<unknown, unknown>,
  client: string,
  threat: Threat,
  custom: Partial<Scent> | undefined,
): Scent {
  const ip = canonicalAddress(client)
  const peer = exchange.peer && canonicalAddress(exchange.peer)
  const userAgent = redacted.has('user-agent')
    ? undefined
    : headerOf(exchange.headers, 'user-agent')
  const source = {
    ip,
    peer: peer === ip ? undefined : peer,
    userAgent,
    tls: exchange.tls(),
    ...custom?.source,
  }
  return { id: generateSecureId(), timestamp: host.clock.now(), ...custom, source, threat }
}

/** The agent is called in the tick that ends the body, so that a shutdown can settle what is still open. */
export function capture(
  { host, redacted, budget }: Capturing,
  exchange: Exchange<unknown, unknown>,
  scent: Scent,
  terms: InterceptOptions,
): Promise<InterceptResult> {
  return new Promise((resolve) => {
    const head = exchange.head()
    const start = headBytes(head, redacted)
    const declared = Number(exchange.headers['content-length']) || 0
    const collector = new BodyCollector(
      budget,
      terms.maxPayloadSize - start.length,
      declared,
      ({ chunks, truncated, note, fullSize }) => {
        const notes = [head.note, note].filter((each) => each !== undefined)
        const ingress = {
          format: 'http' as const,
          truncated,
          notes,
          fullSize: start.length + (fullSize ?? 0),
        }
        resolve(
          host.intercept(
            { ...scent, ingressBytes: Buffer.concat([start, ...chunks]), ingress },
            terms,
          ),
        )
      },
    )
    try {
      exchange.readBody(collector)
    } catch {
      collector.cut('the body could not be read')
    }
  })
}
