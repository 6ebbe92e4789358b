// The headers of Cloudflare's managed transforms. Nothing is a threat until the user sets a threshold.

import { badOption, integerOption, objectOption, typeOption } from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import { scoreOf } from './header-mapping.js'
import { headerName, sourceSignal, type Trust } from './source.js'

export interface CloudflareOptions extends Trust {
  /** Flags bot scores from 1 up to this. Verified bots are never flagged. */
  botScoreAtMost?: number
  /** Cloudflare has no header for `cf.waf.score`; name the one that your transform rule sets. */
  attackScore?: { header: string; atMost: number }
  leakedCredentials?: boolean
  maliciousUploads?: boolean
}

export function cloudflare(options: CloudflareOptions): Signal {
  objectOption('cloudflare', options, [
    'trustedPeers',
    'secret',
    'botScoreAtMost',
    'attackScore',
    'leakedCredentials',
    'maliciousUploads',
  ])
  const { attackScore, leakedCredentials, maliciousUploads } = options
  typeOption('cloudflare.leakedCredentials', leakedCredentials, 'boolean')
  typeOption('cloudflare.maliciousUploads', maliciousUploads, 'boolean')
  const botAtMost = integerOption('cloudflare.botScoreAtMost', options.botScoreAtMost, 0, 0, 99)
  const attackHeader =
    attackScore && headerName('cloudflare.attackScore.header', attackScore.header)
  const attackAtMost = attackScore
    ? integerOption('cloudflare.attackScore.atMost', attackScore.atMost, undefined, 1, 99)
    : 0
  const headers = [
    attackHeader,
    maliciousUploads && 'malicious-uploads-detection',
    leakedCredentials && 'exposed-credential-check',
    botAtMost > 0 && 'cf-bot-score',
  ].filter((name) => typeof name === 'string')
  if (headers.length === 0)
    throw badOption(
      'cloudflare: botScoreAtMost, attackScore, leakedCredentials or maliciousUploads',
      'given',
    )
  return sourceSignal('cloudflare', options, {
    provider: 'cloudflare',
    headers,
    requestIdHeader: 'cf-ray',
    map(read) {
      // A score of 0 means that the request was not scored.
      const attack = (attackHeader && scoreOf(read(attackHeader))) || 0
      const bot = scoreOf(read('cf-bot-score')) ?? 0
      if (attack >= 1 && attack <= attackAtMost)
        return {
          category: 'injection',
          severity: attack <= 20 ? 'high' : 'medium',
          score: attack,
          ruleIds: ['attack-score'],
        }
      if (maliciousUploads && read('malicious-uploads-detection') === '1')
        return { category: 'malware', severity: 'high', ruleIds: ['malicious-upload'] }
      if (leakedCredentials && /^[1-4]$/.test(read('exposed-credential-check') ?? ''))
        return { category: 'credentials', severity: 'medium', ruleIds: ['leaked-credentials'] }
      if (bot >= 1 && bot <= botAtMost && read('cf-verified-bot') !== 'true')
        return { category: 'bot', severity: 'low', score: bot, ruleIds: ['bot-score'] }
      return undefined
    },
  })
}
