// Rules over lists of addresses, which can change while the application runs.

import { AddressSet, badOption, typeOption } from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import { defineRule, type RuleOptions } from './rule.js'

export interface IpLists {
  /** Never flagged. With no `deny`, everyone else is. */
  allow?: readonly string[]
  deny?: readonly string[]
}

export function ipList(options: IpLists & RuleOptions): Signal & { replace(lists: IpLists): void } {
  let allow: AddressSet | undefined
  let deny: AddressSet | undefined
  /** A list that is left out stays as it is. If one is bad, both do. */
  const replace = (lists: IpLists): void => {
    ;[allow, deny] = [
      lists.allow ? new AddressSet('ipList.allow', lists.allow) : allow,
      lists.deny ? new AddressSet('ipList.deny', lists.deny) : deny,
    ]
  }
  const rule = defineRule(options, {
    kind: 'ipList',
    known: ['allow', 'deny'],
    category: 'access',
    severity: 'medium',
    test: ({ ip }) =>
      !allow?.has(ip) && (deny?.has(ip) ?? true) && { list: deny ? 'deny' : 'allow' },
  })
  if (!options.allow && !options.deny) throw badOption('ipList: allow or deny', 'given')
  replace(options)
  return Object.assign(rule, { replace })
}

/** Flags everyone but `allow` while it is on. It starts on, unless `enabled` is false. */
export function lockdown(
  options: RuleOptions & { allow?: readonly string[]; enabled?: boolean } = {},
): Signal & { enable(): void; disable(): void } {
  typeOption('lockdown.enabled', options.enabled, 'boolean')
  const allow = new AddressSet('lockdown.allow', options.allow ?? [])
  let enabled = options.enabled ?? true
  const turn = (on: boolean) => (): void => {
    enabled = on
  }
  const rule = defineRule(options, {
    kind: 'lockdown',
    known: ['allow', 'enabled'],
    category: 'access',
    severity: 'low',
    test: ({ ip }) => enabled && !allow.has(ip) && {},
  })
  return Object.assign(rule, { enable: turn(true), disable: turn(false) })
}
