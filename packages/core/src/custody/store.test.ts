// The store interface, used as a long-lived reader and a shipper of another kind would use it.

import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { createTracehound } from '../index.js'
import { noteOf, Store } from '../interfaces/store.js'
import { nodeDisk } from '../store/files/disk.js'

function emptyStore() {
  const dir = mkdtempSync(join(tmpdir(), 'tracehound-test-'))
  onTestFinished(() => rmSync(dir, { recursive: true }))
  return new Store(dir)
}

/** Each trace is `[id, address, payload]`, and gets a commit of its own. */
async function storeWith(traces, options = {}) {
  const store = emptyStore()
  const th = createTracehound({
    rateLimit: false,
    houndPool: false,
    disk: nodeDisk,
    store: { dir: store.dir, ...options },
  })
  for (const [id, ip, payload] of traces) {
    const threat = { category: 'spam', severity: 'low' }
    th.agent.intercept({ id, timestamp: 1, source: { ip }, payload, threat })
    await th.flush()
  }
  th.shutdown()
  return store
}

async function read(store, options) {
  const reader = await store.read(options)
  onTestFinished(() => reader.close())
  return reader
}

const operatorOf = (store) => store.operator(store.findSigner({}), noteOf('a test'))
const idsOf = (captures) => [...captures].map(({ context, state }) => context?.id ?? state)

async function erase(store, selector) {
  const { logs } = await read(store)
  await operatorOf(store).erase(new Map(logs.map((log) => [log, log.selectForErasure(selector)])))
}

function copyOf(store, id) {
  const committed = store.committed(id)
  const links = [...store.outgoingLinks(committed, 0)]
  const lastSegment = links.findLastIndex(({ entry }) => entry?.type === 'segment')
  return {
    id,
    checkpoint: committed.checkpoint.text,
    links: () => links,
    linksFromLastSegment: () => links.slice(lastSegment),
    holds: () => [],
  }
}

const TRACES = [
  ['first', '192.0.2.1', 'one'],
  ['second', '192.0.2.2', 'two'],
  ['repeat', '192.0.2.3', 'one'],
]
const MANY = Array.from({ length: 40 }, (_, at) => [`trace-${at}`, '192.0.2.1', at])
const SMALL_CHAIN_FILES = { chain: { maxBytes: 65_536 } }

test('one reader finds any trace, whichever was named when it was opened', async () => {
  const reader = await read(await storeWith(TRACES), { traceId: 'first' })
  const found = (traceId) => idsOf(reader.captures({ traceId }))
  expect(['second', 'first', 'repeat', 'other'].map(found)).toEqual([
    ['second'],
    ['first'],
    ['first'],
    [],
  ])

  const { log, entryIndex } = reader.findTrace('repeat')
  expect([...log.entries({ from: entryIndex })][0].type).toBe('sighting')
  expect(reader.findTrace('other')).toBeUndefined()
})

test('entries can be taken up again at any index, across chain files', async () => {
  const [log] = (await read(await storeWith(MANY, SMALL_CHAIN_FILES))).logs
  const all = [...log.entries()]
  expect(log.committed.state.chain.length).toBeGreaterThan(1)
  expect(all.map(({ index }) => index)).toEqual([...Array(log.committed.checkpoint.size).keys()])
  for (let from = 0; from <= all.length; from++) {
    const captures = all.slice(from).filter(({ type }) => type === 'capture')
    expect([...log.entries({ from, types: ['capture'] })]).toEqual(captures)
  }
})

test("an erased sighting is reported as such, and leaves the other sender's capture", async () => {
  const store = await storeWith(TRACES)
  await erase(store, { ip: '192.0.2.3' })
  const reader = await read(store)
  expect([...reader.traces({ traceId: 'repeat' })]).toMatchObject([
    { kind: 'sighting', state: 'erased', capture: { state: 'stored', sightingCount: 1 } },
  ])
  expect([...reader.traces({ traceId: 'first' })][0].storedSightings().count).toBe(0)
})

