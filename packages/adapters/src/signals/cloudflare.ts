// A signal for the headers that Cloudflare's managed transforms add to a request.

import type { Threat } from '@tracehound/core'
import { badOption, integerOption, objectOption, typeOption } from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import { detectorSignal, headerNameOption, type ReadHeader, type Trust } from './header-detector.js'
import { numberOf } from './header-values.js'

/** Which of Cloudflare's detections are threats. At least one of the four must be turned on. */
export interface CloudflareOptions extends Trust {
  /**
   * Flags bot scores from 1 up to this, which is at most 99. A lower score means a likelier bot.
   * Verified bots are never flagged. Default: 0, which flags none.
   */
  botScoreAtMost?: number
  /**
   * Flags low WAF attack scores. Cloudflare has no header for `cf.waf.score`, so a transform rule
   * of yours has to set one. Without this option, attack scores are not read.
   */
  attackScore?: {
    /** The name of the header that your transform rule sets. */
    header: string
    /** Flags scores from 1 up to this, which is at most 99. A lower one means a likelier attack. */
    atMost: number
  }
  /** Flags requests in which Cloudflare found leaked credentials. Default: false. */
  leakedCredentials?: boolean
  /** Flags requests in which Cloudflare found a malicious upload. Default: false. */
  maliciousUploads?: boolean
}

/** The options, checked. A threshold of 0 flags nothing. */
interface Detections {
  attackHeader: string | undefined
  attackAtMost: number
  botAtMost: number
  leakedCredentials: boolean | undefined
  maliciousUploads: boolean | undefined
}

const OPTIONS = [
  'trustedPeers',
  'secret',
  'botScoreAtMost',
  'attackScore',
  'leakedCredentials',
  'maliciousUploads',
]

const BOT_SCORE_HEADER = 'cf-bot-score'
const VERIFIED_BOT_HEADER = 'cf-verified-bot'
const UPLOADS_HEADER = 'malicious-uploads-detection'
const CREDENTIALS_HEADER = 'exposed-credential-check'

/** Cloudflare's scores run from 1 to 99. A score of 0 means that the request was not scored. */
const MIN_SCORE = 1
const MAX_SCORE = 99
/** Cloudflare classes scores up to this as an attack, and those just above as a likely attack. */
const MAX_CERTAIN_ATTACK_SCORE = 20

const MALICIOUS_UPLOAD_VALUE = '1'
/** The values 1 to 4 say which part of the credentials was leaked. */
const LEAKED_CREDENTIALS_VALUE = /^[1-4]$/

/**
 * Makes a signal from the headers that Cloudflare adds to a request. Only the detections that you
 * turn on are threats. If several match, the first of these counts: attack score, malicious
 * upload, leaked credentials, bot score.
 *
 * @throws A `TracehoundError` with the code `invalid_option` if an option is not valid.
 *
 * @example
 * ```ts
 * import { createTracehound } from 'tracehound'
 * import { tracehound } from 'tracehound/node'
 * import { cloudflare } from 'tracehound/signals'
 *
 * const signal = cloudflare({
 *   trustedPeers: ['10.0.0.0/8'],
 *   botScoreAtMost: 29,
 *   leakedCredentials: true,
 * })
 *
 * const th = createTracehound()
 * export const guard = tracehound({ agent: th.agent, signals: [signal], blockIgnored: true })
 * ```
 */
export function cloudflare(options: CloudflareOptions): Signal {
  const detections = checkDetections(options)
  const headers = headersOf(detections)
  if (headers.length === 0) {
    const names = 'cloudflare: botScoreAtMost, attackScore, leakedCredentials or maliciousUploads'
    throw badOption(names, 'given')
  }

  return detectorSignal('cloudflare', options, {
    provider: 'cloudflare',
    headers,
    requestIdHeader: 'cf-ray',
    threatOf: (read) => threatOf(detections, read),
  })
}

function checkDetections(options: CloudflareOptions): Detections {
  objectOption('cloudflare', options, OPTIONS)
  const { attackScore, botScoreAtMost, leakedCredentials, maliciousUploads } = options
  typeOption('cloudflare.leakedCredentials', leakedCredentials, 'boolean')
  typeOption('cloudflare.maliciousUploads', maliciousUploads, 'boolean')
  const botAtMost = integerOption('cloudflare.botScoreAtMost', botScoreAtMost, {
    fallback: 0,
    min: 0,
    max: MAX_SCORE,
  })

  const name = 'cloudflare.attackScore'
  const attackHeader = attackScore && headerNameOption(`${name}.header`, attackScore.header)
  const attackAtMost = attackScore
    ? integerOption(`${name}.atMost`, attackScore.atMost, { min: MIN_SCORE, max: MAX_SCORE })
    : 0

  return { attackHeader, attackAtMost, botAtMost, leakedCredentials, maliciousUploads }
}

/** The headers of the detections that are turned on. */
function headersOf(detections: Detections): string[] {
  const headers: string[] = []
  if (typeof detections.attackHeader === 'string') headers.push(detections.attackHeader)
  if (detections.maliciousUploads) headers.push(UPLOADS_HEADER)
  if (detections.leakedCredentials) headers.push(CREDENTIALS_HEADER)
  if (detections.botAtMost > 0) headers.push(BOT_SCORE_HEADER)
  return headers
}

function threatOf(detections: Detections, read: ReadHeader): Threat | undefined {
  const { attackHeader, attackAtMost, botAtMost, leakedCredentials, maliciousUploads } = detections

  const attackScore = attackHeader ? flaggedScore(read(attackHeader), attackAtMost) : undefined
  if (attackScore !== undefined) {
    const severity = attackScore <= MAX_CERTAIN_ATTACK_SCORE ? 'high' : 'medium'
    return { category: 'injection', severity, score: attackScore, ruleIds: ['attack-score'] }
  }

  if (maliciousUploads && read(UPLOADS_HEADER) === MALICIOUS_UPLOAD_VALUE) {
    return { category: 'malware', severity: 'high', ruleIds: ['malicious-upload'] }
  }

  if (leakedCredentials && LEAKED_CREDENTIALS_VALUE.test(read(CREDENTIALS_HEADER) ?? '')) {
    return { category: 'credentials', severity: 'medium', ruleIds: ['leaked-credentials'] }
  }

  const botScore = flaggedScore(read(BOT_SCORE_HEADER), botAtMost)
  if (botScore !== undefined && read(VERIFIED_BOT_HEADER) !== 'true') {
    return { category: 'bot', severity: 'low', score: botScore, ruleIds: ['bot-score'] }
  }
  return undefined
}

/** The score in a header, if it is low enough to be flagged. */
function flaggedScore(value: string | undefined, atMost: number): number | undefined {
  const score = numberOf(value) ?? 0
  return score >= MIN_SCORE && score <= atMost ? score : undefined
}
