// What an operator does to the store. Each function makes the calls that its command makes.

import { noteOf, type Selector } from '../../packages/core/src/interfaces/store.ts'
import { DAY_MS } from './clock.ts'
import { describe, storedTraces, type Trace } from './records.ts'
import { DIR, KEY_FILE, type Site } from './site.ts'
import { VISITORS } from './traffic.ts'
import { Violation } from './violation.ts'

/** Of the traces of one erasure, this many are looked for in the bytes on the disk. */
const MAX_SOUGHT = 3

export function chooseSelector(site: Site, kind: 'address' | 'trace id' | 'time'): Selector {
  const { random, clock, model } = site
  const stored = storedTraces(model.records)
  // Repeats are few, and are where a selection is most likely to go wrong.
  const repeats = stored.filter((trace) => trace !== trace.evidence.traces[0])
  const prefersRepeat = random.chance(0.5) && repeats.length > 0
  const trace = random.pick(prefersRepeat ? repeats : stored) as Trace | undefined
  if (kind === 'trace id') return { traceId: trace?.id ?? 'none' }
  if (kind === 'address') return { ip: trace?.ip ?? random.pick(VISITORS) }
  // A time just at a trace parts it from the capture that it may repeat.
  return { before: trace?.time ?? clock.now - DAY_MS }
}

function describeSelector(selector: Selector): string {
  if ('before' in selector) return `before ${new Date(selector.before).toISOString()}`
  return Object.values(selector).join()
}

export async function changeHold(
  site: Site,
  action: 'hold' | 'release',
  selector: Selector,
): Promise<string> {
  const operator = site.store.operator(site.signer, noteOf('a case'))
  // Retention goes on meanwhile. It may take what is released at once, and what is not yet held.
  if (action === 'release') site.model.setHold(selector, false)
  await site.read(async ({ logs }) => {
    for (const log of logs) {
      const { files } = log.selectForHold(selector)
      if (files.length > 0) await operator[action](log.id, files)
    }
  })
  site.catchUp()
  if (action === 'hold') site.model.setHold(selector, true)
  return describeSelector(selector)
}

export async function erase(site: Site, selector: Selector): Promise<string> {
  const operator = site.store.operator(site.signer, noteOf('a request'))
  const erased = await site.model.erase(selector, async () => {
    await site.read(({ logs }) =>
      operator.erase(new Map(logs.map((log) => [log, log.selectForErasure(selector)]))),
    )
    site.catchUp()
  })

  for (const trace of erased.slice(0, MAX_SOUGHT)) {
    const file = site.files
      .filesUnder(DIR)
      .find((path) => site.files.contentOf(path).includes(trace.id))
    if (file) throw new Violation('not_erased', `${file} still has ${describe(trace)}`)
  }
  return `${describeSelector(selector)}, ${erased.length} traces`
}

export async function rotateKey(site: Site): Promise<string> {
  site.signer = site.signer.successor()
  site.files.put(KEY_FILE, Buffer.from(site.signer.secretText()))
  const operator = site.store.operator(site.signer, noteOf(undefined))
  for (const log of site.store.ownLogIds()) {
    const { key } = await operator.rotateKey(log)
    if (key !== site.signer.key.text)
      throw new Violation('operation_failed', `log ${log} kept its key`)
  }
  return `key ${site.signer.lineage.length}`
}
