// Writes a plain and an encrypted store that each hold every type of entry, into the directory given.
// Run it once for each new format version.

import { execFileSync } from 'node:child_process'
import { appendFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { generateIdentity, identityToRecipient } from 'age-encryption'
import { createTracehound } from 'tracehound'
import { flaggedScent } from 'tracehound/testing'

const root = process.argv[2]
mkdirSync(root)
const identity = await generateIdentity()
writeFileSync(
  join(root, 'identity.txt'),
  `# A throwaway key, made for this fixture.\n${identity}\n`,
)

for (const [name, recipients] of [
  ['plain'],
  ['encrypted', [await identityToRecipient(identity)]],
]) {
  const dir = join(root, name)
  const bin = (...args) =>
    execFileSync(process.execPath, ['dist/bin.js', ...args, '--dir', dir], { encoding: 'utf8' })
  const opening = ['--identity', join(root, 'identity.txt')]
  const scent = (id, severity, payload = id) =>
    flaggedScent({ id, payload, threat: { severity, provider: 'fixture', ruleIds: ['r1'] } })

  const filling = createTracehound({
    rateLimit: false,
    houndPool: false,
    store: {
      dir,
      recipients,
      vault: { maxBytes: 65_536 },
      chain: { maxBytes: 65_536, maxAgeMs: 1 },
    },
  })
  filling.agent.intercept(scent('oldest', 'critical'))
  for (let round = 0; round < 12; round++) {
    filling.agent.intercept(scent(`dropped-${round}`, 'low', `${round}`.repeat(70_000)))
    await filling.flush()
    await sleep(2)
  }
  filling.shutdown()
  const [log] = readdirSync(join(dir, 'logs'))
  const chain = join(dir, 'logs', log, 'chain')
  appendFileSync(join(chain, readdirSync(chain).sort().at(-1)), 'torn')
  writeFileSync(join(root, `${name}.key.txt`), bin('key'))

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
  writeFileSync(join(root, `${name}.checkpoint.txt`), bin('checkpoint'))

  for (const id of ['held', 'erased']) bin('hold', '--trace-id', id, '--reason', 'a case')
  bin('hold', 'release', '--trace-id', 'erased')
  bin('erase', '--trace-id', 'erased', '--reason', 'a request', '--yes')
  bin('key', 'rotate')
  bin('reveal', '--trace-id', 'held', ...opening)
  bin('export', '--with-payloads', '--out', join(root, `${name}.case.html`), ...opening)
  writeFileSync(join(root, `${name}.proof.txt`), bin('prove', '--trace-id', 'oldest'))
  // An erasure in a log that is marked as pulled is a purge, recorded in a second log.
  mkdirSync(join(dir, 'pulled'))
  writeFileSync(join(dir, 'pulled', log), '')
  bin('erase', '--trace-id', 'purged', '--reason', 'a request', '--yes')
  writeFileSync(join(root, `${name}.listing.jsonl`), bin('inspect', '--all', '--json', ...opening))
  for (const extra of readdirSync(dir).filter((each) => each !== 'logs' && each !== 'key'))
    rmSync(join(dir, extra), { recursive: true })
}
