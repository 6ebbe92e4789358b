// The collector's OpenAPI description.

import { VERSION } from '@tracehound/core/adapter'
import { SEVERITIES } from '@tracehound/core/format'

export const MAX_BATCH_SCENTS = 1000

const text = { type: 'string' }
const object = (properties: object, required: string[] = []): object => ({
  type: 'object',
  required,
  properties,
})
const json = (description: string, schema: object): object => ({
  description,
  content: { 'application/json': { schema } },
})
const failure = (description: string): object =>
  json(description, object({ error: text }, ['error']))
const scent = { $ref: '#/components/schemas/Scent' }
const scents = {
  schema: { oneOf: [scent, { type: 'array', maxItems: MAX_BATCH_SCENTS, items: scent }] },
}
const health = object(
  {
    health: { enum: ['healthy', 'degraded', 'critical'] },
    reasons: { type: 'array', items: text },
  },
  ['health', 'reasons'],
)
const result = object(
  {
    id: text,
    status: { enum: ['quarantined', 'ignored', 'payload_too_large', 'clean', 'error'] },
    signature: text,
    reason: { enum: ['duplicate', 'retry'] },
    limit: { type: 'integer' },
    error: text,
  },
  ['id', 'status'],
)

export const openApi: object = {
  openapi: '3.1.0',
  info: { title: 'Tracehound collector', version: VERSION },
  security: [{ token: [] }],
  paths: {
    '/v1/scents': {
      post: {
        summary:
          'Store one scent or a batch. The answer comes once they are durable, and a retry adds nothing.',
        requestBody: {
          required: true,
          content: { 'application/json': scents, 'application/msgpack': scents },
        },
        responses: {
          200: json(
            'One result for each scent, in order.',
            object({ results: { type: 'array', items: result } }, ['results']),
          ),
          400: failure('The body or a scent is malformed. Nothing was stored.'),
          401: failure('The token is missing or wrong.'),
          413: failure('The body or the batch is too large.'),
          415: failure('The content type is neither JSON nor MessagePack.'),
          503: {
            ...failure('Send the same request again later.'),
            headers: { 'Retry-After': { schema: { type: 'integer' } } },
          },
        },
      },
    },
    '/healthz': {
      get: {
        summary: 'Health, with the codes of its reasons.',
        security: [],
        responses: { 200: json('Healthy or degraded.', health), 503: json('Critical.', health) },
      },
    },
    '/metrics': {
      get: {
        summary: 'Prometheus metrics.',
        responses: {
          200: { description: 'The text format.', content: { 'text/plain': { schema: text } } },
          401: failure('The token is missing or wrong.'),
        },
      },
    },
  },
  components: {
    securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
    schemas: {
      Scent: object(
        {
          id: {
            ...text,
            maxLength: 128,
            description:
              'The trace id, by which a retry is known. Default: derived from the scent.',
          },
          timestamp: { type: 'number', description: 'Milliseconds since the Unix epoch.' },
          source: object({ ip: text, peer: text, userAgent: text, tls: { type: 'object' } }, [
            'ip',
          ]),
          payload: { description: 'Any JSON. It is the evidence unless there are ingressBytes.' },
          ingressBytes: {
            ...text,
            contentEncoding: 'base64',
            description: 'Binary in MessagePack. Nothing in it is redacted.',
          },
          ingress: object({
            format: { enum: ['http', 'record'] },
            truncated: { type: 'boolean' },
            notes: { type: 'array', items: text },
          }),
          threat: object(
            {
              category: text,
              severity: { enum: SEVERITIES },
              provider: text,
              ruleIds: { type: 'array', items: text },
              score: { type: 'number' },
              requestId: text,
              provenance: { type: 'object' },
            },
            ['category', 'severity'],
          ),
        },
        ['timestamp', 'source'],
      ),
    },
  },
}
