// Short ways to fill a store and to give it orders.

import { cli, listed, open } from './index.ts'

export const SMALL_CAPS = { vault: { maxBytes: 65_536 }, chain: { maxBytes: 65_536 } }

/** Each trace is `[id, address, payload]`. The application has stopped when this returns. */
export function storeOf(traces, options = {}) {
  const { th, dir, take } = open(options)
  for (const [id, ip, payload = id] of traces) take({ id, source: { ip }, payload })
  th.shutdown()
  return dir
}

/** Commits enough critical traces that, under `SMALL_CAPS`, all before them is dropped and pruned. */
export async function flood({ th, take }, rounds = 130) {
  for (let round = 0; round < rounds; round++) {
    for (let count = 0; count < 12; count++) take({ threat: { severity: 'critical' } })
    await th.flush()
  }
}

export const erase = (dir, ...args) =>
  cli(
    dir,
    'erase',
    '--yes',
    '--json',
    ...(args.includes('--reason') ? [] : ['--reason', 'asked']),
    ...args,
  )

export const holds = async (dir, ...args) =>
  (await cli(dir, 'hold', 'list', '--json', ...args)).lines

/** The steps of a trace's custody that a command caused. */
export async function trailOf(dir, traceId, ...args) {
  const [{ custody }] = await listed(dir, '--trace-id', traceId, ...args)
  return custody.filter(({ type }) => !['capture', 'sighting', 'evict'].includes(type))
}
