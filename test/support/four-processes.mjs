// Runs four processes against one limit in Redis.

import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'

const DURATION_MS = 2500
/** The default interval, and an allowance for the round trip on a busy machine. */
const SYNC_SECONDS = 0.05 + 0.01

export async function admittedByFour(port, rateLimit, limit) {
  const args = [
    fileURLToPath(new URL('limited-process.mjs', import.meta.url)),
    port,
    JSON.stringify(rateLimit),
    DURATION_MS,
  ]
  const children = [1, 2, 3, 4].map(() =>
    spawn(process.execPath, args, { stdio: ['pipe', 'pipe', 'inherit'] }),
  )
  await Promise.all(children.map(({ stdout }) => once(stdout, 'data')))
  const stats = await Promise.all(
    children.map(({ stdin, stdout }) => stdin.write('go') && text(stdout).then(JSON.parse)),
  )
  const perSecond = Math.max(...stats.map(({ total }) => total)) / (DURATION_MS / 1000)
  return {
    admitted: stats.reduce((sum, { clean }) => sum + clean, 0),
    offered: stats.reduce((sum, { total }) => sum + total, 0),
    bound: Math.floor(limit + 4 * (2 * perSecond * SYNC_SECONDS + 1)),
  }
}