test('holding a sighting holds the capture that it repeats, with a note', async () => {
  const store = await storeWith(TRACES)
  const [log] = (await read(store)).logs
  await operatorOf(store).hold(log.id, log.selectForHold({ traceId: 'repeat' }).files)
  await erase(store, { before: 2 })

  const captures = [...(await read(store)).captures({ withCustody: true })]
  expect(idsOf(captures)).toEqual(['first', 'erased'])
  expect(captures[0].storedSightings().first).toMatchObject([{ context: { id: 'repeat' } }])
  const steps = captures[0].custody.map(({ log, entry }) => [
    entry.type,
    log.readNote(entry).reason,
  ])
  expect(steps).toEqual([['hold', 'a test']])
})

test('outgoing links are all that another store needs to rebuild a log', async () => {
  const store = await storeWith(MANY, SMALL_CHAIN_FILES)
  const [id] = store.logIds()
  const other = emptyStore()
  await other.restoreLogs([copyOf(store, id)])

  expect(other.verify()).toEqual({ ...store.verify(), ok: true, captured: 40 })
  expect([other.logIds(), other.ownLogIds()]).toEqual([[id], []])
  await expect(store.restoreLogs([copyOf(store, id)])).rejects.toThrow('has its own log')
})

test('what was erased in a restored log does not come back when it is restored again', async () => {
  const origin = await storeWith(TRACES)
  const copies = [copyOf(origin, origin.logIds()[0])]
  const other = emptyStore()
  other.findOrMakeSigner()
  await other.restoreLogs(copies)
  await erase(other, { traceId: 'second' })

  await other.restoreLogs(copies, { keepRemoved: 'purged' })
  expect(other.verify()).toMatchObject({ ok: true, pendingRemovals: 2 })
  await other.restoreLogs(copies)
  expect(other.verify()).toMatchObject({ ok: true, pendingRemovals: 0 })
})

test("an export's digest is intact in the custody, when later chain files follow it", async () => {
  const store = await storeWith(TRACES, SMALL_CHAIN_FILES)
  const targets = [{ log: store.logIds()[0], serials: [0, 1] }]
  const digests = Array.from({ length: 30 }, (_, at) => new Uint8Array(32).fill(at))
  for (const digest of digests) {
    const access = { type: 'export', targets, format: 'html', payloads: false, digest }
    await operatorOf(store).recordAccess(access)
  }
  const [{ custody }] = (await read(store)).captures({ withCustody: true })
  expect(custody.map(({ entry }) => new Uint8Array(entry.digest))).toEqual(digests)
})

test("a copy of an archive is read by its bytes, under the archive's holds", async () => {
  const store = await storeWith(TRACES)
  const [log] = (await read(store)).logs
  const holds = log.selectForHold({ traceId: 'second' }).files
  const blocksBefore = copyOf(store, log.id).links()
  await erase(store, { traceId: 'first' })
  // The archive got the records before the erasure, and the entry that records it afterwards.
  const copy = copyOf(store, log.id)
  const links = () => copy.links().map((link, at) => blocksBefore[at] ?? link)

  const other = emptyStore()
  await other.restoreLogs([{ ...copy, links }], { keepRemoved: 'all' })
  expect(idsOf((await read(other)).captures())).toEqual(['erased', 'second'])
  const asArchived = await read(other, { archiveHolds: async () => holds })
  expect([...asArchived.captures()]).toMatchObject([
    { context: { id: 'first' }, held: false },
    { context: { id: 'second' }, held: true },
  ])
})

test("a reader gives the store's settings, also those of a damaged log", async () => {
  const store = await storeWith(MANY, SMALL_CHAIN_FILES)
  expect((await read(store)).settings().chainMaxBytes).toBe(65_536)

  const chain = join(store.dir, 'logs', store.logIds()[0], 'chain')
  const firstFile = join(chain, readdirSync(chain).sort()[0])
  writeFileSync(firstFile, readFileSync(firstFile).fill(0, 600, 700))
  const reader = await read(store)
  expect(reader.logs).toMatchObject([{ isDamaged: true }])
  expect(reader.settings().chainMaxBytes).toBe(65_536)
})
