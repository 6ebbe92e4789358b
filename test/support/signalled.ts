// Programs that capture and then get a signal, and what they leave in their store.

import { expect } from 'vitest'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import { until } from './index.ts'

/**
 * The start of a program, which defines `open`, `capture` and `ready`. The clock's timers never
 * fire, so nothing is stored unless a signal or an exit causes it.
 */
export const prelude = (dir) => `
  import { createTracehound } from 'tracehound'
  import { flaggedScent } from 'tracehound/testing'
  const clock = { now: Date.now, after: () => () => {} }
  const open = (options, create = createTracehound) =>
    create({ store: { dir: ${JSON.stringify(dir)} }, houndPool: false, clock, ...options })
  const capture = (th, id) => th.agent.intercept(flaggedScent({ id, payload: id }))
  const alive = setInterval(() => {}, 1000)
  const ready = () => console.log('ready')
`

/** The same names with no Tracehound behind them, to show what Node does by itself. */
export const PLAIN_PRELUDE = `
  const open = () => ({ shutdown() {} })
  const capture = () => {}
  const alive = setInterval(() => {}, 1000)
  const ready = () => console.log('ready')
`

/** Waits until a running program has printed `text`, and fails at once if it has ended without. */
export async function printed({ child, output }, text) {
  await until(() => output.stdout.includes(text) || child.stdout.readableEnded)
  expect(output.stdout, output.stderr).toContain(text)
}

/** The sorted trace ids in a store, and for each log whether its last entry is `close`. */
export async function leftIn(dir) {
  const reader = await new Store(dir).read()
  expect(reader.damaged).toEqual([])
  return {
    ids: [...reader.captures()].map(({ context }) => context.id).sort(),
    closed: reader.logs.map((log) => [...log.entries()].at(-1).type === 'close'),
  }
}
