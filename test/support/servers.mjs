// Real Redis and PostgreSQL servers on loopback, for the service tests and the benchmarks.

import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'

export async function freePort() {
  const server = createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

function server(command, args, options, readyText) {
  let child
  return {
    get pid() {
      return child.pid
    },
    start() {
      child = spawn(command, args, options)
      let output = ''
      return new Promise((resolve, reject) => {
        const take = (chunk) => {
          output = (output + chunk).slice(-4000)
          if (output.includes(readyText)) resolve()
        }
        child.on('error', reject).on('exit', () => reject(new Error(`${command} ended: ${output}`)))
        for (const stream of [child.stdout, child.stderr]) stream.on('data', take)
      })
    },
    /** As a crash would: the server and each of its children, with no chance to tidy up. */
    async kill() {
      if (child.exitCode !== null || child.signalCode !== null) return
      child.kill('SIGSTOP')
      for (const pid of readdirSync('/proc').filter((name) => /^\d+$/.test(name))) {
        try {
          if (
            /\) \S (\d+)/.exec(readFileSync(`/proc/${pid}/stat`, 'utf8'))[1] === String(child.pid)
          )
            process.kill(Number(pid), 'SIGKILL')
        } catch {
          // That process has ended by itself.
        }
      }
      child.kill('SIGKILL')
      await once(child, 'close')
      await sleep(200)
    },
  }
}

export async function startRedis({ cluster = false } = {}) {
  const [port, cwd] = [await freePort(), mkdtempSync(join(tmpdir(), 'tracehound-redis-'))]
  const clustered = cluster
    ? [
        '--cluster-enabled',
        'yes',
        '--cluster-port',
        await freePort(),
        '--cluster-announce-ip',
        '127.0.0.1',
      ]
    : []
  const redis = server(
    'redis-server',
    ['--bind', '127.0.0.1', '--port', port, '--save', '', ...clustered],
    { cwd },
    'Ready to accept',
  )
  await redis.start()
  return Object.assign(redis, {
    port,
    stop: () => redis.kill().then(() => rmSync(cwd, { recursive: true })),
  })
}

export async function startPostgres() {
  const bin = join('/usr/lib/postgresql', readdirSync('/usr/lib/postgresql').sort().at(-1), 'bin')
  const [port, dir] = [await freePort(), mkdtempSync(join(tmpdir(), 'tracehound-postgres-'))]
  // PostgreSQL refuses to run as root.
  const [uid, gid] =
    process.getuid() === 0
      ? ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'postgres'])))
      : []
  if (uid) chownSync(dir, uid, gid)
  execFileSync(
    join(bin, 'initdb'),
    ['-D', dir, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--locale=C', '--no-sync'],
    { uid, gid, cwd: dir },
  )
  const postgres = server(
    join(bin, 'postgres'),
    ['-D', dir, '-h', '127.0.0.1', '-p', port, '-k', ''],
    { uid, gid, cwd: dir },
    'ready to accept connections',
  )
  await postgres.start()
  const url = (database = 'postgres', user = 'postgres') =>
    `postgres://${user}:planted-password@127.0.0.1:${port}/${database}`
  const query = async (connectionString, text, values) => {
    const client = new pg.Client({ connectionString })
    await client.connect()
    try {
      return (await client.query(text, values)).rows
    } finally {
      await client.end()
    }
  }
  return Object.assign(postgres, {
    url,
    query,
    stop: () => postgres.kill().then(() => rmSync(dir, { recursive: true })),
  })
}
