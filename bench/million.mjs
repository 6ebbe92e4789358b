// Builds a store of a million 1 KB captures.

import { captureTime, flagged, instance } from './measure.mjs'

export async function storeOfAMillion() {
  const { th, dir } = instance({ store: { vault: { maxBytes: 2 ** 31 } } })
  const samples = []
  while (th.agent.getStats().captured < 1_000_000) {
    samples.push(flagged())
    th.agent.intercept(samples.at(-1))
    await captureTime(th, 10_000)
  }
  th.shutdown()
  return { dir, samples, captured: th.agent.getStats().captured }
}
