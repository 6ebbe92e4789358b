// Exports traces as Detection Findings of the Open Cybersecurity Schema Framework (OCSF), which
// security tools read. The field names and the numbers below are those of that class:
// https://schema.ocsf.io/1.8.0/classes/detection_finding
//
// A field whose value is undefined is left out of the JSON.

import { isIP } from 'node:net'
import type { Severity } from '@tracehound/core'
import { VERSION } from '@tracehound/core/adapter'
import { rankOf } from '@tracehound/core/format'
import { safeJson } from '../output/escape.js'
import type { Listing } from '../query/listing.js'
import type { ExportFormat, RecordDetails } from './export-format.js'
import { parseRequestHead } from './request-head.js'

const OCSF_VERSION = '1.8.0'

const CATEGORY_UID_FINDINGS = 2
const CLASS_UID_DETECTION_FINDING = 2004
const ACTIVITY_ID_CREATE = 1
/** OCSF defines `type_uid` as `class_uid * 100 + activity_id`. */
const TYPE_UID = CLASS_UID_DETECTION_FINDING * 100 + ACTIVITY_ID_CREATE
const STATUS_ID_NEW = 1
/** Medium, High and Critical follow as 3, 4 and 5, in the same order as our severities. */
const SEVERITY_ID_LOW = 2
/** From the `analytic` object's `type_id`. */
const ANALYTIC_TYPE_ID_RULE = 1

/** The only values that the `http_request` object allows in `http_method`. */
const HTTP_METHODS = new Set([
  'CONNECT',
  'DELETE',
  'GET',
  'HEAD',
  'OPTIONS',
  'PATCH',
  'POST',
  'PUT',
  'TRACE',
])

function urlOf(target: string): object {
  const questionMark = target.indexOf('?')
  if (questionMark < 0) return { path: target }
  return { path: target.slice(0, questionMark), query_string: target.slice(questionMark + 1) }
}

/** Only the user agent is known without the evidence, because it is kept in the context too. */
function httpRequestOf(listing: Listing, evidence: Buffer | undefined): object | undefined {
  const { userAgent } = listing.source
  if (evidence === undefined || listing.format !== 'http') {
    return userAgent ? { user_agent: userAgent } : undefined
  }

  const { method, target, headers, bodyBytes } = parseRequestHead(evidence)
  return {
    user_agent: userAgent,
    http_method: HTTP_METHODS.has(method) ? method : undefined,
    url: urlOf(target),
    http_headers: headers,
    body_length: bodyBytes,
  }
}

/** A scent's source can be any text, but OCSF allows only an address here. */
function sourceEndpointOf({ source: { ip } }: Listing): object | undefined {
  return ip && isIP(ip) ? { ip } : undefined
}

function evidenceOf(listing: Listing, evidence: Buffer | undefined): object {
  const { signature, size, truncated, state } = listing
  return {
    src_endpoint: sourceEndpointOf(listing),
    http_request: httpRequestOf(listing, evidence),
    data: { signature, size, truncated, state, base64: evidence?.toString('base64') },
  }
}

function analyticOf({ ruleIds, provider }: Listing): object | undefined {
  if (ruleIds.length === 0) return undefined
  return { type_id: ANALYTIC_TYPE_ID_RULE, uid: ruleIds.join(','), name: provider ?? undefined }
}

function findingInfoOf(listing: Listing): object {
  const { traceId, origin, index, signature, category } = listing
  return {
    // A finding must have a uid, and a trace id is removed together with its context.
    uid: traceId ?? `${origin}/${index}/${signature}`,
    title: category === null ? 'Flagged request' : `Flagged request: ${category}`,
    types: category === null ? undefined : [category],
    analytic: analyticOf(listing),
  }
}

function findingOf(listing: Listing, { evidence, standsForSightings }: RecordDetails): object {
  const { time, severity, sightingCount = 0, origin, index } = listing
  return {
    class_uid: CLASS_UID_DETECTION_FINDING,
    class_name: 'Detection Finding',
    category_uid: CATEGORY_UID_FINDINGS,
    category_name: 'Findings',
    activity_id: ACTIVITY_ID_CREATE,
    type_uid: TYPE_UID,
    status_id: STATUS_ID_NEW,
    time: Math.floor(time),
    severity_id: SEVERITY_ID_LOW + rankOf(severity as Severity),
    // A sighting that is a finding of its own must not be counted with its capture too.
    count: standsForSightings ? sightingCount + 1 : 1,
    metadata: {
      version: OCSF_VERSION,
      product: { name: 'Tracehound', vendor_name: 'Tracehound', version: VERSION },
      log_name: origin,
      sequence: index,
    },
    finding_info: findingInfoOf(listing),
    evidences: [evidenceOf(listing, evidence)],
  }
}

/** One finding for each trace, as a line of JSON. */
export const ocsf: ExportFormat = {
  trace: (listing, details) => `${safeJson(findingOf(listing, details))}\n`,
}
