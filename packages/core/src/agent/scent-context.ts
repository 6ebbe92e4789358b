// Builds a scent's context: the record of who sent it, when, and who flagged it. What a client or
// a detector can make long is clipped, and an optional field of the wrong type is left out. Neither
// is refused, because that would cost the evidence.

import type { Context, EvidenceFormat, Facts } from '../evidence/context.js'
import type { Ingress, Scent, ScentSource, Threat } from '../evidence/scent.js'

const MAX_ID_CHARACTERS = 128
const MAX_TEXT_CHARACTERS = 512
const MAX_LIST_ITEMS = 64
const MAX_FACTS = 24

function clip(text: string, maxCharacters: number): string {
  const start = text.length > maxCharacters ? text.slice(0, maxCharacters) : text
  // Half of a surrogate pair, whether given or left by the cut, cannot be encoded as UTF-8.
  return start.toWellFormed()
}

/** Clips an id, an address or a name to the length at which it is stored. */
export function clipId(text: string): string {
  return clip(text, MAX_ID_CHARACTERS)
}

function clipList(list: readonly unknown[], maxCharacters: number): string[] {
  return list.slice(0, MAX_LIST_ITEMS).map((item) => clip(String(item), maxCharacters))
}

/** Keeps the strings, booleans and finite numbers among the first facts. */
function clipFacts(facts: object): Facts {
  const clipped: Facts = {}
  for (const [name, value] of Object.entries(facts).slice(0, MAX_FACTS)) {
    if (typeof value === 'string') {
      clipped[clipId(name)] = clip(value, MAX_TEXT_CHARACTERS)
    } else if (typeof value === 'boolean' || Number.isFinite(value)) {
      clipped[clipId(name)] = value
    }
  }
  return clipped
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null
}

function addSource(context: Context, { peer, userAgent, tls }: ScentSource): void {
  if (typeof peer === 'string') context.peer = clipId(peer)
  if (typeof userAgent === 'string') context.userAgent = clip(userAgent, MAX_TEXT_CHARACTERS)
  if (isObject(tls)) context.tls = clipFacts(tls)
}

function addVerdict(context: Context, threat: Threat): void {
  const { provider, ruleIds, score, requestId, provenance } = threat
  if (typeof provider === 'string') context.provider = clipId(provider)
  if (Array.isArray(ruleIds)) context.ruleIds = clipList(ruleIds, MAX_ID_CHARACTERS)
  if (Number.isFinite(score)) context.score = score as number
  if (typeof requestId === 'string') context.requestId = clipId(requestId)
  if (isObject(provenance)) context.provenance = clipFacts(provenance)
}

/** Adds what the evidence lacks, as the caller says and as the agent found. */
function addNotes(
  context: Context,
  ingress: Ingress | undefined,
  truncationNote: string | undefined,
): void {
  if (truncationNote !== undefined || ingress?.truncated) context.truncated = true

  const given = ingress?.notes
  if (Array.isArray(given) && given.length > 0) context.notes = clipList(given, MAX_TEXT_CHARACTERS)

  if (truncationNote !== undefined) {
    context.notes ??= []
    context.notes.push(truncationNote)
  }
}

/**
 * `truncationNote` says why the agent keeps only the start of the evidence, if it does. Fields are
 * stored in the order in which they are set here.
 */
export function contextOf(
  scent: Scent,
  threat: Threat,
  format: EvidenceFormat,
  truncationNote: string | undefined,
): Context {
  const { source, ingress } = scent
  const context: Context = {
    id: clipId(scent.id),
    time: scent.timestamp,
    ip: clipId(source.ip),
    format,
  }
  addSource(context, source)
  addVerdict(context, threat)
  addNotes(context, ingress, truncationNote)
  return context
}
