// node examples/koa.mjs, then: curl -i 127.0.0.1:3000/.env

import Koa from 'koa'
import { createTracehound } from 'tracehound'
import { tracehound } from 'tracehound/koa'
import { presets } from 'tracehound/rules'

const th = createTracehound()
const routes = { 'POST /login': { rateLimit: { maxRequests: 5 } } }

const app = new Koa()
app.use(tracehound({ agent: th.agent, signals: [presets.api()], blockIgnored: true, routes }))
app.use((context) => {
  context.body = { status: context.state.tracehound.status }
})
app.listen(process.env.PORT ?? 3000, '127.0.0.1')
