// Runs one conformance case: a real store, the adapter's server, and ways to look at both.

import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Severity, TracehoundOptions } from '@tracehound/core'
import { asBuffer } from '@tracehound/core/adapter'
import type { Context } from '@tracehound/core/format'
import { Catalog, evidenceRef, listItems, nodeDisk } from '@tracehound/core/store'
import type { AdapterOptions, RouteOptions } from '../http/options.js'
import type { Signal } from '../http/signal.js'
import { createTestTracehound, type TestTracehound } from './instance.js'
import { sendRequest, type WireRequest, type WireResponse } from './wire.js'

/**
 * Starts a server on 127.0.0.1 with the adapter ahead of any body parser, and `route` set on the path /route.
 * On every path, its handler reads the whole body and answers 200 with the JSON
 * `{ status: <the result's status, or null>, sha256: <the body's SHA-256 in hex> }`.
 */
export type StartServer = (
  options: AdapterOptions,
  route: RouteOptions,
) => Promise<{ port: number; close(): unknown }>

export interface Setup {
  instance?: TracehoundOptions
  adapter?: Partial<AdapterOptions>
  route?: RouteOptions
}

export interface Harness {
  th: TestTracehound
  send(request: WireRequest, abortAfterMs?: number): Promise<WireResponse>
  /** Waits until there are `count` captures, and reads them back from the store. */
  evidence(count?: number): Promise<{ bytes: Buffer; body: Buffer; context: Context }[]>
}

export const FLAG = 'X-Threat: high'
export const flagSignal: Signal = ({ headers }) =>
  headers['x-threat'] !== undefined && {
    category: 'injection',
    severity: headers['x-threat'] as Severity,
  }

export async function withHarness(
  start: StartServer,
  { instance, adapter, route = {} }: Setup,
  run: (harness: Harness) => Promise<void>,
): Promise<void> {
  const dir = mkdtempSync(join(tmpdir(), 'tracehound-'))
  const th = createTestTracehound({ ...instance, store: { dir }, disk: nodeDisk })
  let server: Awaited<ReturnType<StartServer>> | undefined
  const evidence: Harness['evidence'] = async (count = 1) => {
    for (let waited = 0; th.agent.getStats().captured < count && waited < 5000; waited += 10)
      await sleep(10)
    await th.flush()
    const catalog = await Catalog.open({ disk: nodeDisk, dir })
    const items = [...listItems(catalog)].map((item) => {
      const bytes = asBuffer(
        item.log.vault.read(item.entry, evidenceRef(item).position) as Uint8Array,
      )
      return {
        bytes,
        body: bytes.subarray(bytes.indexOf('\r\n\r\n') + 4),
        context: item.context as Context,
      }
    })
    catalog.close()
    return items
  }
  try {
    server = await start({ agent: th.agent, signals: [flagSignal], ...adapter }, route)
    const { port } = server
    await run({
      th,
      evidence,
      send: (request, abortAfterMs) => sendRequest(port, request, abortAfterMs),
    })
  } finally {
    await server?.close()
    th.shutdown()
    rmSync(dir, { recursive: true, force: true })
  }
}
