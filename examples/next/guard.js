import { createTracehound } from 'tracehound'
import { tracehound } from 'tracehound/fetch'
import { presets } from 'tracehound/rules'

// Next.js loads this module once for each bundle, and again at each hot reload. All must share one instance.
globalThis.tracehoundGuard ??= tracehound({
  agent: createTracehound().agent,
  signals: [presets.api()],
  blockIgnored: true,
  trustProxy: 1,
})

export const guard = globalThis.tracehoundGuard
