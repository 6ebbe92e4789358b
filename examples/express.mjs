// node examples/express.mjs, then: curl -i 127.0.0.1:3000/.env

import express from 'express'
import { createTracehound } from 'tracehound'
import { tracehound } from 'tracehound/express'
import { presets } from 'tracehound/rules'

const th = createTracehound()
const guard = tracehound({ agent: th.agent, signals: [presets.api()], blockIgnored: true })

const app = express()
app.use(guard)
app.use(express.json())
app.get('/', (request, response) => response.json({ status: request.tracehound.status }))
app.post('/login', guard.route({ signals: [presets.login()] }), (_, response) =>
  response.sendStatus(401),
)
app.listen(process.env.PORT ?? 3000, '127.0.0.1')
