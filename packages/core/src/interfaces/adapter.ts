// `@tracehound/core/adapter`: what code needs in order to bring requests to an instance.
// The frameworks' adapters, the rules, the log readers and the collector are built on it.

export { type Services, servicesOf, type WriteQueueView } from '../wiring/services.js'

// What those services take and give.

export { type InterceptOptions, TRUNCATED_BYTES } from '../agent/agent.js'
export type { Limiter } from '../limiter/limiter.js'
export type { SourceKey } from '../limiter/source-table.js'
export type { Counter } from '../telemetry/metrics.js'
export { VERSION } from '../version.js'

// Checks for options, and errors that are safe to log.

export { kindOf, messageOf, systemCode, TracehoundError } from '../errors.js'
export {
  badOption,
  choiceOption,
  durationOption,
  type IntegerRange,
  integerOption,
  MAX_TIMER_MS,
  objectOption,
  payloadSizeOption,
  textListOption,
  textOption,
  typeOption,
} from '../option-checks.js'

// The parts of a scent: its id, its bytes and their hash.

export { asBuffer, digestHex, digestText, nodeSuite } from '../chain/node-suite.js'
export { CanonicalEncoder } from '../evidence/canonical-json.js'
export { generateSecureId, uuidV7 } from '../evidence/secure-id.js'

// Who sent a request.

export { canonicalAddress, formatAddress, parseAddress } from '../net/address.js'
export { AddressSet } from '../net/address-set.js'
export { secretMatcher } from '../net/secret.js'

// Time.

export { every, systemClock } from '../clock.js'
export { keepingAlive, withDeadline } from '../waiting.js'
