// Puts an instance together. Only this folder knows all the parts, and no part imports from it.

import type { Snapshot } from '../telemetry/snapshot.js'
import { configOf } from './config.js'
import { createServices } from './create-services.js'
import type { Tracehound } from './instance.js'
import { registerMetrics } from './instruments.js'
import { createLifecycle } from './lifecycle.js'
import type { TracehoundOptions } from './options.js'
import { createParts } from './parts.js'
import { publicInterfaceOf } from './public-interface.js'
import { start, type Wiring } from './start.js'
import { newIdentity, snapshotOf } from './take-snapshot.js'
import { createTelemetry } from './telemetry.js'

/**
 * Creates and starts an instance, which keeps as evidence the requests that a detector flags. Make
 * one when the application starts, and give its `agent` to an adapter such as `tracehound/express`,
 * or call `agent.intercept` yourself.
 *
 * With no options, it stores evidence in `.tracehound`, allows each source 100 requests a minute,
 * and analyses captures in up to two child processes. It blocks for up to 3 seconds while it opens
 * the store. A disk that fails does not make it throw; that shows in `snapshot().health`.
 *
 * @throws A `TracehoundError` with the code `invalid_option`, which names the option that is bad.
 *
 * @example
 * ```ts
 * import { createTracehound, generateSecureId } from 'tracehound'
 *
 * const th = createTracehound({ store: { dir: '.tracehound' } })
 *
 * const result = th.agent.intercept({
 *   id: generateSecureId(),
 *   timestamp: Date.now(),
 *   source: { ip: '203.0.113.7' },
 *   payload: { method: 'POST', path: '/login', body: { user: "admin'--" } },
 *   threat: { category: 'injection', severity: 'high', provider: 'my-waf' },
 * })
 * if (result.status === 'quarantined') console.log(result.handle.signature)
 *
 * await th.flush() // From here on, the evidence would survive a power loss.
 * th.shutdown()
 * ```
 */
export function createTracehound(options: TracehoundOptions = {}): Tracehound {
  const config = configOf(options)
  const identity = newIdentity(config.clock)

  const telemetry = createTelemetry(config)
  const parts = createParts(config, telemetry)
  const lifecycle = createLifecycle(parts)
  const services = createServices(parts, lifecycle)
  registerMetrics(parts, services)

  const takeSnapshot = (): Snapshot => snapshotOf(parts, identity)
  const wiring: Wiring = { parts, services, lifecycle, takeSnapshot }
  start(wiring)
  return publicInterfaceOf(wiring)
}
