// node examples/hono.mjs, then: curl -i 127.0.0.1:3000/.env

import { serve } from '@hono/node-server'
import { Hono } from 'hono'
import { createTracehound } from 'tracehound'
import { tracehound } from 'tracehound/hono'
import { presets } from 'tracehound/rules'

const th = createTracehound()
const guard = tracehound({ agent: th.agent, signals: [presets.api()], blockIgnored: true })

const app = new Hono()
app.use(guard)
app.get('/', (context) => context.json({ status: context.get('tracehound').status }))
app.get('/health', guard.route({ skip: true }), (context) => context.text('ok'))
serve({ fetch: app.fetch, port: Number(process.env.PORT ?? 3000), hostname: '127.0.0.1' })
