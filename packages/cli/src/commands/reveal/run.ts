// `tracehound reveal` prints one trace's evidence, after recording the access in the chain.

import { asBuffer } from '@tracehound/core/adapter'
import { accessTargetsOf, type Capture } from '@tracehound/core/store'
import { badInput, notFound } from '../../exit.js'
import { escapeBytes } from '../../output/escape.js'
import { say, write } from '../../output/streams.js'
import { recordAccess } from '../../store/access.js'
import { storeOf } from '../../store/open.js'
import { ENCRYPTED_HINT, withReader } from '../../store/read.js'
import type { RevealFlags } from './command.js'

/** The state of the trace that was asked for, which may be a sighting of this capture. */
function stateOfTrace(capture: Capture): Capture['state'] {
  return capture.wantedSightingRemoval ?? capture.state
}

function requireEvidence(capture: Capture, traceId: string): Uint8Array {
  const state = stateOfTrace(capture)
  const evidence = state === 'stored' ? capture.readEvidence() : state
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
    const captures = [...reader.captures({ traceId })]
    const capture = captures.find((each) => stateOfTrace(each) === 'stored') ?? captures[0]
    if (capture === undefined) throw notFound(`there is no trace ${traceId}`)
    const evidence = requireEvidence(capture, traceId)

    const targets = accessTargetsOf([capture])
    await recordAccess(store, flags, { type: 'reveal', targets, format: 'bytes', payloads: true })

    if (captures.length > 1) {
      say(
        `${captures.length} captures have this trace id. ` +
          'This is the first; "export --with-payloads" gives all.',
      )
    }
    if (capture.context?.truncated) {
      const why = capture.context.notes?.at(-1) ?? 'it was cut short'
      say(`The evidence is not the whole request: ${why}.`)
    }
    await writeEvidence(evidence)
  })
}
