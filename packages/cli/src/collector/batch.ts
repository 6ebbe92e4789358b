// Turns the body of a request to the collector into scents.

import { scentFromData } from '@tracehound/adapters/logs'
import type { Scent } from '@tracehound/core'
import { CanonicalEncoder, messageOf, nodeSuite, uuidV7 } from '@tracehound/core/adapter'
import { unpack } from '@tracehound/core/format'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import { Refusal } from './refusal.js'

/** The most scents that one request may hold. */
export const MAX_BATCH_SCENTS = 1000
/** How much of a scent's canonical encoding is hashed to make its id. */
const MAX_HASHED_BYTES = 1024 * 1024

const MESSAGEPACK_TYPES = [
  'application/msgpack',
  'application/x-msgpack',
  'application/vnd.msgpack',
]

type BodyParser = (request: FastifyRequest, bytes: Buffer) => Promise<unknown>

function bodyParser(formatName: string, parse: (bytes: Buffer) => unknown): BodyParser {
  return async (_request, bytes) => {
    try {
      return parse(bytes)
    } catch {
      throw new Refusal(400, `the body is not ${formatName}`)
    }
  }
}

function parseJson(bytes: Buffer): unknown {
  return JSON.parse(new TextDecoder().decode(bytes))
}

/**
 * Makes JSON and MessagePack the only content types that the server takes. Fastify's own JSON
 * parser is replaced because it refuses `__proto__`, which a hostile payload may well contain.
 */
export function addBodyParsers(app: FastifyInstance): void {
  app.removeAllContentTypeParsers()
  app.addContentTypeParser('application/json', { parseAs: 'buffer' }, bodyParser('JSON', parseJson))
  app.addContentTypeParser(
    MESSAGEPACK_TYPES,
    { parseAs: 'buffer' },
    bodyParser('plain MessagePack', unpack),
  )
}

/**
 * The trace id of a scent that came without one. It depends only on the scent, so a retry gets the
 * same id and is recognised. The source and the verdict are encoded first, so that they count even
 * if a large payload takes the encoding past its limit.
 */
function deriveId(data: Record<string, unknown>, time: number): string {
  const parts = [data.source, data.threat, data]
  const { bytes } = new CanonicalEncoder().encode(parts, MAX_HASHED_BYTES)
  return uuidV7(time, nodeSuite.sha256(bytes))
}

/**
 * Reads a parsed body, which is one scent or a list of them. It checks the whole batch before it
 * returns, so nothing is stored from a request that has a malformed scent.
 */
export function scentsIn(body: unknown): Scent[] {
  const batch = Array.isArray(body) ? body : [body]
  if (batch.length > MAX_BATCH_SCENTS) {
    throw new Refusal(413, `a batch holds at most ${MAX_BATCH_SCENTS} scents`)
  }

  return batch.map((data, position) => {
    try {
      return scentFromData(data, (time) => deriveId(data, time))
    } catch (error) {
      throw new Refusal(400, `scent ${position}: ${messageOf(error)}`)
    }
  })
}
