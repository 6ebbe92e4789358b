// node examples/fastify.mjs, then: curl -i 127.0.0.1:3000/.env

import Fastify from 'fastify'
import { createTracehound } from 'tracehound'
import { tracehoundPlugin } from 'tracehound/fastify'
import { presets } from 'tracehound/rules'

const th = createTracehound()

const app = Fastify()
await app.register(tracehoundPlugin, {
  agent: th.agent,
  signals: [presets.api()],
  blockIgnored: true,
})
app.get('/', async (request) => ({ status: request.tracehound.status }))
app.get('/health', { config: { tracehound: { skip: true } } }, async () => 'ok')
await app.listen({ port: Number(process.env.PORT ?? 3000), host: '127.0.0.1' })
