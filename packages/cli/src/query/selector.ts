// Reads the flags that say whose records `erase` and `hold` are about.

import type { Selector } from '@tracehound/core/store'
import { badInput } from '../exit.js'
import type { SelectorFlags } from '../flag-groups.js'
import { timeFlag } from '../flags.js'

/** Throws unless exactly one of the flags is given. */
export function selectorOf({ traceId, ip, before }: SelectorFlags): Selector {
  const given = [traceId, ip, before].filter((value) => value !== undefined)
  if (given.length === 1) {
    if (traceId !== undefined) return { traceId }
    if (ip !== undefined) return { ip }
    if (before !== undefined) return { before: timeFlag('--before', before) }
  }
  throw badInput('give one of --trace-id, --ip and --before')
}
