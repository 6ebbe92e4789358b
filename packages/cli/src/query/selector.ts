// Reads the flags that say whose records `erase` and `hold` are about.

import type { Selector } from '@tracehound/core/store'
import { badInput } from '../exit.js'
import type { SelectorFlags } from '../flag-groups.js'
import { ageMsOf, timeFlag } from '../flags.js'
import { say } from '../output/streams.js'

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
  if (before === undefined) return undefined
  return { before: timeFlag('--before', before), ageMs: ageMsOf(before) }
}

/** Throws unless exactly one of the flags is given. */
export function selectorOf(flags: SelectorFlags): Selector {
  const selector = selectorIfGiven(flags)
  if (selector === undefined) throw badInput(ONE_FLAG)
  return selector
}

/** Tells the user of each value of a repeated flag that is not among those `found`. It returns them. */
export function sayUnmatched(
  selector: Selector | undefined,
  found: ReadonlySet<Selector>,
): string[] {
  const parts = selector !== undefined && 'anyOf' in selector ? selector.anyOf : []
  const values = parts.filter((part) => !found.has(part)).flatMap((part) => Object.values(part))
  for (const value of values) say(`tracehound: no stored trace matches "${value}"`)
  return values
}
