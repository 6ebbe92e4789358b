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
    /** Undefined on a route that is skipped. */
    tracehound: InterceptResult | undefined
  }
  interface FastifyContextConfig {
    tracehound?: RouteOptions<FastifyRequest>
  }
}

const plugin: FastifyPluginAsync<AdapterOptions<FastifyRequest, FastifyReply>> = async (
  app,
  options,
) => addHooks(app, new Guard(options, true))

// Without skip-override the hooks would cover only routes declared inside the plugin.
export const tracehoundPlugin: FastifyPluginAsync<AdapterOptions<FastifyRequest, FastifyReply>> =
  Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('plugin-meta')]: { name: 'tracehound', fastify: '5.x' },
  })
