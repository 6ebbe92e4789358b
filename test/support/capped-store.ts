// What the tests of the cap on a whole store share: its size, its content, and a way to fill it.

import { statSync } from 'node:fs'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import { filesUnder } from './index.ts'

export const MIB = 1024 * 1024

/** The lengths of all files. A running writer may remove some of them meanwhile. */
export const bytesUnder = (dir) =>
  filesUnder(dir).reduce(
    (total, path) => total + (statSync(path, { throwIfNoEntry: false })?.size ?? 0),
    0,
  )

/** Every entry that has not been pruned, of all logs. */
export async function entriesIn(dir) {
  const entries = []
  const reader = await new Store(dir).read({ onEntry: (entry) => entries.push(entry) })
  reader.close()
  return entries
}

/** A program that stores `bytes` of one severity, with a flush after each `flushBytes`. */
export const flooding = ({ store, severity = 'high', bytes, flushBytes, ending }) => `
  import { randomBytes } from 'node:crypto'
  import { createTracehound } from 'tracehound'
  import { flaggedScent } from 'tracehound/testing'

  const store = ${JSON.stringify(store)}
  const th = createTracehound({ rateLimit: false, houndPool: false, store })
  const threat = { severity: '${severity}' }
  for (let sent = 0; sent < ${bytes}; sent += ${flushBytes}) {
    for (let part = 0; part < ${flushBytes}; part += 4096) {
      th.agent.intercept(flaggedScent({ ingressBytes: randomBytes(4096), threat }))
    }
    await th.flush()
  }
  ${ending}
`
