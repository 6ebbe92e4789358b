// Sets of rules to start from. They need no other package.

import type { Signal } from '../http/signal.js'
import { type RulesOptions, rules } from './compose.js'
import { responses, usage } from './counting-rules.js'
import { honeypot } from './honeypot.js'
import type { RuleOptions } from './rule.js'
import { userAgent } from './user-agent-rules.js'

/** Paths that scanners try, and that no Node application serves. */
const TRAP_PATHS = [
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

/** The names that scanners put in their User-Agent header, unless they are told not to. */
const SCANNER_NAMES = [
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

const LOGIN_WINDOW_MS = 15 * 60 * 1000
const MAX_LOGIN_FAILURES = 5
const MAX_LOGIN_ATTEMPTS = 30

/** The options of a preset. */
export type PresetOptions = RulesOptions & {
  /** Tries all the preset's rules out: matches are counted, but not flagged. Default: false. */
  dryRun?: boolean
}

/**
 * Sets of rules to start from. Each returns one signal, and needs no other package.
 *
 * `presets.api()` is for a whole application. Its rules are:
 * - `api.honeypot`: paths that only scanners try, such as `/.env` and `/wp-login.php`.
 * - `api.scanner`: the user agents of scanners such as sqlmap and Nikto.
 *
 * `presets.login()` is for a login route. Its rules are:
 * - `login.scanner`: the same user agents.
 * - `login.failures`: a client that has had 5 responses of 401 or 403 in 15 minutes.
 * - `login.attempts`: a client's requests after its first 30 in 15 minutes.
 *
 * The evidence of a flagged login includes its body, and so any password in it.
 *
 * @example
 * ```ts
 * import { presets } from 'tracehound/rules'
 *
 * export const everywhere = presets.api({ exempt: { ips: ['10.0.0.0/8'] } })
 * export const onLogin = presets.login({ dryRun: true })
 * ```
 */
export const presets: Record<'api' | 'login', (options?: PresetOptions) => Signal> = { api, login }

function api({ dryRun, ...rulesOptions }: PresetOptions = {}): Signal {
  const traps = honeypot({ name: 'api.honeypot', dryRun, paths: TRAP_PATHS })
  const scanners = scannerRule({ name: 'api.scanner', dryRun })
  return rules([traps, scanners], rulesOptions)
}

function login({ dryRun, ...rulesOptions }: PresetOptions = {}): Signal {
  const scanners = scannerRule({ name: 'login.scanner', dryRun })
  const failures = responses({
    name: 'login.failures',
    dryRun,
    category: 'credentials',
    severity: 'high',
    statuses: [401, 403],
    max: MAX_LOGIN_FAILURES,
    windowMs: LOGIN_WINDOW_MS,
  })
  const attempts = usage({
    name: 'login.attempts',
    dryRun,
    max: MAX_LOGIN_ATTEMPTS,
    windowMs: LOGIN_WINDOW_MS,
  })
  return rules([scanners, failures, attempts], rulesOptions)
}

function scannerRule(options: RuleOptions): Signal {
  return userAgent({ ...options, category: 'scanner', deny: SCANNER_NAMES })
}
