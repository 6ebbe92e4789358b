// Turns a flagged request into a scent, and hands it to the agent.

import type { Ingress, InterceptResult, Scent, Threat } from '@tracehound/core'
import { canonicalAddress, generateSecureId, type InterceptOptions } from '@tracehound/core/adapter'
import { BodyCollector } from './body-collector.js'
import type { Check } from './check.js'
import type { Exchange } from './exchange.js'
import type { GuardSettings } from './guard-settings.js'
import { type Body, headBytes } from './message.js'
import { headerOf } from './signal.js'

/** The scent of a flagged request, without its bytes. What `extractScent` gave takes precedence. */
export function scentOf<Native, Reply>(
  { services, redacted }: GuardSettings<Native, Reply>,
  { exchange, ip, extracted }: Check<Native, Reply>,
  threat: Threat,
): Scent {
  const client = canonicalAddress(ip)
  const peer = exchange.peer && canonicalAddress(exchange.peer)
  const source = {
    ip: client,
    peer: peer === client ? undefined : peer,
    userAgent: redacted.has('user-agent') ? undefined : headerOf(exchange.headers, 'user-agent'),
    tls: exchange.tls(),
    ...extracted?.source,
  }

  return { id: generateSecureId(), timestamp: services.clock.now(), ...extracted, source, threat }
}

/**
 * Collects the request's body, and gives the agent the scent with the whole request as its bytes.
 *
 * The agent is called in the same tick that ends the body, not after an `await`. A shutdown is
 * synchronous, so only in this way can it cut the bodies still arriving and have them stored.
 */
export function capture<Native, Reply>(
  { services, redacted, budget }: GuardSettings<Native, Reply>,
  exchange: Exchange<Native, Reply>,
  scent: Scent,
  interceptOptions: InterceptOptions,
): Promise<InterceptResult> {
  return new Promise((resolve) => {
    const head = exchange.head()
    const encodedHead = headBytes(head, redacted)

    const onBody = (body: Body): void => {
      const ingress: Ingress = {
        format: 'http',
        truncated: body.truncated,
        notes: [head.note, body.note].filter((note) => note !== undefined),
        fullSize: encodedHead.length + (body.fullSize ?? 0),
      }
      const ingressBytes = Buffer.concat([encodedHead, ...body.chunks])
      resolve(services.intercept({ ...scent, ingressBytes, ingress }, interceptOptions))
    }

    const maxBodyBytes = interceptOptions.maxPayloadSize - encodedHead.length
    const declaredBytes = Number(exchange.headers['content-length']) || 0
    const collector = new BodyCollector(budget, maxBodyBytes, declaredBytes, onBody)
    try {
      exchange.readBody(collector)
    } catch {
      collector.cut('the body could not be read')
    }
  })
}
