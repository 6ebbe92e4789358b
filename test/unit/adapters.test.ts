// One conformance suite, over real sockets, for every adapter.

import 'reflect-metadata'
import { createServer } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { getRequestListener } from '@hono/node-server'
import { All, Controller, HttpCode, Module, Req } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { FastifyAdapter } from '@nestjs/platform-fastify'
import express from 'express'
import express4 from 'express4'
import Fastify from 'fastify'
import { Hono } from 'hono'
import Koa from 'koa'
import { tracehound as forExpress } from 'tracehound/express'
import { tracehoundPlugin } from 'tracehound/fastify'
import { tracehound as forFetch } from 'tracehound/fetch'
import { tracehound as forHono } from 'tracehound/hono'
import { tracehound as forKoa } from 'tracehound/koa'
import { TracehoundModule, TracehoundResult, TracehoundRoute } from 'tracehound/nest'
import { tracehound as forNode } from 'tracehound/node'
import { adapterConformance } from 'tracehound/testing'
import { describe, expect, test } from 'vitest'
import { listen, sha256 } from '../support/index.ts'

const answer = (result, body) => ({ status: result?.status ?? null, sha256: sha256(body ?? '') })
const serve = (listener) => listen(createServer(listener))
const rawBodies = (app) =>
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_, body, done) => done(null, body))

const onExpress = (create) => (options, route) => {
  const guard = forExpress(options)
  const handler = (request, response) =>
    response.json(answer(request.tracehound, request.body?.length && request.body))
  const router = create.Router().all('/', guard.route(route), handler)
  return serve(
    create()
      .use(guard, create.raw({ type: () => true, limit: '1mb' }))
      .use('/route', router)
      .use(handler),
  )
}

const onNest = (platform) => async (options, route) => {
  class Routes {
    async route(request, result) {
      return answer(result, platform ? request.body : await buffer(request))
    }
    rest(request, result) {
      return Routes.prototype.route(request, result)
    }
  }
  for (const [name, ...decorators] of [
    ['route', All('route'), TracehoundRoute(route)],
    ['rest', All(platform ? '*' : '{*path}')],
  ]) {
    Req()(Routes.prototype, name, 0)
    TracehoundResult()(Routes.prototype, name, 1)
    Reflect.decorate(
      [...decorators, HttpCode(200)],
      Routes.prototype,
      name,
      Object.getOwnPropertyDescriptor(Routes.prototype, name),
    )
  }
  Controller()(Routes)
  class App {}
  Module({
    imports: [
      platform
        ? TracehoundModule.forRootAsync({ useFactory: async () => options })
        : TracehoundModule.forRoot(options),
    ],
    controllers: [Routes],
  })(App)
  const app = await NestFactory.create(
    App,
    ...(platform ? [new platform({ forceCloseConnections: true })] : []),
    {
      logger: false,
      abortOnError: false,
      forceCloseConnections: true,
    },
  )
  if (platform) rawBodies(app.getHttpAdapter().getInstance())
  await app.listen(0, '127.0.0.1')
  return { port: app.getHttpServer().address().port, close: () => app.close() }
}

const ADAPTERS = {
  'Express 4': onExpress(express4),
  'Express 5': onExpress(express),
  async Fastify(options, route) {
    const app = Fastify({ forceCloseConnections: true })
    const handler = async (request) => answer(request.tracehound, request.body)
    rawBodies(app)
    await app
      .register(tracehoundPlugin, options)
      .all('/route', { config: { tracehound: route } }, handler)
      .all('/*', handler)
      .listen({ host: '127.0.0.1', port: 0 })
    return { port: app.server.address().port, close: () => app.close() }
  },
  'node:http'(options, route) {
    const guard = forNode(options)
    const handler = async (request, response, result) =>
      response.end(JSON.stringify(answer(result, await buffer(request))))
    const [own, rest] = [guard(handler, route), guard(handler)]
    return serve((request, response) => (request.url === '/route' ? own : rest)(request, response))
  },
  Koa(options, route) {
    const app = new Koa()
      .use(forKoa({ ...options, routes: { '/route': route, ...options.routes } }))
      .use(async (context) => {
        context.body = answer(context.state.tracehound, await buffer(context.req))
      })
    app.silent = true
    return serve(app.callback())
  },
  Hono(options, route) {
    const guard = forHono(options)
    const handler = async (context) =>
      context.json(answer(context.get('tracehound'), Buffer.from(await context.req.arrayBuffer())))
    return serve(
      getRequestListener(
        new Hono().use(guard).all('/route', guard.route(route), handler).all('*', handler).fetch,
      ),
    )
  },
  Fetch(options, route) {
    const guard = forFetch(options)
    const handler = async (request) =>
      Response.json(answer(guard.resultOf(request), Buffer.from(await request.arrayBuffer())))
    const [own, rest] = [guard(handler, route), guard(handler)]
    return serve(
      getRequestListener((request) => (request.url.endsWith('/route') ? own : rest)(request)),
    )
  },
  'Nest on Express': onNest(),
  'Nest on Fastify': onNest(FastifyAdapter),
}

const SKIPS = {
  Fetch: {
    'keeps the head in the order, case and number received':
      'the Fetch API sorts and joins headers',
    'records the client behind a trusted proxy, and the proxy': 'a Request has no socket peer',
    'ignores forwarded headers unless a proxy is trusted, and warns once':
      'a Request has no socket peer',
  },
}

describe.each(Object.keys(ADAPTERS))('%s', (adapter) => {
  for (const { name, run } of adapterConformance(ADAPTERS[adapter])) {
    test(name, ({ skip }) => (SKIPS[adapter]?.[name] ? skip(SKIPS[adapter][name]) : run()))
  }
})

test('the suite fails a server that has no adapter', async () => {
  const cases = adapterConformance(() => serve((_, response) => response.end('{}')))
  await expect(cases.find(({ name }) => name.startsWith('answers 403')).run()).rejects.toThrow()
})
