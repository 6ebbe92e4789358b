// Writes a plain and an encrypted store that each hold every type of entry, into the directory
// given. Run it once for each new format version.

import { execFileSync } from 'node:child_process'
import { appendFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { generateIdentity, identityToRecipient } from 'age-encryption'
import { createTracehound } from 'tracehound'
import { flaggedScent } from 'tracehound/testing'

const SMALL_CAP_BYTES = 65_536

const root = process.argv[2]
const identityFile = join(root, 'identity.txt')
const withIdentity = ['--identity', identityFile]

function scent(id, severity, payload = id) {
  return flaggedScent({ id, payload, threat: { severity, provider: 'fixture', ruleIds: ['r1'] } })
}

/** Runs a command on the store, and returns what it printed. */
function run({ dir }, ...args) {
  return execFileSync(process.execPath, ['dist/bin.js', ...args, '--dir', dir], {
    encoding: 'utf8',
  })
}

/** Writes a file beside the store, such as `plain.key.txt`. */
function saveBeside({ dir }, suffix, text) {
  writeFileSync(`${dir}.${suffix}`, text)
}

/** Overfills small caps, so that retention drops vault files and prunes the chain. */
async function overfill({ dir, recipients }) {
  const th = createTracehound({
    rateLimit: false,
    houndPool: false,
    store: {
      dir,
      recipients,
      vault: { maxBytes: SMALL_CAP_BYTES },
      chain: { maxBytes: SMALL_CAP_BYTES, maxAgeMs: 1 },
    },
  })
  th.agent.intercept(scent('oldest', 'critical'))
  for (let round = 0; round < 12; round++) {
    th.agent.intercept(scent(`dropped-${round}`, 'low', `${round}`.repeat(70_000)))
    await th.flush()
    await sleep(2)
  }
  th.shutdown()
}

/** Leaves bytes past the checkpoint, as a crash would, so that the next start recovers the log. */
function tearChain({ dir }, log) {
  const chain = join(dir, 'logs', log, 'chain')
  const newest = readdirSync(chain).sort().at(-1)
  appendFileSync(join(chain, newest), 'torn')
}

/** Gives captures with their analyses, a sighting, a gap, an eviction and expiries. */
async function takeTraffic({ dir, recipients }) {
  const th = createTracehound({
    rateLimit: { maxRequests: 5 },
    quarantine: { maxCount: 3, ttlMs: 1500 },
    store: { dir, recipients },
  })
  for (const id of ['held', 'erased', 'purged', 'repeated']) th.agent.intercept(scent(id, 'high'))
  for (const id of ['sighting', 'refused']) th.agent.intercept(scent(id, 'high', 'repeated'))
  await th.houndPool.drain()
  await sleep(2000)
  th.shutdown()
}

/** Runs each command that writes an entry of its own type. */
function runCommands(store, log) {
  for (const id of ['held', 'erased']) run(store, 'hold', '--trace-id', id, '--reason', 'a case')
  run(store, 'hold', 'release', '--trace-id', 'erased')
  run(store, 'erase', '--trace-id', 'erased', '--reason', 'a request', '--yes')
  run(store, 'key', 'rotate')
  run(store, 'reveal', '--trace-id', 'held', ...withIdentity)
  run(store, 'export', '--with-payloads', '--out', `${store.dir}.case.html`, ...withIdentity)
  saveBeside(store, 'proof.txt', run(store, 'prove', '--trace-id', 'oldest'))

  // An erasure in a log that is marked as pulled is a purge, recorded in a second log.
  mkdirSync(join(store.dir, 'pulled'))
  writeFileSync(join(store.dir, 'pulled', log), '')
  run(store, 'erase', '--trace-id', 'purged', '--reason', 'a request', '--yes')
}

function keepOnlyLogsAndKey({ dir }) {
  for (const name of readdirSync(dir)) {
    if (name !== 'logs' && name !== 'key') rmSync(join(dir, name), { recursive: true })
  }
}

async function makeStore(name, recipients) {
  const store = { dir: join(root, name), recipients }

  await overfill(store)
  const [log] = readdirSync(join(store.dir, 'logs'))
  tearChain(store, log)
  saveBeside(store, 'key.txt', run(store, 'key'))

  await takeTraffic(store)
  saveBeside(store, 'checkpoint.txt', run(store, 'checkpoint'))

  runCommands(store, log)
  saveBeside(store, 'listing.jsonl', run(store, 'inspect', '--all', '--json', ...withIdentity))
  keepOnlyLogsAndKey(store)
}

mkdirSync(root)
const identity = await generateIdentity()
writeFileSync(identityFile, `# A throwaway key, made for this fixture.\n${identity}\n`)

await makeStore('plain')
await makeStore('encrypted', [await identityToRecipient(identity)])
