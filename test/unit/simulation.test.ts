// Fails each file operation of a seeded workload in turn, and then verifies the store as
// `tracehound verify` does. SCHEDULES sets how many; `npm run test:faults` runs the long form.

import { createTestTracehound, flaggedScent } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { noteOf, Store } from '../../packages/core/src/interfaces/store.ts'
import { replaceFile } from '../../packages/core/src/store/files/files.ts'
import { submitOrder } from '../../packages/core/src/store/orders/submit.ts'
import { chainHistory } from '../support/chain-history.ts'
import { SEED, seeded } from '../support/index.ts'
import { FAULTS, memoryDisk } from '../support/memory-disk.ts'

const SCHEDULES = Number(process.env.SCHEDULES ?? 400)
const SEVERITIES = ['low', 'medium', 'high', 'critical']
const options = (disk) => ({
  disk,
  rateLimit: false,
  quarantine: { maxCount: 30 },
  store: {
    dir: '/store',
    vault: { maxBytes: 65_536 },
    chain: { maxBytes: 65_536, maxAgeMs: 4000 },
  },
})

async function order(disk, erased, action) {
  const store = new Store('/store', disk)
  let signer = store.findSigner({})
  if (action === 'rotate') {
    signer = signer.successor()
    replaceFile(disk, '/store/key', '/store/key.next', Buffer.from(signer.secretText()))
  }
  const reader = await store.read()
  try {
    for (const log of reader.logs) {
      const selection = action === 'erase' ? log.selectForErasure({ ip: '192.0.2.1' }) : {}
      const ids = [...reader.captures({ acceptsEntry: (from) => from === log })]
        .filter(({ context }) => action === 'erase' && context?.ip === '192.0.2.1')
        .map(({ context }) => context.id)
      await submitOrder({ disk, dir: store.dir }, { operator: signer, signer }, log.id, {
        action,
        time: 1,
        note: noteOf('test'),
        files: selection.files,
        serials: selection.serials,
      })
      erased.push(...ids)
    }
  } finally {
    reader.close()
  }
}

/** Three runs of an application, with an erasure and a key rotation between them. */
async function workload(seed, machine) {
  const random = seeded(seed)
  const outcome = { taken: 0, flushed: 0, flushedIds: [], erased: [], firstKey: undefined }
  const history = chainHistory()
  const disk = history.watch(machine.disk)
  const { control } = machine
  for (const action of ['erase', 'rotate', undefined]) {
    const th = createTestTracehound(options(disk))
    th.clock.advance(outcome.taken * 1000)
    let recent = []
    for (let round = 0; round < 4 && control.powered; round++) {
      for (let count = 2 + random(8); count > 0; count--) {
        const scent = flaggedScent({
          id: `trace-${seed}-${outcome.taken++}`,
          source: { ip: `192.0.2.${random(3)}` },
          payload: 'x'.repeat(random(40) * 120) + random(2),
          threat: { severity: SEVERITIES[random(4)] },
        })
        if (th.agent.intercept(scent).status === 'quarantined') recent.push(scent.id)
      }
      th.clock.advance(1500)
      try {
        await th.flush()
        outcome.flushed += th.agent.getStats().flagged - (th.counted ?? 0)
        th.counted = th.agent.getStats().flagged
        outcome.flushedIds.push(...recent)
        outcome.firstKey ??= th.auditChain.verifierKey
        recent = []
      } catch (error) {
        expect(error.code).toBe('store_failed')
      }
    }
    th.shutdown()
    // A writer that could not release its lock has exited by the time an operator comes.
    control.root.entries.get('store')?.entries.delete('locks')
    if (action && control.powered)
      await order(disk, outcome.erased, action).catch(() => expect(control.fired).toBeDefined())
  }
  return { ...outcome, history }
}

async function check(disk, { taken, flushed, flushedIds, erased, firstKey, history }) {
  const store = new Store('/store', disk)
  if (store.logIds().length === 0) return expect(flushed).toBe(0)
  const verification = store.verify({ ownKeys: firstKey && [firstKey] })
  expect(verification.problems).toEqual([])
  const accounted = verification.captured + verification.sightings + verification.gaps
  expect(accounted).toBeGreaterThanOrEqual(flushed)
  expect(accounted).toBeLessThanOrEqual(taken)
  const reader = await store.read()
  const stored = [...reader.captures()].flatMap(({ context }) => context?.id ?? [])
  expect(new Set(stored).size).toBe(stored.length)
  expect(stored.filter((id) => erased.includes(id))).toEqual([])
  // Every capture that was ever flushed is stored, or a committed entry removes that very one.
  const sizes = new Map(reader.logs.map(({ id, committed }) => [id, committed.checkpoint.size]))
  const missing = flushedIds.filter((id) => !stored.includes(id))
  expect(missing.filter((id) => !history.recordsRemovalOf(id, sizes))).toEqual([])
  reader.close()
  return verification
}

test(`${SCHEDULES} schedules of disk faults lose nothing flushed, and none reads as tampering`, {
  timeout: 3_600_000,
}, async () => {
  const failed = new Set()
  for (let seed = SEED, done = 0; done < SCHEDULES; seed++) {
    const dry = memoryDisk()
    const undisturbed = await workload(seed, dry)
    const { operations } = dry.control
    expect((await check(dry.disk, undisturbed)).logs[0].prunedEntries).toBeGreaterThan(0)
    const stride = Math.ceil(operations / SCHEDULES)
    for (let at = 0; at < operations && done < SCHEDULES; at += stride, done++) {
      const machine = memoryDisk()
      const fault = FAULTS[(done + seed) % FAULTS.length]
      Object.assign(machine.control, { failAt: at, fault })
      try {
        const outcome = await workload(seed, machine)
        failed.add(machine.control.fired)
        Object.assign(machine.control, { failAt: -1, downFor: 0 })
        if (machine.control.powered) await check(machine.disk, outcome)
        const disk = outcome.history.watch(machine.restart(seeded(seed + at)).disk)
        await check(disk, outcome)
        const th = createTestTracehound(options(disk))
        await th.flush()
        expect(th.snapshot().reasons).toEqual([])
        th.shutdown()
        await check(disk, outcome)
      } catch (error) {
        throw new Error(`seed ${seed}, ${fault} at operation ${at} (${machine.control.fired})`, {
          cause: error,
        })
      }
    }
  }
  expect([...failed]).toEqual(
    expect.arrayContaining(['open', 'write', 'sync', 'syncDirectory', 'rename', 'remove']),
  )
})
