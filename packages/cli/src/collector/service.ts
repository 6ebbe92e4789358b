// The HTTP server behind `tracehound serve`, to which other programs send their scents. It takes
// evidence in, and has no route that gives any out.

import type { InterceptResult, Tracehound } from '@tracehound/core'
import { type Services, withDeadline } from '@tracehound/core/adapter'
import { type FastifyError, type FastifyInstance, type FastifyReply, fastify } from 'fastify'
import type { Intake } from '../intake/intake.js'
import { requireToken, reserveRoom } from './admission.js'
import { addBodyParsers, scentsIn } from './batch.js'
import { openApi } from './openapi.js'
import { Refusal, storeUnwritable } from './refusal.js'

/** How long a client may take to send a request. */
const REQUEST_TIMEOUT_MS = 15_000
/** How often Node looks for requests that are past that time. Its default is 30 seconds. */
const TIMEOUT_CHECK_INTERVAL_MS = 1000
/** How long a request waits for its scents to become durable. */
const COMMIT_TIMEOUT_MS = 10_000
const RETRY_AFTER_SECONDS = 1
const MAX_CONNECTIONS = 1024

const PROMETHEUS_CONTENT_TYPE = 'text/plain; version=0.0.4; charset=utf-8'

function createServer(maxBodyBytes: number): FastifyInstance {
  const app = fastify({
    bodyLimit: maxBodyBytes,
    requestTimeout: REQUEST_TIMEOUT_MS,
    connectionTimeout: 2 * REQUEST_TIMEOUT_MS,
    http: {
      connectionsCheckingInterval: TIMEOUT_CHECK_INTERVAL_MS,
      headersTimeout: REQUEST_TIMEOUT_MS,
    },
  })
  app.server.maxConnections = MAX_CONNECTIONS
  return app
}

/** Counts a failed request, and answers it. An error that has no status is a fault of ours. */
function sendError(services: Services, error: FastifyError, reply: FastifyReply): void {
  const { statusCode = 500 } = error
  const refusals = services.metrics.counter(
    'collector_refusals',
    'Requests that the collector refused, by status.',
    ['status', String(statusCode)],
  )
  refusals.value++

  if (statusCode === 503) reply.header('retry-after', String(RETRY_AFTER_SECONDS))
  const message = statusCode === 500 ? 'internal error' : error.message
  reply.code(statusCode).send({ error: message })
}

/** What the client is told about one scent. There is no `result` if the store had it already. */
function describeResult(id: string, result: InterceptResult | undefined): object {
  if (result === undefined) return { id, status: 'ignored', reason: 'retry' }
  if (result.status === 'quarantined') {
    return { id, status: result.status, signature: result.handle.signature }
  }
  if (result.status === 'error') return { id, status: result.status, error: result.error.message }
  return { id, ...result }
}

async function waitUntilDurable(th: Tracehound): Promise<void> {
  const flushed = th.flush().catch(() => Promise.reject(storeUnwritable()))
  const tooSlow = (): Refusal => new Refusal(503, 'the disk is too slow; send the request again')
  await withDeadline(flushed, COMMIT_TIMEOUT_MS, tooSlow)
}

/** The answer comes only once the scents are durable, so the client can then discard its copy. */
async function storeBatch(intake: Intake, body: unknown): Promise<{ results: object[] }> {
  const results: object[] = []
  for (const scent of scentsIn(body)) {
    const result = intake.take(scent)
    results.push(describeResult(scent.id, result))
  }

  await waitUntilDurable(intake.th)
  return { results }
}

/** This route needs no token, so it gives the reasons' codes without their messages. */
function sendHealth(th: Tracehound, reply: FastifyReply): void {
  const { health, reasons } = th.snapshot()
  const codes = reasons.map(({ code }) => code)
  reply.code(health === 'critical' ? 503 : 200).send({ health, reasons: codes })
}

function sendMetrics(th: Tracehound, reply: FastifyReply): void {
  reply.type(PROMETHEUS_CONTENT_TYPE).send(th.metrics())
}

/** Builds the collector's server, which is not yet listening. openapi.ts describes its routes. */
export function collector(intake: Intake, token: string, maxBodyBytes: number): FastifyInstance {
  const { th, services } = intake
  const authorize = requireToken(token)
  const admit = reserveRoom(services, maxBodyBytes)

  const app = createServer(maxBodyBytes)
  addBodyParsers(app)
  app.setErrorHandler((error: FastifyError, _, reply) => sendError(services, error, reply))
  app.setNotFoundHandler((_, reply) => reply.code(404).send({ error: 'there is no such route' }))

  app.post('/v1/scents', { onRequest: [authorize, admit] }, ({ body }) => storeBatch(intake, body))
  app.get('/healthz', (_, reply) => sendHealth(th, reply))
  app.get('/metrics', { onRequest: authorize }, (_, reply) => sendMetrics(th, reply))
  app.get('/openapi.json', async () => openApi)
  return app
}
