// The entry point `tracehound/rules`: a detector for conditions that the operator declares.
//
// Each rule is a function that checks its own options and calls `defineRule` (rule.ts) with a test.
// `rules` (compose.ts) joins several of them into one signal.

export type { AddressFacts, FactSources } from './address-facts.js'
export { type IpLists, ipList, lockdown } from './address-rules.js'
export { type CloudOptions, cloud } from './cloud.js'
export type { RangeStore } from './cloud-ranges.js'
export { type RulesOptions, rules } from './compose.js'
export { type CountingOptions, responses, usage } from './counting-rules.js'
export { type EmailOptions, email } from './email.js'
export { filter } from './filter.js'
export {
  type CountryOptions,
  country,
  countryLimits,
  type NetworkOptions,
  network,
} from './geo-rules.js'
export { honeypot } from './honeypot.js'
export { type PresetOptions, presets } from './presets.js'
export { type Requirements, requires } from './requires.js'
export type { RuleOptions } from './rule.js'
export { type TimeWindowOptions, timeWindow } from './time-window.js'
export { bot, type Pattern, userAgent } from './user-agent-rules.js'
