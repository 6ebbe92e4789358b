// The agent takes a scent and gives it one of six statuses, without waiting and without throwing.
// Every flagged scent also ends as exactly one of a capture, a sighting or a count in a gap.

import type { GapReason } from '../chain/entry.js'
import { packBorrowed } from '../chain/messagepack.js'
import { rankOf, severityAt } from '../chain/severity.js'
import type { Clock } from '../clock.js'
import { kindOf, TracehoundError } from '../errors.js'
import { CanonicalEncoder } from '../evidence/canonical-json.js'
import type { EvidenceHandle, InterceptResult, Scent, Threat } from '../evidence/scent.js'
import type { KeepAllowance } from '../limiter/keep-allowance.js'
import type { Limiter, RateLimitDecision } from '../limiter/limiter.js'
import {
  asEvidenceOf,
  type Quarantine,
  type QuarantinedEvidence,
} from '../quarantine/quarantine.js'
import type { WriteQueue } from '../store/queue/write-queue.js'
import type { Faults } from '../telemetry/faults.js'
import type { EventBus } from '../telemetry/notifications.js'
import { checkSourceIp } from './scent-checks.js'
import { clipId } from './scent-context.js'
import { Trace } from './trace.js'

export { TRUNCATED_BYTES } from './trace.js'

/** All clean scents share this result, so that they allocate nothing. */
const CLEAN: InterceptResult = Object.freeze({ status: 'clean' })
const LOWEST_RANK = 0
const BACKLOG_FULL = 'flagged scents are being shed: the disk is not keeping up'
const QUARANTINE_FULL =
  'flagged scents are being shed: the quarantine has no room at their severity'

/** What an agent has done with its scents since the instance was created. */
export interface AgentStats {
  /** All scents taken. The next six counts, one for each status, add up to it. */
  total: number
  /** Scents that were over their rate, whether flagged or not, and whether kept or not. */
  rateLimited: number
  /** Scents without a threat that were within their rate. */
  clean: number
  /** Flagged scents that were too large or too deeply nested. At most their start is kept. */
  payloadTooLarge: number
  /** Flagged scents that repeated quarantined evidence, or were shed for lack of room. */
  ignored: number
  /** Flagged scents whose evidence was new, and was taken into the quarantine. */
  quarantined: number
  /** Scents that were malformed or could not be read, and flagged ones that came after shutdown. */
  errors: number
  /** All scents with a threat, whatever their status. The next three counts add up to it. */
  flagged: number
  /** Flagged scents that were kept with their bytes, whole or truncated. */
  captured: number
  /**
   * Flagged scents that were kept as a repeat of bytes that had been captured under the same
   * severity. A store gives a few of them bytes of their own, and `verify` counts those as captures.
   */
  sightings: number
  /** Flagged scents that were only counted: refused for their rate, shed, or met an error. */
  gaps: number
}

/** Takes scents, and keeps the flagged ones as evidence. Pass it to an adapter, or call it. */
export interface Agent {
  /**
   * Applies the rate limit to a scent and, if it has a `threat`, keeps it as evidence. The call is
   * synchronous, never waits for I/O and never throws: a fault comes back as the status `error`.
   * The evidence is copied before the call returns, and is durable once `flush` has resolved.
   */
  intercept(scent: Scent): InterceptResult
  /** Returns a copy of the agent's counts as they are at this moment. */
  getStats(): AgentStats
}

/** What an adapter has decided for one request before it hands over the scent. */
export interface InterceptOptions {
  /** The result of the adapter's own rate limit check, or null when no limit applies. */
  decision: RateLimitDecision | null
  /** The limit in bytes for this request, in place of the instance's. */
  maxPayloadSize: number
  /**
   * Keeps the scent even if the backlog or the quarantine is full. It is for a caller that waits
   * for the disk itself. Default: false.
   */
  neverShed?: boolean
  /** Keeps a flagged scent although `decision` refuses it. Default: false. */
  keepOverLimit?: boolean
}

/** The parts of an instance that the agent works with. */
export interface AgentParts {
  clock: Clock
  maxPayloadSize: number
  /** Undefined if the instance has no rate limit. */
  limiter: Limiter | undefined
  keepAllowance: KeepAllowance
  quarantine: Quarantine
  /** Undefined if the instance has no store. */
  writeQueue: WriteQueue | undefined
  events: EventBus
  faults: Faults
  /** Is given each new capture, for the hounds. */
  onCapture(evidence: QuarantinedEvidence): void
}

