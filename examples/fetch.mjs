// node examples/fetch.mjs, then: curl -i 127.0.0.1:3000/.env

import { serve } from '@hono/node-server'
import { createTracehound } from 'tracehound'
import { tracehound } from 'tracehound/fetch'
import { presets } from 'tracehound/rules'

const th = createTracehound()
// A Request has no socket, so the client's address comes from the proxy in front.
const guard = tracehound({
  agent: th.agent,
  signals: [presets.api()],
  blockIgnored: true,
  trustProxy: 1,
})

const handler = guard((request) => Response.json({ status: guard.resultOf(request).status }))
serve({ fetch: handler, port: Number(process.env.PORT ?? 3000), hostname: '127.0.0.1' })
