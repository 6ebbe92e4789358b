// The entry point `tracehound/fastify`, for Fastify 5.

import type { InterceptResult } from '@tracehound/core'
import type { FastifyPluginAsync, FastifyReply, FastifyRequest } from 'fastify'
import { Guard } from '../http/guard.js'
import type { AdapterOptions, RouteOptions } from '../http/options.js'
import { addHooks } from './fastify-hooks.js'

export type { AdapterOptions, RouteOptions } from '../http/options.js'
export type { Signal, SignalRequest } from '../http/signal.js'

declare module 'fastify' {
  interface FastifyRequest {
    /** What Tracehound did with the request. Undefined on a route that is skipped. */
    tracehound: InterceptResult | undefined
  }
  interface FastifyContextConfig {
    /** Tracehound's options for this route. Without them, the plugin's own apply. */
    tracehound?: RouteOptions<FastifyRequest>
  }
}

const plugin: FastifyPluginAsync<AdapterOptions<FastifyRequest, FastifyReply>> = async (
  app,
  options,
) => {
  addHooks(app, new Guard(options, { canParse: true }))
}

/**
 * A Fastify plugin that applies the rate limit, asks the signals, and keeps and answers flagged
 * requests. A route sets its own options in `config.tracehound`, and its handler finds the result
 * in `request.tracehound`. Registering it fails if an option is not valid.
 *
 * @example
 * ```ts
 * import Fastify from 'fastify'
 * import { createTracehound } from 'tracehound'
 * import { tracehoundPlugin } from 'tracehound/fastify'
 * import { presets } from 'tracehound/rules'
 *
 * const th = createTracehound()
 *
 * export const app = Fastify()
 * await app.register(tracehoundPlugin, {
 *   agent: th.agent,
 *   signals: [presets.api()],
 *   blockIgnored: true,
 * })
 * app.get('/', async (request) => ({ status: request.tracehound?.status }))
 * app.get('/health', { config: { tracehound: { skip: true } } }, async () => 'ok')
 * ```
 */
export const tracehoundPlugin: FastifyPluginAsync<AdapterOptions<FastifyRequest, FastifyReply>> =
  Object.assign(plugin, {
    // Without this, the hooks would cover only the routes declared inside the plugin.
    [Symbol.for('skip-override')]: true,
    [Symbol.for('plugin-meta')]: { name: 'tracehound', fastify: '5.x' },
  })
