// Builds a store of a million 1 KB captures.

import { captureTime, flagged, instance } from './measure.mjs'

/** `samples` holds one of the stored scents in every ten thousand, to search for. */
export async function storeOfAMillion() {
  const { th, dir } = instance({ store: { vault: { maxBytes: 2 ** 31 } } })
  const samples = []
  while (th.agent.getStats().captured < 1_000_000) {
    const sample = flagged()
    samples.push(sample)
    th.agent.intercept(sample)
    await captureTime(th, 10_000)
  }
  th.shutdown()
  return { dir, samples, captured: th.agent.getStats().captured }
}
