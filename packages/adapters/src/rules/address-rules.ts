// Rules over lists of addresses, which can change while the application runs.

import { AddressSet, badOption, typeOption } from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import { defineRule, type Match, type RuleOptions } from './rule.js'

/** The lists of `ipList`. Each item is an IPv4 or IPv6 address, or a CIDR range. */
export interface IpLists {
  /** Addresses that are never flagged, even if `deny` has them. Without it, none is excepted. */
  allow?: readonly string[]
  /** Addresses that are flagged. Without it, every address outside `allow` is flagged. */
  deny?: readonly string[]
}

/**
 * Flags requests by the client's address. It needs `allow`, `deny` or both.
 * By default a match has the category `access` and the severity `medium`.
 *
 * @example
 * ```ts
 * import { ipList } from 'tracehound/rules'
 *
 * const bans = ipList({ deny: ['198.51.100.0/24'], allow: ['198.51.100.7'] })
 *
 * // Later, while the application runs:
 * bans.replace({ deny: ['198.51.100.0/24', '203.0.113.9'] })
 * ```
 */
export function ipList(options: IpLists & RuleOptions): Signal & {
  /**
   * Replaces the lists that are given, and keeps one that is left out. If either has a bad item,
   * it throws and changes neither.
   */
  replace(lists: IpLists): void
} {
  let allow: AddressSet | undefined
  let deny: AddressSet | undefined

  function replace(lists: IpLists): void {
    const nextAllow = lists.allow ? new AddressSet('ipList.allow', lists.allow) : allow
    const nextDeny = lists.deny ? new AddressSet('ipList.deny', lists.deny) : deny
    allow = nextAllow
    deny = nextDeny
  }

  const rule = defineRule(options, {
    kind: 'ipList',
    optionNames: ['allow', 'deny'],
    category: 'access',
    severity: 'medium',
    test({ ip }): Match {
      if (allow?.has(ip)) return false
      if (deny === undefined) return { list: 'allow' }
      return deny.has(ip) ? { list: 'deny' } : false
    },
  })

  if (!options.allow && !options.deny) throw badOption('ipList: allow or deny', 'given')
  replace(options)
  return Object.assign(rule, { replace })
}

/**
 * While it is on, flags every request from outside `allow`. Use it to close a site in an incident.
 * By default a match has the category `access` and the severity `low`.
 *
 * @example
 * ```ts
 * import { lockdown } from 'tracehound/rules'
 *
 * const officeOnly = lockdown({ allow: ['192.0.2.0/24'], enabled: false })
 *
 * // When an incident begins:
 * officeOnly.enable()
 * ```
 */
export function lockdown(
  options: RuleOptions & {
    /** Addresses and CIDR ranges that are never flagged. Without it, everyone is flagged. */
    allow?: readonly string[]
    /** Whether the lockdown is on from the start. Default: true. */
    enabled?: boolean
  } = {},
): Signal & {
  /** Turns the lockdown on, in this process. */
  enable(): void
  /** Turns the lockdown off, in this process. */
  disable(): void
} {
  typeOption('lockdown.enabled', options.enabled, 'boolean')
  const allow = new AddressSet('lockdown.allow', options.allow ?? [])
  let isEnabled = options.enabled ?? true

  const rule = defineRule(options, {
    kind: 'lockdown',
    optionNames: ['allow', 'enabled'],
    category: 'access',
    severity: 'low',
    test({ ip }) {
      const isLockedOut = isEnabled && !allow.has(ip)
      return isLockedOut ? {} : false
    },
  })

  return Object.assign(rule, {
    enable(): void {
      isEnabled = true
    },
    disable(): void {
      isEnabled = false
    },
  })
}
