// Describes the collector's routes in OpenAPI. The collector does not validate requests against
// these schemas, so a change to its routes or to `scentFromData` must be repeated here.

import { VERSION } from '@tracehound/core/adapter'
import { SEVERITIES } from '@tracehound/core/format'
import { MAX_BATCH_SCENTS } from './batch.js'

const TEXT = { type: 'string' }
const TEXT_LIST = { type: 'array', items: TEXT }

function objectSchema(properties: object, required: string[] = []): object {
  return { type: 'object', required, properties }
}

function jsonResponse(description: string, schema: object): object {
  return { description, content: { 'application/json': { schema } } }
}

function errorResponse(description: string): object {
  return jsonResponse(description, objectSchema({ error: TEXT }, ['error']))
}

const SOURCE_SCHEMA = objectSchema(
  { ip: TEXT, peer: TEXT, userAgent: TEXT, tls: { type: 'object' } },
  ['ip'],
)

const THREAT_SCHEMA = objectSchema(
  {
    category: TEXT,
    severity: { enum: SEVERITIES },
    provider: TEXT,
    ruleIds: TEXT_LIST,
    score: { type: 'number' },
    requestId: TEXT,
    provenance: { type: 'object' },
  },
  ['category', 'severity'],
)

const SCENT_SCHEMA = objectSchema(
  {
    id: {
      ...TEXT,
      maxLength: 128,
      description: 'The trace id, by which a retry is known. Default: derived from the scent.',
    },
    timestamp: { type: 'number', description: 'Milliseconds since the Unix epoch.' },
    source: SOURCE_SCHEMA,
    payload: { description: 'Any JSON. It is the evidence unless there are ingressBytes.' },
    ingressBytes: {
      ...TEXT,
      contentEncoding: 'base64',
      description: 'Binary in MessagePack. Nothing in it is redacted.',
    },
    ingress: objectSchema({
      format: { enum: ['http', 'record'] },
      truncated: { type: 'boolean' },
      notes: TEXT_LIST,
    }),
    threat: THREAT_SCHEMA,
  },
  ['timestamp', 'source'],
)

const RESULT_SCHEMA = objectSchema(
  {
    id: TEXT,
    status: { enum: ['quarantined', 'ignored', 'payload_too_large', 'clean', 'error'] },
    signature: TEXT,
    reason: { enum: ['duplicate', 'retry'] },
    limit: { type: 'integer' },
    error: TEXT,
  },
  ['id', 'status'],
)

const HEALTH_SCHEMA = objectSchema(
  { health: { enum: ['healthy', 'degraded', 'critical'] }, reasons: TEXT_LIST },
  ['health', 'reasons'],
)

const SCENT_REFERENCE = { $ref: '#/components/schemas/Scent' }
const SCENT_OR_BATCH = {
  schema: {
    oneOf: [SCENT_REFERENCE, { type: 'array', maxItems: MAX_BATCH_SCENTS, items: SCENT_REFERENCE }],
  },
}

const UNAUTHORIZED = errorResponse('The token is missing or wrong.')

const POST_SCENTS = {
  summary:
    'Store one scent or a batch. ' +
    'The answer comes once they are durable, and a retry adds nothing.',
  requestBody: {
    required: true,
    content: { 'application/json': SCENT_OR_BATCH, 'application/msgpack': SCENT_OR_BATCH },
  },
  responses: {
    200: jsonResponse(
      'One result for each scent, in order.',
      objectSchema({ results: { type: 'array', items: RESULT_SCHEMA } }, ['results']),
    ),
    400: errorResponse('The body or a scent is malformed. Nothing was stored.'),
    401: UNAUTHORIZED,
    413: errorResponse('The body or the batch is too large.'),
    415: errorResponse('The content type is neither JSON nor MessagePack.'),
    503: {
      ...errorResponse('Send the same request again later.'),
      headers: { 'Retry-After': { schema: { type: 'integer' } } },
    },
  },
}

const GET_HEALTH = {
  summary: 'Health, with the codes of its reasons.',
  // An empty list means that the route needs no token.
  security: [],
  responses: {
    200: jsonResponse('Healthy or degraded.', HEALTH_SCHEMA),
    503: jsonResponse('Critical.', HEALTH_SCHEMA),
  },
}

const GET_METRICS = {
  summary: 'Prometheus metrics.',
  responses: {
    200: { description: 'The text format.', content: { 'text/plain': { schema: TEXT } } },
    401: UNAUTHORIZED,
  },
}

/** The document that the collector serves at `/openapi.json`. */
export const openApi: object = {
  openapi: '3.1.0',
  info: { title: 'Tracehound collector', version: VERSION },
  security: [{ token: [] }],
  paths: {
    '/v1/scents': { post: POST_SCENTS },
    '/healthz': { get: GET_HEALTH },
    '/metrics': { get: GET_METRICS },
  },
  components: {
    securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
    schemas: { Scent: SCENT_SCHEMA },
  },
}
