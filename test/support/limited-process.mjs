// One application process under a shared limit. Arguments: Redis's port, the limit as JSON, and a
// duration. After "go" on stdin it takes one scent a millisecond from one source, and prints what
// it let through.

import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { Redis } from 'ioredis'
import { createTracehound } from 'tracehound'
import { shareLimits } from 'tracehound/redis'
import { cleanScent } from 'tracehound/testing'

const [port, limit, durationMs] = process.argv.slice(2)
const th = createTracehound({ store: false, houndPool: false, rateLimit: JSON.parse(limit) })
const client = new Redis(Number(port), '127.0.0.1')
await once(client, 'ready')
shareLimits({ agent: th.agent, client })
console.log('ready')
await once(process.stdin, 'data')
for (const end = Date.now() + Number(durationMs); Date.now() < end; await sleep(1))
  th.agent.intercept(cleanScent())
console.log(JSON.stringify(th.agent.getStats()))
process.exit()
