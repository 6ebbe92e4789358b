// The agent: takes a scent, and settles it as one of six statuses without waiting or throwing.

import { types } from 'node:util'
import type { GapReason } from '../chain/entry.js'
import { packBorrowed } from '../chain/messagepack.js'
import { digestHex } from '../chain/node-suite.js'
import { rankOf } from '../chain/severity.js'
import type { Clock } from '../clock.js'
import { kindOf, TracehoundError } from '../errors.js'
import { CanonicalEncoder, MAX_DEPTH } from '../evidence/canonical-json.js'
import type { EvidenceFormat } from '../evidence/context.js'
import type { EvidenceHandle, InterceptResult, Scent, Threat } from '../evidence/scent.js'
import type { Limiter, RateLimitDecision } from '../limiter/limiter.js'
import type { Quarantine, QuarantinedEvidence } from '../quarantine/quarantine.js'
import type { WriteQueue } from '../store/queue/write-queue.js'
import type { Faults } from '../telemetry/faults.js'
import type { EventBus } from '../telemetry/notifications.js'
import { checkFlagged, clipId, contextOf, invalidScent } from './scent-context.js'

/** How much of an oversized payload is kept. */
export const TRUNCATED_BYTES = 16_384
const CLEAN: InterceptResult = Object.freeze({ status: 'clean' })

export interface AgentStats {
  /** Scents taken. The next six counts, one for each status, add up to it. */
  total: number
  rateLimited: number
  clean: number
  payloadTooLarge: number
  ignored: number
  quarantined: number
  errors: number
  /** Scents with a threat. The next three counts add up to it. */
  flagged: number
  captured: number
  sightings: number
  gaps: number
}

export interface Agent {
  intercept(scent: Scent): InterceptResult
  getStats(): AgentStats
}

/** What an adapter has settled for one request before it hands over the scent. */
export interface InterceptOptions {
  /** Null when no limit applies. */
  decision: RateLimitDecision | null
  maxPayloadSize: number
  /** For a caller that waits for the disk itself: the scent is never shed. */
  neverShed?: boolean
}

export interface AgentParts {
  clock: Clock
  maxPayloadSize: number
  limiter: Limiter | undefined
  quarantine: Quarantine
  writeQueue: WriteQueue | undefined
  events: EventBus
  faults: Faults
  onCapture(held: QuarantinedEvidence): void
}

export class Interceptor {
  readonly stats: AgentStats = {
    total: 0,
    rateLimited: 0,
    clean: 0,
    payloadTooLarge: 0,
    ignored: 0,
    quarantined: 0,
    errors: 0,
    flagged: 0,
    captured: 0,
    sightings: 0,
    gaps: 0,
  }
  stopped = false
  private readonly parts: AgentParts
  private readonly encoder = new CanonicalEncoder()

  constructor(parts: AgentParts) {
    this.parts = parts
  }

  intercept(scent: Scent, terms?: InterceptOptions): InterceptResult {
    const { stats } = this
    stats.total++
    let threat: Threat | null | undefined
    let ip: string | undefined
    let rank = 0
    try {
      threat = scent?.threat
      if (threat) {
        stats.flagged++
        rank = Math.max(0, rankOf(threat.severity))
      }
      if (typeof scent?.source?.ip !== 'string')
        throw invalidScent('scent.source.ip must be a string')
      ip = scent.source.ip
      const decision = terms ? terms.decision : this.parts.limiter?.check(ip)
      if (decision && !decision.allowed)
        return this.refuse(ip, threat ? rank : undefined, decision.retryAfterMs)
      if (threat) return this.take(scent, threat, terms)
      stats.clean++
      return CLEAN
    } catch (thrown) {
      stats.errors++
      if (threat) this.gap('error', rank, ip)
      // What a getter or toJSON throws may quote the payload, so it is named and not kept.
      const error =
        thrown instanceof TracehoundError
          ? thrown
          : new TracehoundError('internal', `reading the scent threw ${kindOf(thrown)}`)
      this.parts.faults.note('intercept_errors', error.message)
      return { status: 'error', error }
    }
  }

  private refuse(ip: string, flaggedRank: number | undefined, retryAfter: number): InterceptResult {
    this.stats.rateLimited++
    if (flaggedRank !== undefined) this.gap('rate_limited', flaggedRank, ip)
    if (this.parts.events.wants('rate_limit.exceeded'))
      this.parts.events.emit('rate_limit.exceeded', {
        ip: this.parts.events.address(ip),
        flagged: flaggedRank !== undefined,
        retryAfter,
      })
    return { status: 'rate_limited', retryAfter }
  }

