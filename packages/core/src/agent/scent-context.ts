// Builds a scent's context. What a client or detector can make long is clipped, never refused.

import { isCategory, rankOf } from '../chain/severity.js'
import { TracehoundError } from '../errors.js'
import type { Context, EvidenceFormat, Facts } from '../evidence/context.js'
import type { Scent, Threat } from '../evidence/scent.js'

const MAX_ID_CHARACTERS = 128
const MAX_TEXT_CHARACTERS = 512
const MAX_LIST_ITEMS = 64
const MAX_FACTS = 24
const MAX_TIME_MS = 8.64e15

function clip(text: string, most: number): string {
  return (text.length > most ? text.slice(0, most) : text).toWellFormed()
}

export const clipId = (text: string): string => clip(text, MAX_ID_CHARACTERS)

const clipList = (list: readonly unknown[], most: number): string[] =>
  list.slice(0, MAX_LIST_ITEMS).map((item) => clip(String(item), most))

function clipFacts(facts: object): Facts {
  const clipped: Facts = {}
  for (const [name, value] of Object.entries(facts).slice(0, MAX_FACTS)) {
    if (typeof value === 'string') clipped[clipId(name)] = clip(value, MAX_TEXT_CHARACTERS)
    else if (typeof value === 'boolean' || Number.isFinite(value)) clipped[clipId(name)] = value
  }
  return clipped
}

export const invalidScent = (message: string): TracehoundError =>
  new TracehoundError('invalid_scent', message)

/** Throws on the fields that only the caller can get wrong. Returns the severity's rank. */
export function checkFlagged(scent: Scent, threat: Threat): number {
  const rank = rankOf(threat.severity)
  if (rank < 0) throw invalidScent('scent.threat.severity must be low, medium, high or critical')
  if (!isCategory(threat.category))
    throw invalidScent(
      'scent.threat.category must be 1 to 64 letters, digits, dots, dashes or underscores',
    )
  if (typeof scent.id !== 'string' || scent.id === '')
    throw invalidScent('scent.id must be a non-empty string')
  if (typeof scent.timestamp !== 'number' || !(Math.abs(scent.timestamp) <= MAX_TIME_MS))
    throw invalidScent('scent.timestamp must be milliseconds since the Unix epoch')
  return rank
}

/** `cut` says why the agent keeps only the start of the evidence. */
export function contextOf(
  scent: Scent,
  threat: Threat,
  format: EvidenceFormat,
  cut: string | undefined,
): Context {
  const { source, ingress } = scent
  const context: Context = {
    id: clipId(scent.id),
    time: scent.timestamp,
    ip: clipId(source.ip),
    format,
  }
  if (typeof source.peer === 'string') context.peer = clipId(source.peer)
  if (typeof source.userAgent === 'string')
    context.userAgent = clip(source.userAgent, MAX_TEXT_CHARACTERS)
  if (typeof source.tls === 'object' && source.tls !== null) context.tls = clipFacts(source.tls)
  if (typeof threat.provider === 'string') context.provider = clipId(threat.provider)
  if (Array.isArray(threat.ruleIds)) context.ruleIds = clipList(threat.ruleIds, MAX_ID_CHARACTERS)
  if (Number.isFinite(threat.score)) context.score = threat.score as number
  if (typeof threat.requestId === 'string') context.requestId = clipId(threat.requestId)
  if (typeof threat.provenance === 'object' && threat.provenance !== null)
    context.provenance = clipFacts(threat.provenance)
  if (cut !== undefined || ingress?.truncated) context.truncated = true
  const notes =
    Array.isArray(ingress?.notes) && ingress.notes.length > 0
      ? clipList(ingress.notes, MAX_TEXT_CHARACTERS)
      : undefined
  if (cut !== undefined) context.notes = [...(notes ?? []), cut]
  else if (notes) context.notes = notes
  return context
}
