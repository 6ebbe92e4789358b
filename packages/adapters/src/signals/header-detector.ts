// What all signals that read a detector's headers share: who is believed, and what is recorded.

import type { Category, Severity, Threat } from '@tracehound/core'
import {
  AddressSet,
  badOption,
  choiceOption,
  objectOption,
  secretMatcher,
  textOption,
} from '@tracehound/core/adapter'
import { type Facts, isCategory, SEVERITIES } from '@tracehound/core/format'
import { headerOf, type Signal, type SignalRequest, withMount } from '../http/signal.js'

/** Recorded in a threat's provenance, so that a reader can tell how the headers were mapped. */
const MAPPING_VERSION = 1
const MIN_SECRET_CHARACTERS = 16

/**
 * Says whose headers are believed, because any client can send a detector's headers. At least one
 * of the two options is required, and if both are given a request must satisfy both. Headers that
 * are not believed are ignored, and counted in the metric `untrusted_claims`.
 */
export interface Trust {
  /**
   * The addresses and CIDR ranges of the proxies that set the headers. They are compared with the
   * other end of the socket. Without it, only `secret` is checked.
   */
  trustedPeers?: readonly string[]
  /**
   * A header that the detector adds, with a value that only it knows. The value is redacted from
   * evidence. Without it, only `trustedPeers` is checked.
   */
  secret?: {
    /** The header's name, in any letter case. */
    header: string
    /** The value that the header must have: at least 16 characters. */
    value: string
  }
}

/** How a threat is classified. */
export interface Label {
  /** The kind of threat, such as `injection`. */
  category: Category
  /** How serious the threat is. Under pressure, evidence of a higher severity is kept first. */
  severity: Severity
}

/** The label of a threat that neither the detector nor the operator has classified. */
export const UNCLASSIFIED: Label = { category: 'unknown', severity: 'medium' }

/** Returns the value of one of the request's headers. The name is in lower case. */
export type ReadHeader = (name: string) => string | undefined

/** How one detector puts its verdict in headers. */
export interface HeaderDetector {
  /** The detector's name, as it is recorded in each threat. */
  provider: string
  /** The headers that carry a verdict, in lower case. A request with none of them is clean. */
  headers: readonly string[]
  /** The header with the detector's own id for the request, in lower case. */
  requestIdHeader?: string | undefined
  /** Maps the headers to a threat. It is called only for a request that is believed. */
  threatOf(read: ReadHeader): Threat | undefined
}

/** Checks a label from the options, and takes its missing fields from `fallback`. */
export function checkLabel(name: string, label: Partial<Label>, fallback: Label): Label {
  const { category = fallback.category } = label
  if (!isCategory(category)) throw badOption(`${name}.category`, 'a short token')

  const severity = choiceOption(`${name}.severity`, label.severity, SEVERITIES, fallback.severity)
  return { category, severity }
}

/** Checks an option that names a header, and returns that name in lower case. */
export function headerNameOption(name: string, value: unknown): string {
  return textOption(name, value).toLowerCase()
}

/** Makes the signal for a detector. `name` goes before the names of the options in errors. */
export function detectorSignal(name: string, trust: Trust, detector: HeaderDetector): Signal {
  const { isTrusted, secretHeader } = checkTrust(name, trust)
  const { provider, headers, requestIdHeader, threatOf } = detector
  // The instance's counter takes the place of this one when an adapter mounts the signal.
  let untrustedClaims = { value: 0 }

  const signal: Signal = (request) => {
    const hasClaim = headers.some((header) => request.headers[header] !== undefined)
    if (!hasClaim) return undefined
    if (!isTrusted(request)) {
      untrustedClaims.value++
      return undefined
    }

    const read: ReadHeader = (header) => headerOf(request.headers, header)
    const threat = threatOf(read)
    if (threat === undefined) return undefined

    const requestId = requestIdHeader && read(requestIdHeader)
    return { provider, requestId, ...threat, provenance: provenanceOf(detector, read) }
  }

  return withMount(signal, ({ services, redact }) => {
    const help = 'Detector headers from a peer that is not trusted.'
    untrustedClaims = services.metrics.counter('untrusted_claims', help, ['provider', provider])
    if (secretHeader) redact(secretHeader)
  })
}

interface CheckedTrust {
  isTrusted(request: SignalRequest): boolean
  secretHeader: string | undefined
}

function checkTrust(name: string, { trustedPeers, secret }: Trust): CheckedTrust {
  if (trustedPeers === undefined && secret === undefined) {
    const expected = 'given, because any client can send these headers'
    throw badOption(`${name}: trustedPeers or secret`, expected)
  }
  const peers = trustedPeers && new AddressSet(`${name}.trustedPeers`, trustedPeers)

  let secretHeader: string | undefined
  if (secret) {
    objectOption(`${name}.secret`, secret, ['header', 'value'])
    secretHeader = headerNameOption(`${name}.secret.header`, secret.header)
    const value = textOption(`${name}.secret.value`, secret.value)
    if (value.length < MIN_SECRET_CHARACTERS) {
      throw badOption(`${name}.secret.value`, `at least ${MIN_SECRET_CHARACTERS} characters`)
    }
  }
  const isSecret = secretMatcher(secret?.value ?? '')

  const isTrusted = (request: SignalRequest): boolean => {
    const isOtherPeer = peers?.has(request.peer) === false
    if (isOtherPeer) return false
    if (secretHeader === undefined) return true
    return isSecret(headerOf(request.headers, secretHeader) ?? '')
  }
  return { isTrusted, secretHeader }
}

/** The mapping's name and version, and the value of each of the source's headers that was sent. */
function provenanceOf({ provider, headers }: HeaderDetector, read: ReadHeader): Facts {
  const sent: [header: string, value: string][] = []
  for (const header of headers) {
    const value = read(header)
    if (value !== undefined) sent.push([header, value])
  }
  return { mapping: `${provider}-headers/${MAPPING_VERSION}`, ...Object.fromEntries(sent) }
}
