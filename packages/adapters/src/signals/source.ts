// What all header sources share: who may make a claim, and how the claim is recorded.

import type { Category, Severity, Threat } from '@tracehound/core'
import {
  AddressSet,
  badOption,
  choiceOption,
  objectOption,
  secretMatcher,
  textOption,
} from '@tracehound/core/adapter'
import { isCategory, SEVERITIES } from '@tracehound/core/format'
import { headerOf, type Signal, withMount } from '../http/signal.js'

const MAPPING_VERSION = 1
const MIN_SECRET_CHARACTERS = 16

/** At least one of the two is required. With both, a claim needs both. */
export interface Trust {
  /** Addresses and CIDR ranges of the socket peers that set the headers. */
  trustedPeers?: readonly string[]
  /** A header that the detector adds, with a value only it knows. It is redacted from evidence. */
  secret?: { header: string; value: string }
}

export interface Label {
  category: Category
  severity: Severity
}

export interface Source {
  provider: string
  /** The headers that carry a claim, in lower case. */
  headers: readonly string[]
  requestIdHeader?: string | undefined
  map(header: (name: string) => string | undefined): Threat | undefined
}

export function checkLabel(name: string, label: Partial<Label>, fallback: Label): Label {
  const { category = fallback.category } = label
  if (!isCategory(category)) throw badOption(`${name}.category`, 'a short token')
  return {
    category,
    severity: choiceOption(`${name}.severity`, label.severity, SEVERITIES, fallback.severity),
  }
}

export const headerName = (name: string, value: unknown): string =>
  textOption(name, value).toLowerCase()

export function sourceSignal(
  name: string,
  { trustedPeers, secret }: Trust,
  { provider, headers, requestIdHeader, map }: Source,
): Signal {
  if (trustedPeers === undefined && secret === undefined)
    throw badOption(
      `${name}: trustedPeers or secret`,
      'given, because any client can send these headers',
    )
  const peers = trustedPeers && new AddressSet(`${name}.trustedPeers`, trustedPeers)
  if (secret) objectOption(`${name}.secret`, secret, ['header', 'value'])
  const secretHeader = secret && headerName(`${name}.secret.header`, secret.header)
  if (secret && textOption(`${name}.secret.value`, secret.value).length < MIN_SECRET_CHARACTERS)
    throw badOption(`${name}.secret.value`, `at least ${MIN_SECRET_CHARACTERS} characters`)
  const isSecret = secretMatcher(secret?.value ?? '')
  let untrusted = { value: 0 }

  const signal: Signal = (request) => {
    if (!headers.some((header) => request.headers[header] !== undefined)) return undefined
    if (
      peers?.has(request.peer) === false ||
      (secretHeader && !isSecret(headerOf(request.headers, secretHeader) ?? ''))
    )
      return void untrusted.value++
    const read = (header: string): string | undefined => headerOf(request.headers, header)
    const threat = map(read)
    const used = headers.flatMap((header) =>
      read(header) === undefined ? [] : [[header, read(header)]],
    )
    return (
      threat && {
        provider,
        requestId: requestIdHeader && read(requestIdHeader),
        ...threat,
        provenance: {
          mapping: `${provider}-headers/${MAPPING_VERSION}`,
          ...Object.fromEntries(used),
        },
      }
    )
  }
  return withMount(signal, ({ host, redact }) => {
    untrusted = host.metrics.counter(
      'untrusted_claims',
      'Detector headers from a peer that is not trusted.',
      ['provider', provider],
    )
    if (secretHeader) redact(secretHeader)
  })
}
