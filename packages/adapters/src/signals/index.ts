// The entry point `tracehound/signals`: signals that read a detector's verdict from headers.

export type { Signal, SignalRequest } from '../http/signal.js'
export { type CloudflareOptions, cloudflare } from './cloudflare.js'
export { type FastlyOptions, fastly } from './fastly.js'
export type { Trust } from './header-detector.js'
export {
  awsWaf,
  type HeaderMappingOptions,
  type HeaderRule,
  headerMapping,
} from './header-mapping.js'
