// Stores to damage, and ways to find and damage their parts.

import { readFileSync, writeFileSync } from 'node:fs'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { decode } from '@msgpack/msgpack'
import { createTestTracehound } from 'tracehound/testing'
import { nodeDisk, noteOf, Store } from '../../packages/core/src/interfaces/store.ts'
import { filesUnder, open } from './index.ts'

export const chainFiles = (dir) => filesUnder(dir).filter((path) => path.includes('/chain/'))
export const vaultFiles = (dir) => filesUnder(dir).filter((path) => path.includes('/vault/'))

/** The frames of an intact chain file. A subtree's frame has no `entry`. */
export function framesOf(path) {
  const bytes = readFileSync(path)
  const frames = []
  for (let offset = 0; offset < bytes.length; offset = frames.at(-1).end) {
    const length = bytes.readUInt32BE(offset)
    const end = offset + 4 + (length || 33)
    const entry = length > 0 ? decode(bytes.subarray(offset + 4, end)) : undefined
    frames.push({ path, offset, end, entry })
  }
  return frames
}

export const lastFrameOf = (dir, type) =>
  chainFiles(dir)
    .flatMap(framesOf)
    .findLast(({ entry }) => entry?.type === type)

export function zero(path, from, to) {
  const bytes = readFileSync(path)
  writeFileSync(path, bytes.fill(0, from, Math.min(to, bytes.length)))
}

/** Damages an entry beyond repair, and leaves its neighbours alone. */
export const destroy = ({ path, offset, end }) => zero(path, offset, end)

export const addressOf = (number) => `192.0.2.${number % 200}`

/** Adds the traces `t<from>` up to `t<to>`, each in an entry of its own. Returns the directory. */
export async function storeTraces(from, to, store = {}, severityOf = () => 'high') {
  const { th, dir, take } = open({ store: { chain: { maxBytes: 131_072 }, ...store } })
  for (let number = from; number < to; number++) {
    const threat = { severity: severityOf(number) }
    take({ id: `t${number}`, payload: `p${number}`, source: { ip: addressOf(number) }, threat })
    await th.flush()
  }
  th.shutdown()
  return dir
}

/** Starts an application, and returns its snapshot once the background check has made a pass. */
export async function afterOnePass(store) {
  const th = createTestTracehound({ disk: nodeDisk, store })
  while (!th.snapshot().counters.check_passes) {
    th.clock.advance(100)
    await nextTurn()
  }
  const snapshot = th.snapshot()
  th.shutdown()
  return snapshot
}

/** Erases what the selector matches, in every log. */
export async function eraseIn(dir, selector) {
  const store = new Store(dir)
  const reader = await store.read()
  const selections = new Map(reader.logs.map((log) => [log, log.selectForErasure(selector)]))
  await store.operator(store.findSigner({}), noteOf('asked')).erase(selections)
  reader.close()
}
