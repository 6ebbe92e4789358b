// The checks that a request must pass before the collector reads its body.

import { type Services, secretMatcher } from '@tracehound/core/adapter'
import { rankOf } from '@tracehound/core/format'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { Refusal, storeUnwritable } from './refusal.js'

/** The limit for the bodies of all requests that are being read or stored at one time. */
const MAX_RESERVED_BYTES = 64_000_000
/** The severities in an unread body are unknown, so it gets the lowest one's share of the queue. */
const UNREAD_BODY_RANK = rankOf('low')
const BEARER_TOKEN = /^bearer +(.*)$/i

/** A Fastify `onRequest` hook, which throws a `Refusal` to turn the request away. */
type RequestHook = (request: FastifyRequest, reply: FastifyReply) => Promise<void>

/** Refuses a request that does not carry this bearer token. */
export function requireToken(token: string): RequestHook {
  const isToken = secretMatcher(token)

  return async ({ headers }, reply) => {
    const given = BEARER_TOKEN.exec(headers.authorization ?? '')?.[1] ?? ''
    if (isToken(given)) return
    reply.header('www-authenticate', 'Bearer')
    throw new Refusal(401, 'the bearer token is missing or wrong')
  }
}

/**
 * Reserves memory for a request's body until its response closes. The collector never sheds a
 * scent that it has read, so it bounds its memory here, by refusing requests that do not fit.
 */
export function reserveRoom(services: Services, maxBodyBytes: number): RequestHook {
  let reservedBytes = 0

  function hasRoom(bytes: number): boolean {
    if (reservedBytes + bytes > MAX_RESERVED_BYTES) return false
    return services.writeQueue?.hasRoom(UNREAD_BODY_RANK, bytes) ?? false
  }

  return async ({ headers }, reply) => {
    // A body of unknown length may be as large as the limit, and Fastify reads no more than that.
    const declaredBytes = Number(headers['content-length'] ?? maxBodyBytes)
    const bytes = Math.min(maxBodyBytes, declaredBytes)

    if (services.writeQueue?.failure !== undefined) throw storeUnwritable()
    if (!hasRoom(bytes)) throw new Refusal(503, 'the collector is busy')

    reservedBytes += bytes
    reply.raw.once('close', () => {
      reservedBytes -= bytes
    })
  }
}