  private take(scent: Scent, threat: Threat, terms: InterceptOptions | undefined): InterceptResult {
    if (this.stopped)
      throw new TracehoundError('shut_down', 'a flagged scent arrived after shutdown')
    const rank = checkFlagged(scent, threat)
    const limit = terms?.maxPayloadSize ?? this.parts.maxPayloadSize
    const { ingressBytes, ingress } = scent
    let bytes: Uint8Array
    let format: EvidenceFormat = 'json'
    let tooDeep = false
    let size: number
    if (ingressBytes === undefined || ingressBytes === null) {
      const encoded = this.encoder.encode(scent.payload, Math.max(limit, TRUNCATED_BYTES))
      bytes = encoded.bytes
      tooDeep = encoded.exceeded === 'depth'
      size = encoded.exceeded ? Number.POSITIVE_INFINITY : bytes.length
    } else {
      if (!types.isUint8Array(ingressBytes) && !types.isAnyArrayBuffer(ingressBytes))
        throw invalidScent('scent.ingressBytes must be a Uint8Array or an ArrayBuffer')
      bytes = types.isUint8Array(ingressBytes) ? ingressBytes : new Uint8Array(ingressBytes)
      format = ingress?.format === 'http' || ingress?.format === 'record' ? ingress.format : 'bytes'
      size = Math.max(bytes.length, ingress?.fullSize ?? 0)
    }
    const cut =
      size > limit
        ? `${tooDeep ? `nested deeper than ${MAX_DEPTH} levels` : `larger than the limit of ${limit} bytes`}; only the start is kept`
        : undefined
    const result = this.keep(
      scent,
      threat,
      rank,
      cut ? bytes.subarray(0, TRUNCATED_BYTES) : bytes,
      format,
      cut,
      terms?.neverShed === true,
    )
    if (cut) {
      this.stats.payloadTooLarge++
      return { status: 'payload_too_large', limit }
    }
    if (result.status === 'quarantined') this.stats.quarantined++
    else this.stats.ignored++
    return result
  }

  private keep(
    scent: Scent,
    threat: Threat,
    rank: number,
    bytes: Uint8Array,
    format: EvidenceFormat,
    cut: string | undefined,
    neverShed: boolean,
  ): InterceptResult {
    const { quarantine, writeQueue, events } = this.parts
    const { category, severity } = threat
    const context = contextOf(scent, threat, format, cut)
    const traceId = context.id
    const hash = digestHex(bytes)
    const signature = `${category}:${hash}`
    if (events.wants('threat.detected'))
      events.emit('threat.detected', {
        traceId,
        signature,
        category,
        severity,
        ip: events.address(context.ip),
      })

    const known = quarantine.find(signature)
    const room =
      neverShed || writeQueue === undefined || writeQueue.hasRoom(rank, known ? 0 : bytes.length)
    // Asking the journal can bring news of an erasure, which takes evidence out of the quarantine.
    const repeated = known?.chunk === undefined ? undefined : known
    if (!room || !(repeated || neverShed || quarantine.admits(rank, bytes.length))) {
      this.gap(
        !room && writeQueue?.failure !== undefined ? 'store_failed' : 'pressure',
        rank,
        context.ip,
      )
      this.parts.faults.note(
        'shedding',
        room
          ? 'flagged scents are being shed: the quarantine has no room at their severity'
          : 'flagged scents are being shed: the disk is not keeping up',
      )
      return { status: 'ignored', signature, reason: 'pressure' }
    }
    if (repeated) {
      writeQueue?.sighting(rank, repeated.serial, traceId, packBorrowed(context))
      this.stats.sightings++
      return { status: 'ignored', signature, reason: 'duplicate' }
    }
    const serial = this.stats.captured
    writeQueue?.capture(rank, serial, traceId, packBorrowed(context), category, hash, bytes)
    this.stats.captured++
    this.parts.onCapture(
      quarantine.add(
        { signature, traceId, serial, rank, time: this.parts.clock.now(), format },
        bytes,
      ),
    )
    const handle: EvidenceHandle = Object.freeze({
      signature,
      traceId,
      category,
      severity,
      size: bytes.length,
      membrane: 'metadata_only',
    })
    if (events.wants('evidence.quarantined')) events.emit('evidence.quarantined', { handle })
    return { status: 'quarantined', handle }
  }

  private gap(reason: GapReason, rank: number, ip: string | undefined): void {
    this.stats.gaps++
    this.parts.writeQueue?.gap(reason, rank, ip === undefined ? undefined : clipId(ip))
  }
}
