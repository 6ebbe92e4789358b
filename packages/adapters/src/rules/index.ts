// The entry point `tracehound/rules`: a detector for conditions that the operator declares.

export type { AddressFacts, FactSources } from './address-facts.js'
export { type IpLists, ipList, lockdown } from './address-rules.js'
export { bot, type Pattern, userAgent } from './agent-rules.js'
export { type CloudOptions, cloud, type RangeStore } from './cloud.js'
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
export { type PresetOptions, presets } from './presets.js'
export { honeypot, type Requirements, requires } from './request-rules.js'
export type { RuleOptions } from './rule.js'
export { type TimeWindowOptions, timeWindow } from './time-window.js'