/** A flagged scent, with what has been read of it so far. */
interface FlaggedScent {
  scent: Scent
  threat: Threat
  ip: string
  rank: number
}

type Refusal = Extract<InterceptResult, { status: 'rate_limited' }>

/** Does the work behind an `Agent`. Adapters reach it with options of their own. */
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
  /** Set at shutdown. From then on, a flagged scent gets the status `error`. */
  stopped = false
  private readonly parts: AgentParts
  private readonly encoder = new CanonicalEncoder()
  /** Every trace takes a serial, because the store may have to make a capture of any repeat. */
  private nextSerial = 0

  constructor(parts: AgentParts) {
    this.parts = parts
  }

  intercept(scent: Scent, options?: InterceptOptions): InterceptResult {
    const { stats } = this
    stats.total++

    // Any read of the scent can throw. These keep what was learned before that, for the gap.
    let flaggedRank: number | undefined
    let ip: string | undefined
    try {
      const threat = scent?.threat
      if (threat) {
        stats.flagged++
        // The lowest rank stands if reading the severity throws, or if it is not a known one.
        flaggedRank = LOWEST_RANK
        flaggedRank = Math.max(LOWEST_RANK, rankOf(threat.severity))
      }
      ip = checkSourceIp(scent)

      const decision = options ? options.decision : this.parts.limiter?.check(ip)
      if (decision && !decision.allowed) {
        const retryAfter = decision.retryAfterMs
        if (!threat) return this.refuse(ip, false, retryAfter)

        const rank = flaggedRank ?? LOWEST_RANK
        const traceId = this.keepOverLimit({ scent, threat, ip, rank }, options)
        const refusal = this.refuse(ip, true, retryAfter)
        return traceId === undefined ? refusal : { ...refusal, traceId }
      }
      if (threat) return this.interceptFlagged(scent, threat, options)

      stats.clean++
      return CLEAN
    } catch (thrown) {
      return this.fail(thrown, flaggedRank, ip)
    }
  }

  /** Answers a scent that is over its rate. */
  private refuse(ip: string, flagged: boolean, retryAfter: number): Refusal {
    const { events } = this.parts
    this.stats.rateLimited++

    if (events.wants('rate_limit.exceeded')) {
      events.emit('rate_limit.exceeded', { ip: events.address(ip), flagged, retryAfter })
    }
    return { status: 'rate_limited', retryAfter }
  }

  /**
   * Keeps a flagged scent that is over its rate if the caller or the allowance says so, and counts
   * a gap otherwise. Returns the trace id if it was kept. It does not throw, because adapters pass
   * on a request with the status `error`, and a malformed scent would so get round the limit.
   */
  private keepOverLimit(
    { scent, threat, ip, rank }: FlaggedScent,
    options: InterceptOptions | undefined,
  ): string | undefined {
    try {
      const isToBeKept = options
        ? options.keepOverLimit === true
        : this.parts.keepAllowance.take(ip, severityAt(rank))
      if (!isToBeKept) {
        this.countGap('rate_limited', rank, ip)
        return undefined
      }

      const trace = this.readTrace(scent, threat, options)
      const result = this.keepOrShed(trace)
      const wasShed = result.status === 'ignored' && result.reason === 'pressure'
      return wasShed ? undefined : trace.id
    } catch (thrown) {
      this.countGap('error', rank, ip)
      this.reportError(thrown)
      return undefined
    }
  }

  private fail(
    thrown: unknown,
    flaggedRank: number | undefined,
    ip: string | undefined,
  ): InterceptResult {
    this.stats.errors++
    if (flaggedRank !== undefined) this.countGap('error', flaggedRank, ip)
    return { status: 'error', error: this.reportError(thrown) }
  }

  private reportError(thrown: unknown): TracehoundError {
    // What a getter or a toJSON method throws may quote the payload, so only its kind is reported.
    const error =
      thrown instanceof TracehoundError
        ? thrown
        : new TracehoundError('internal', `reading the scent threw ${kindOf(thrown)}`)
    this.parts.faults.note('intercept_errors', error.message)
    return error
  }

  private interceptFlagged(
    scent: Scent,
    threat: Threat,
    options: InterceptOptions | undefined,
  ): InterceptResult {
    const trace = this.readTrace(scent, threat, options)
    const result = options?.neverShed === true ? this.keep(trace) : this.keepOrShed(trace)

    // The start of an oversized payload is kept like any evidence, but the caller is told the size.
    if (trace.truncationNote !== undefined) {
      this.stats.payloadTooLarge++
      return { status: 'payload_too_large', limit: this.sizeLimit(options) }
    }

    if (result.status === 'quarantined') this.stats.quarantined++
    else this.stats.ignored++
    return result
  }

  /** Reads a flagged scent, and tells the listeners of it. Throws if it cannot be taken. */
  private readTrace(scent: Scent, threat: Threat, options: InterceptOptions | undefined): Trace {
    if (this.stopped) {
      throw new TracehoundError('shut_down', 'a flagged scent arrived after shutdown')
    }

    const trace = new Trace(scent, threat, this.sizeLimit(options), this.encoder)
    this.announceThreat(trace)
    return trace
  }

  private sizeLimit(options: InterceptOptions | undefined): number {
    return options?.maxPayloadSize ?? this.parts.maxPayloadSize
  }

  private announceThreat(trace: Trace): void {
    const { events } = this.parts
    if (!events.wants('threat.detected')) return

    events.emit('threat.detected', {
      traceId: trace.id,
      signature: trace.signature,
      category: trace.category,
      severity: trace.severity,
      ip: events.address(trace.context.ip),
    })
  }

  /** Keeps the trace, whether or not there is room. */
  private keep(trace: Trace): InterceptResult {
    const original = this.parts.quarantine.find(trace.signature)
    return original === undefined ? this.capture(trace) : this.repeat(trace, original)
  }

  /** Keeps the trace if there is room in the store, or without one in the quarantine. */
  private keepOrShed(trace: Trace): InterceptResult {
    const { quarantine, writeQueue } = this.parts
    const { rank, evidence, signature } = trace

    if (writeQueue === undefined) {
      const isRepeat = quarantine.find(signature) !== undefined
      const hasRoom = isRepeat || quarantine.admits(rank, evidence.length)
      return hasRoom ? this.keep(trace) : this.shed(trace, 'pressure', QUARANTINE_FULL)
    }

    if (writeQueue.hasRoom(rank, evidence.length)) return this.keep(trace)
    const reason = writeQueue.failure === undefined ? 'pressure' : 'store_failed'
    return this.shed(trace, reason, BACKLOG_FULL)
  }

  /** Queues the trace with its bytes, and returns its serial. */
  private storeCapture(trace: Trace): number {
    const serial = this.nextSerial++
    this.parts.writeQueue?.capture(trace, serial, packBorrowed(trace.context))
    this.stats.captured++
    return serial
  }

  private capture(trace: Trace): InterceptResult {
    const { clock, quarantine, events, onCapture } = this.parts
    const { id: traceId, signature, category, severity, rank, format, evidence } = trace

    const serial = this.storeCapture(trace)
    if (quarantine.admits(rank, evidence.length)) {
      const time = clock.now()
      onCapture(quarantine.add({ signature, traceId, serial, rank, time, format }, evidence))
    }

    const handle: EvidenceHandle = Object.freeze({
      signature,
      traceId,
      category,
      severity,
      size: evidence.length,
      membrane: 'metadata_only',
    })
    if (events.wants('evidence.quarantined')) events.emit('evidence.quarantined', { handle })
    return { status: 'quarantined', handle }
  }

  /** Keeps a trace whose bytes are in the quarantine. */
  private repeat(trace: Trace, original: QuarantinedEvidence): InterceptResult {
    const { writeQueue, onCapture } = this.parts
    const { id: traceId, rank, signature } = trace
    const repeated = rank === original.rank ? original.serial : original.otherSerials?.[rank]

    if (writeQueue === undefined) {
      this.stats.sightings++
    } else if (repeated === undefined) {
      // Retention goes by severity, so each severity needs its own copy of the bytes.
      const serial = this.storeCapture(trace)
      original.otherSerials ??= []
      original.otherSerials[rank] = serial
      onCapture(asEvidenceOf({ traceId, serial, rank }, original))
    } else {
      writeQueue.repeat(trace, this.nextSerial++, repeated, packBorrowed(trace.context))
      this.stats.sightings++
    }
    return { status: 'ignored', signature, reason: 'duplicate' }
  }

  private shed(trace: Trace, reason: GapReason, message: string): InterceptResult {
    this.countGap(reason, trace.rank, trace.context.ip)
    this.parts.faults.note('shedding', message)
    return { status: 'ignored', signature: trace.signature, reason: 'pressure' }
  }

  private countGap(reason: GapReason, rank: number, ip: string | undefined): void {
    this.stats.gaps++
    this.parts.writeQueue?.gap(reason, rank, ip === undefined ? undefined : clipId(ip))
  }
}
