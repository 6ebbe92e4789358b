// node examples/node.mjs, then: curl -i 127.0.0.1:3000/.env

import { createServer } from 'node:http'
import { createTracehound } from 'tracehound'
import { tracehound } from 'tracehound/node'
import { presets } from 'tracehound/rules'

const th = createTracehound()
const guard = tracehound({ agent: th.agent, signals: [presets.api()], blockIgnored: true })

const listener = guard((_, response, result) =>
  response.end(JSON.stringify({ status: result.status })),
)
createServer(listener).listen(process.env.PORT ?? 3000, '127.0.0.1')
