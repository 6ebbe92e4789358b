// `tracehound prove` proves that a trace is in a log, or that logs extend earlier checkpoints.

import { type Checkpoint, formatProof, IntegrityError, toBase64 } from '@tracehound/core/format'
import type { Store, StoreReader } from '@tracehound/core/store'
import { badInput, notFound } from '../../exit.js'
import { write } from '../../output/streams.js'
import { checkpointsOf } from '../../store/flag-files.js'
import { storeOf } from '../../store/open.js'
import { withReader } from '../../store/read.js'
import { keepProvable } from '../../store/sent.js'
import type { ProveFlags } from './command.js'

function inclusionProof(store: Store, reader: StoreReader, traceId: string): string {
  const found = reader.findTrace(traceId)
  if (found && !found.log.canProve(found.entryIndex)) {
    const message = `trace ${traceId} is intact, but its proof needs the hashes of lost entries`
    throw new IntegrityError(message, { log: found.log.id, entry: found.entryIndex })
  }
  const [proof] = found?.log.proveEntries(new Set([found.entryIndex])) ?? []
  if (found === undefined || proof === undefined) throw notFound(`there is no trace ${traceId}`)

  const { text } = found.log.committed.checkpoint
  keepProvable(store, text)
  return formatProof(proof.bytes, proof.index, proof.path, text)
}

/**
 * The proof has the form of a c2sp.org/tlog-witness request: the old size, the path, a blank line
 * and the new checkpoint.
 */
function consistencyProof(store: Store, reader: StoreReader, old: Checkpoint): string {
  const log = reader.logs.find(({ id }) => id === old.log)
  if (log === undefined) throw notFound(`there is no log ${old.log}`)

  const path = log.proveConsistency(old.size).map(toBase64)
  keepProvable(store, log.committed.checkpoint.text)
  return [`old ${old.size}`, ...path, '', log.committed.checkpoint.text].join('\n')
}

export function run(flags: ProveFlags): Promise<number> {
  const { traceId, since } = flags
  const given = [traceId, since].filter((value) => value !== undefined)
  if (given.length !== 1) throw badInput('give one of --trace-id and --since')

  const store = storeOf(flags)
  return withReader(store, flags, async (reader) => {
    if (traceId !== undefined) await write(inclusionProof(store, reader, traceId))
    for (const old of checkpointsOf(flags)) await write(consistencyProof(store, reader, old))
  })
}
