// An Express application on loopback behind the adapter, for tests of signals and rules.

import { createServer } from 'node:http'
import express from 'express'
import { tracehound } from 'tracehound/express'
import { listed, listen, open, watched } from './index.ts'

export async function guardedApp(signal, { instance, ...options } = {}) {
  const { th, dir, statusWith } = instance?.snapshot ? watched(instance) : open(instance)
  const guard = tracehound({
    agent: th.agent,
    signals: [signal],
    trustProxy: 1,
    blockIgnored: true,
    ...options,
  })
  const { url } = await listen(
    createServer(
      express().use(options.afterParser ? [express.json(), guard] : guard, (request, response) =>
        response.sendStatus(Number(request.query.status ?? 200)),
      ),
    ),
  )
  const send = async ({ path = '/', ip = '192.0.2.1', body, ...headers } = {}) => {
    const response = await fetch(url + path, {
      method: body ? 'POST' : 'GET',
      body: body && JSON.stringify(body),
      headers: {
        'x-forwarded-for': ip,
        'user-agent': 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0',
        ...(body && { 'content-type': 'application/json' }),
        ...headers,
      },
    })
    await response.arrayBuffer()
    return response.status
  }
  const statuses = async (requests) => {
    const found = []
    for (const request of requests) found.push(await send(request))
    return found
  }
  return { th, dir, statusWith, send, statuses, evidence: () => th.flush().then(() => listed(dir)) }
}
