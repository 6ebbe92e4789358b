// Reads the flags that say whose records `erase` and `hold` are about.

import type { Selector } from '@tracehound/core/store'
import { badInput } from '../exit.js'
import type { SelectorFlags } from '../flag-groups.js'
import { timeFlag } from '../flags.js'

const ONE_FLAG = 'give one of --trace-id, --ip and --before'

function anyOf(selectors: Selector[]): Selector {
  return selectors.length === 1 ? (selectors[0] as Selector) : { anyOf: selectors }
}

/** Undefined if none of the flags is given. Throws if two different ones are. */
export function selectorIfGiven({ traceId, ip, before }: SelectorFlags): Selector | undefined {
  const given = [traceId, ip, before].filter((value) => value !== undefined)
  if (given.length > 1) throw badInput(ONE_FLAG)

  if (traceId !== undefined) return anyOf(traceId.map((each) => ({ traceId: each })))
  if (ip !== undefined) return anyOf(ip.map((each) => ({ ip: each })))
  return before === undefined ? undefined : { before: timeFlag('--before', before) }
}

/** Throws unless exactly one of the flags is given. */
export function selectorOf(flags: SelectorFlags): Selector {
  const selector = selectorIfGiven(flags)
  if (selector === undefined) throw badInput(ONE_FLAG)
  return selector
}
