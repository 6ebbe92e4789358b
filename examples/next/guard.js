import { createTracehound } from 'tracehound'
import { tracehound } from 'tracehound/fetch'
import { presets } from 'tracehound/rules'

// The build loads this module too, and must not leave a store and its key in the image.
const store = process.env.NEXT_PHASE === 'phase-production-build' ? false : {}

// Next.js loads this module once for each bundle, and again at each hot reload. All of these must
// share one instance.
globalThis.tracehoundGuard ??= tracehound({
  agent: createTracehound({ store }).agent,
  signals: [presets.api()],
  blockIgnored: true,
  trustProxy: 1,
})

export const guard = globalThis.tracehoundGuard
