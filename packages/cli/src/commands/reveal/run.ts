// `tracehound reveal` prints one trace's evidence, after recording the access in the chain.

import { asBuffer } from '@tracehound/core/adapter'
import { accessTargetsOf, type StoreReader, type Trace } from '@tracehound/core/store'
import { badInput, notFound } from '../../exit.js'
import { escapeBytes } from '../../output/escape.js'
import { say, write } from '../../output/streams.js'
import { recordAccess } from '../../store/access.js'
import { storeOf } from '../../store/open.js'
import { ENCRYPTED_HINT, withReader } from '../../store/read.js'
import type { RevealFlags } from './command.js'

/** Ids come from the application, so several traces can have one. */
interface TracesWithId {
  /** The first that still has its bytes, or else the first of all. */
  trace: Trace | undefined
  count: number
}

function hasEvidence(trace: Trace): boolean {
  const capture = trace.kind === 'capture' ? trace : trace.capture
  return trace.state === 'stored' && capture?.evidenceState === 'stored'
}

function findTraces(reader: StoreReader, traceId: string): TracesWithId {
  const found: TracesWithId = { trace: undefined, count: 0 }
  for (const trace of reader.traces({ traceId })) {
    if (trace.kind === 'capture' && !trace.matches) continue
    found.count++
    const isBetter = found.trace === undefined || (!hasEvidence(found.trace) && hasEvidence(trace))
    if (isBetter) found.trace = trace
  }
  return found
}

function requireEvidence(trace: Trace, traceId: string): Uint8Array {
  const evidence = trace.readEvidence()
  if (evidence === 'encrypted') throw badInput(ENCRYPTED_HINT)
  if (typeof evidence === 'string')
    throw notFound(`the evidence of trace ${traceId} is ${evidence}`)
  return evidence
}

/** A pipe gets the exact bytes. A terminal would obey control characters, so it gets escapes. */
function writeEvidence(evidence: Uint8Array): Promise<void> {
  if (!process.stdout.isTTY) return write(evidence)
  return write(`${escapeBytes(asBuffer(evidence).toString('latin1'))}\n`)
}

export function run(flags: RevealFlags): Promise<number> {
  const { traceId } = flags
  const store = storeOf(flags)
  return withReader(store, flags, async (reader) => {
    const { trace, count } = findTraces(reader, traceId)
    if (trace === undefined) throw notFound(`there is no trace ${traceId}`)
    const evidence = requireEvidence(trace, traceId)

    const targets = accessTargetsOf([trace])
    await recordAccess(store, flags, { type: 'reveal', targets, format: 'bytes', payloads: true })

    if (count > 1) {
      say(
        `${count} traces have this trace id. ` +
          'This is the first; "export --with-payloads" gives all.',
      )
    }
    if (trace.context?.truncated) {
      const why = trace.context.notes?.at(-1) ?? 'it was cut short'
      say(`The evidence is not the whole request: ${why}.`)
    }
    await writeEvidence(evidence)
  })
}
