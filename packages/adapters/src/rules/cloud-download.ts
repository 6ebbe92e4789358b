// Reads the file in which a cloud provider publishes its address ranges.

import { createReadStream } from 'node:fs'
import { asList, asObject, asObjects, type Json } from '../logs/json-fields.js'
import { codedError } from './coded-error.js'

const MAX_FILE_BYTES = 32 * 1024 * 1024
const DOWNLOAD_TIMEOUT_MS = 30_000
const HTTP_URL = /^https?:/

/**
 * Returns the ranges in a file of AWS, Google Cloud or Azure. `source` is a URL or a path. The
 * items are not checked yet. A file with none is an error, so that it cannot empty the rule.
 */
export async function downloadRanges(source: string): Promise<unknown[]> {
  const response = HTTP_URL.test(source) ? await fetchOrThrow(source) : undefined
  const text = await readText(response?.body ?? createReadStream(source))

  const ranges = rangesIn(asObject(JSON.parse(text)))
  if (ranges.length === 0) throw codedError('NO_RANGES')
  return ranges
}

async function fetchOrThrow(url: string): Promise<Response> {
  const response = await fetch(url, { signal: AbortSignal.timeout(DOWNLOAD_TIMEOUT_MS) })
  if (!response.ok) throw codedError(`HTTP_${response.status}`)
  return response
}

async function readText(stream: AsyncIterable<Uint8Array>): Promise<string> {
  const chunks: Uint8Array[] = []
  let bytes = 0
  for await (const chunk of stream) {
    chunks.push(chunk)
    bytes += chunk.length
    if (bytes > MAX_FILE_BYTES) throw codedError('TOO_LARGE')
  }
  return new TextDecoder().decode(Buffer.concat(chunks))
}

/** A range is listed once for each service that uses it, so repeats are dropped. */
function rangesIn(file: Json): unknown[] {
  // AWS names its fields in snake case, and Google in camel case.
  const entries = [...asObjects(file.prefixes), ...asObjects(file.ipv6_prefixes)]
  const awsOrGoogle = entries.map(
    (entry) => entry.ip_prefix ?? entry.ipv6_prefix ?? entry.ipv4Prefix ?? entry.ipv6Prefix,
  )
  const azure = asObjects(file.values).flatMap((serviceTag) =>
    asList(asObject(serviceTag.properties).addressPrefixes),
  )
  return [...new Set([...awsOrGoogle, ...azure])]
}
