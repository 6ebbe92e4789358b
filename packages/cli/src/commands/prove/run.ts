// `tracehound prove`

import { formatProof, toBase64 } from '@tracehound/core/format'
import { type Catalog, proveConsistency, proveEntries } from '@tracehound/core/store'
import { badInput, EXIT, notFound } from '../../exit.js'
import { write } from '../../output/streams.js'
import { checkpointsOf, withCatalog } from '../../store/open.js'
import type { ProveFlags } from './command.js'

async function inclusion({ logs }: Catalog, traceId: string): Promise<void> {
  const log = logs.find(({ namedIn }) => namedIn !== undefined)
  const [proof] = log ? proveEntries(log.view, new Set([log.namedIn as number])) : []
  if (log === undefined || proof === undefined) throw notFound(`there is no trace ${traceId}`)
  await write(formatProof(proof.bytes, proof.index, proof.path, log.view.committed.checkpoint.text))
}

/** In the form of a c2sp.org/tlog-witness request: the old size, the path, a blank line and the checkpoint. */
async function consistency({ logs }: Catalog, flags: ProveFlags): Promise<void> {
  for (const old of checkpointsOf(flags)) {
    const view = logs.find(({ id }) => id === old.log)?.view
    if (view === undefined) throw notFound(`there is no log ${old.log}`)
    await write(
      [
        `old ${old.size}`,
        ...proveConsistency(view, old.size).map(toBase64),
        '',
        view.committed.checkpoint.text,
      ].join('\n'),
    )
  }
}

export function run(flags: ProveFlags): Promise<number> {
  if ((flags.traceId === undefined) === (flags.since === undefined))
    throw badInput('give one of --trace-id and --since')
  return withCatalog(flags, async (catalog) => {
    await (flags.traceId === undefined
      ? consistency(catalog, flags)
      : inclusion(catalog, flags.traceId))
    return EXIT.fine
  })
}
