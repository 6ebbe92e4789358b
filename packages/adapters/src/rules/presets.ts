// Sets of rules to start from. They need no other package.

import type { Signal } from '../http/signal.js'
import { userAgent } from './agent-rules.js'
import { type RulesOptions, rules } from './compose.js'
import { responses, usage } from './counting-rules.js'
import { honeypot } from './request-rules.js'

/** Paths that scanners try, and that no Node application serves. */
const TRAPS = [
  '/.env*',
  '/.git/*',
  '/.aws/*',
  '/wp-login.php',
  '/wp-admin/*',
  '/xmlrpc.php',
  '/phpmyadmin/*',
  '/cgi-bin/*',
  '/vendor/phpunit/*',
]
const SCANNERS = [
  'sqlmap',
  'nikto',
  'nuclei',
  'masscan',
  'nmap scripting',
  'wpscan',
  'gobuster',
  'dirbuster',
  'zgrab',
]
const QUARTER_HOUR_MS = 900_000

export type PresetOptions = RulesOptions & { dryRun?: boolean }

const scanners = (name: string, dryRun: boolean | undefined): Signal =>
  userAgent({ name, dryRun, category: 'scanner', deny: SCANNERS })

export const presets: Record<'api' | 'login', (options?: PresetOptions) => Signal> = {
  api: ({ dryRun, ...rest } = {}) =>
    rules(
      [honeypot({ name: 'api.honeypot', dryRun, paths: TRAPS }), scanners('api.scanner', dryRun)],
      rest,
    ),
  login: ({ dryRun, ...rest } = {}) =>
    rules(
      [
        scanners('login.scanner', dryRun),
        responses({
          name: 'login.failures',
          dryRun,
          category: 'credentials',
          severity: 'high',
          statuses: [401, 403],
          max: 5,
          windowMs: QUARTER_HOUR_MS,
        }),
        usage({ name: 'login.attempts', dryRun, max: 30, windowMs: QUARTER_HOUR_MS }),
      ],
      rest,
    ),
}
