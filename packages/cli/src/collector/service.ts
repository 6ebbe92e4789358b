// The collector's routes. It takes evidence and gives none out.

import { scentFromData } from '@tracehound/adapters/logs'
import type { Scent } from '@tracehound/core'
import {
  CanonicalEncoder,
  messageOf,
  nodeSuite,
  secretMatcher,
  uuidV7,
  withDeadline,
} from '@tracehound/core/adapter'
import { unpack } from '@tracehound/core/format'
import {
  type FastifyError,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
  fastify,
} from 'fastify'
import type { Intake } from '../intake/intake.js'
import { MAX_BATCH_SCENTS, openApi } from './openapi.js'

const REQUEST_TIMEOUT_MS = 15_000
const COMMIT_TIMEOUT_MS = 10_000
const MAX_CONNECTIONS = 1024
/** For the bodies of all requests that are being read or stored. */
const MAX_OPEN_BYTES = 64_000_000
const MAX_ID_SOURCE_BYTES = 1 << 20

const refusal = (statusCode: number, message: string): Error =>
  Object.assign(new Error(message), { statusCode })

/** The whole batch is checked before any of it is taken. */
function scentsIn(body: unknown): Scent[] {
  const batch = Array.isArray(body) ? body : [body]
  if (batch.length > MAX_BATCH_SCENTS)
    throw refusal(413, `a batch holds at most ${MAX_BATCH_SCENTS} scents`)
  return batch.map((data, at) => {
    try {
      return scentFromData(data, (time) =>
        uuidV7(
          time,
          nodeSuite.sha256(
            new CanonicalEncoder().encode([data.source, data.threat, data], MAX_ID_SOURCE_BYTES)
              .bytes,
          ),
        ),
      )
    } catch (error) {
      throw refusal(400, `scent ${at}: ${messageOf(error)}`)
    }
  })
}

export function collector(intake: Intake, token: string, maxBodyBytes: number): FastifyInstance {
  const { th, host } = intake
  const app = fastify({
    bodyLimit: maxBodyBytes,
    requestTimeout: REQUEST_TIMEOUT_MS,
    connectionTimeout: 2 * REQUEST_TIMEOUT_MS,
    http: { connectionsCheckingInterval: 1000, headersTimeout: REQUEST_TIMEOUT_MS },
  })
  app.server.maxConnections = MAX_CONNECTIONS
  const isToken = secretMatcher(token)
  let openBytes = 0

  const authorize = async ({ headers }: FastifyRequest, reply: FastifyReply): Promise<void> => {
    if (isToken(/^bearer +(.*)$/i.exec(headers.authorization ?? '')?.[1] ?? '')) return
    reply.header('www-authenticate', 'Bearer')
    throw refusal(401, 'the bearer token is missing or wrong')
  }
  const admit = async ({ headers }: FastifyRequest, reply: FastifyReply): Promise<void> => {
    const bytes = Math.min(maxBodyBytes, Number(headers['content-length'] ?? maxBodyBytes))
    if (host.writeQueue?.failure !== undefined) throw refusal(503, 'the store cannot be written')
    if (openBytes + bytes > MAX_OPEN_BYTES || !host.writeQueue?.hasRoom(0, bytes))
      throw refusal(503, 'the collector is busy')
    openBytes += bytes
    reply.raw.once('close', () => {
      openBytes -= bytes
    })
  }
  const parser =
    (name: string, parse: (bytes: Buffer) => unknown) =>
    async (_: FastifyRequest, bytes: Buffer): Promise<unknown> => {
      try {
        return parse(bytes)
      } catch {
        throw refusal(400, `the body is not ${name}`)
      }
    }

  app.removeAllContentTypeParsers()
  // Fastify's own parser refuses __proto__, which is just what a hostile payload may hold.
  app.addContentTypeParser(
    'application/json',
    { parseAs: 'buffer' },
    parser('JSON', (bytes) => JSON.parse(new TextDecoder().decode(bytes))),
  )
  app.addContentTypeParser(
    ['application/msgpack', 'application/x-msgpack', 'application/vnd.msgpack'],
    { parseAs: 'buffer' },
    parser('plain MessagePack', unpack),
  )
  app.setErrorHandler(({ statusCode = 500, message }: FastifyError, _, reply) => {
    host.metrics.counter('collector_refusals', 'Requests that the collector refused, by status.', [
      'status',
      String(statusCode),
    ]).value++
    if (statusCode === 503) reply.header('retry-after', '1')
    reply.code(statusCode).send({ error: statusCode === 500 ? 'internal error' : message })
  })
  app.setNotFoundHandler((_, reply) => reply.code(404).send({ error: 'there is no such route' }))

  app.post('/v1/scents', { onRequest: [authorize, admit] }, async ({ body }) => {
    const results = scentsIn(body).map((scent) => {
      const result = intake.take(scent)
      if (result?.status === 'quarantined')
        return { id: scent.id, status: result.status, signature: result.handle.signature }
      return result?.status === 'error'
        ? { id: scent.id, status: result.status, error: result.error.message }
        : { id: scent.id, ...(result ?? { status: 'ignored', reason: 'retry' }) }
    })
    const stored = th
      .flush()
      .catch(() => Promise.reject(refusal(503, 'the store cannot be written')))
    await withDeadline(stored, COMMIT_TIMEOUT_MS, () =>
      refusal(503, 'the disk is too slow; send the request again'),
    )
    return { results }
  })
  app.get('/healthz', (_, reply) => {
    const { health, reasons } = th.snapshot()
    reply
      .code(health === 'critical' ? 503 : 200)
      .send({ health, reasons: reasons.map(({ code }) => code) })
  })
  app.get(
    '/metrics',
    { onRequest: authorize },
    (_, reply) => void reply.type('text/plain; version=0.0.4; charset=utf-8').send(th.metrics()),
  )
  app.get('/openapi.json', async () => openApi)
  return app
}
