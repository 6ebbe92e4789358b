// Follows flagged requests into a store that verifies, and then shows that one changed byte makes
// it fail. Run it with `npm run demo`.

import { spawnSync } from 'node:child_process'
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import Fastify from 'fastify'
import { createTracehound } from 'tracehound'
import { tracehoundPlugin } from 'tracehound/fastify'
import { presets } from 'tracehound/rules'

const root = fileURLToPath(new URL('..', import.meta.url))
const scratch = mkdtempSync(join(tmpdir(), 'tracehound-demo-'))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))
const store = join(scratch, 'store')
const copy = join(scratch, 'copy')

/** Runs a command on the store in `dir`, shows what it printed, and returns that too. */
function tracehound(dir, expectedCode, ...args) {
  console.log(`\n$ tracehound ${args.join(' ')}`)
  const { status, stdout } = spawnSync(process.execPath, ['dist/bin.js', ...args, '--dir', dir], {
    cwd: root,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  process.stdout.write(stdout)
  if (status !== expectedCode) throw new Error(`the exit code is ${status}, not ${expectedCode}`)
  return stdout.trim()
}

const th = createTracehound({ store: { dir: store } })
const app = Fastify()
await app.register(tracehoundPlugin, {
  agent: th.agent,
  signals: [presets.api()],
  blockIgnored: true,
})
app.get('/products', async () => [])
const url = await app.listen({ port: 0, host: '127.0.0.1' })

console.log(`A Fastify application on ${url}:`)
const requests = [
  ['/products', 'a browser'],
  ['/.env', 'a browser'],
  ["/products?id=1'--", 'sqlmap/1.8'],
  ['/.env', 'a browser'],
]
for (const [path, userAgent] of requests) {
  const response = await fetch(url + path, { headers: { 'user-agent': userAgent } })
  console.log(`  ${response.status} for ${path} from ${userAgent}`)
}
await app.close()
await th.houndPool.drain()
th.shutdown()

tracehound(store, 0, 'import', 'test/fixtures/modsecurity/modsecurity3-native.log')
tracehound(store, 0, 'inspect')
const key = tracehound(store, 0, 'key')
tracehound(store, 0, 'verify', '--key', key)

// Flip one bit of the request for /.env, in the vault file that holds it.
cpSync(store, copy, { recursive: true })
const vault = readdirSync(copy, { recursive: true }).filter((name) => /vault.\d+$/.test(name))
const file = vault
  .map((name) => join(copy, name))
  .find((path) => readFileSync(path).includes('/.env'))
const bytes = readFileSync(file)
bytes[bytes.indexOf('/.env')] ^= 1
writeFileSync(file, bytes)
console.log('\nNow one byte of evidence is changed, in a copy of the store.')
tracehound(copy, 1, 'verify', '--key', key)
