// Acts on what the hounds find: it stores each analysis, and announces a summary of it.

import type { Analysis } from '../evidence/context.js'
import type { AnalysisListener } from '../hounds/pool.js'
import type { QuarantinedEvidence } from '../quarantine/quarantine.js'
import type { WriteQueue } from '../store/queue/write-queue.js'
import type { EventPayloads } from '../telemetry/events.js'
import type { Telemetry } from './telemetry.js'

/** An analysis quotes the request, so its event carries only numbers and fixed labels. */
function summaryOf(
  { traceId, signature }: QuarantinedEvidence,
  analysis: Analysis,
): EventPayloads['hound.completed'] {
  if (analysis.status === 'failed') return { traceId, signature, ...analysis }

  const { urls, hosts, addresses } = analysis.indicators
  return {
    traceId,
    signature,
    status: 'completed',
    entropy: analysis.entropy,
    contentType: analysis.contentType.detected,
    mismatch: analysis.contentType.mismatch,
    layers: analysis.layers.length,
    indicators: urls.length + hosts.length + addresses.length,
  }
}

/** Returns the function to which the hound pool gives each analysis. */
export function analysisHandler(
  { metrics, events }: Telemetry,
  writeQueue: WriteQueue | undefined,
): AnalysisListener {
  function store({ rank, serial }: QuarantinedEvidence, record: Uint8Array): void {
    if (writeQueue === undefined) return

    if (writeQueue.hasRoom(rank, record.length)) writeQueue.analysis(rank, serial, record)
    else metrics.counter('analyses_shed', 'Analyses that found the backlog full.').value++
  }

  return (evidence, analysis, record) => {
    store(evidence, record)
    if (events.wants('hound.completed')) {
      events.emit('hound.completed', summaryOf(evidence, analysis))
    }
  }
}
