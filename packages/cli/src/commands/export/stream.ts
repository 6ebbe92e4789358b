// Exports in a format that is written one capture at a time, so that memory does not grow.

import { asBuffer } from '@tracehound/core/adapter'
import { eachRun } from '@tracehound/core/format'
import { type Access, accessTargetsOf, type Capture } from '@tracehound/core/store'
import type { ExportFormat } from '../../exports/export-format.js'
import { EXPORT_FORMATS } from '../../exports/formats.js'
import { progress } from '../../output/streams.js'
import { count } from '../../output/words.js'
import { capturesToExport, type ExportJob } from '../../query/export-job.js'
import { listingOfCapture } from '../../query/listing.js'
import { recordAccess } from '../../store/access.js'

function countCaptures(targets: Access['targets']): number {
  let captures = 0
  for (const { serials } of targets) {
    for (const [, length] of eachRun(serials)) captures += length
  }
  return captures
}

function evidenceIfStored(capture: Capture): Buffer | undefined {
  const evidence = capture.readEvidence()
  return evidence instanceof Uint8Array ? asBuffer(evidence) : undefined
}

/**
 * Makes two passes over the same reader: the first for the record in the chain, which must come
 * before any output, and the second for the output. Returns the number of captures.
 */
export async function streamExport(job: ExportJob, formatName: string): Promise<number> {
  const { store, flags, sink } = job
  const format = EXPORT_FORMATS[formatName] as ExportFormat
  const payloads = formatName === 'warc' || flags.withPayloads === true

  const targets = accessTargetsOf(capturesToExport(job))
  await recordAccess(store, flags, { type: 'export', targets, format: formatName, payloads })

  const total = countCaptures(targets)
  let exported = 0
  await sink(format.start ?? '')
  for (const capture of capturesToExport(job)) {
    const evidence = payloads ? evidenceIfStored(capture) : undefined
    await sink(format.capture(listingOfCapture(capture), evidence))
    exported++
    progress(() => `${count(exported)} of ${count(total)} exported`)
  }
  return exported
}
