// Runs one conformance case, with a real store, the adapter's server, and ways to look at both.

import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Severity, TracehoundOptions } from '@tracehound/core'
import { asBuffer } from '@tracehound/core/adapter'
import type { Context } from '@tracehound/core/format'
import { type Capture, nodeDisk, Store } from '@tracehound/core/store'
import type { AdapterOptions, RouteOptions } from '../http/options.js'
import type { Signal } from '../http/signal.js'
import { createTestTracehound, type TestTracehound } from './instance.js'
import { END_OF_HEAD, sendRequest, type WireRequest, type WireResponse } from './wire.js'

/**
 * Starts a server with the adapter under test, on 127.0.0.1. The adapter takes `options` and comes
 * before any body parser, and `route` holds the options for the path `/route`.
 *
 * On every path, the server's handler reads the whole body and answers 200 with the JSON
 * `{ status: <the result's status, or null>, sha256: <the body's SHA-256 in hex> }`.
 */
export type StartServer = (
  options: AdapterOptions,
  route: RouteOptions,
) => Promise<{
  /** The port that the server listens on. */
  port: number
  /** Stops the server. If it returns a promise, that is awaited. */
  close(): unknown
}>

/** The options that a case needs, for the instance, the adapter and the path `/route`. */
export interface Setup {
  instance?: TracehoundOptions
  adapter?: Partial<AdapterOptions>
  route?: RouteOptions
}

/** A capture, as it was read back from the store. */
interface KeptRequest {
  /** The whole evidence. */
  bytes: Buffer
  /** The part of the evidence that follows the head. */
  body: Buffer
  context: Context
}

/** What a case works with. */
export interface Harness {
  th: TestTracehound
  /** Sends a request to the server. See `sendRequest` for `abortAfterMs`. */
  send(request: WireRequest, abortAfterMs?: number): Promise<WireResponse>
  /** Waits for `count` captures, by default one, and reads back all that the store has. */
  evidence(count?: number): Promise<KeptRequest[]>
}

const CAPTURE_TIMEOUT_MS = 5000
const POLL_INTERVAL_MS = 10

/** The header line that makes `flagSignal` flag a request. */
export const FLAG = 'X-Threat: high'

/** Flags a request that has an X-Threat header. Its value is taken, unchecked, as the severity. */
export const flagSignal: Signal = ({ headers }) => {
  const severity = headers['x-threat'] as Severity | undefined
  return severity === undefined ? false : { category: 'injection', severity }
}

/** Starts an instance and a server for `run`, and removes them and the store afterwards. */
export async function withHarness(
  start: StartServer,
  { instance, adapter, route = {} }: Setup,
  run: (harness: Harness) => Promise<void>,
): Promise<void> {
  const dir = mkdtempSync(join(tmpdir(), 'tracehound-'))
  // An instance that is given a disk writes from this thread, so no case has to start another.
  const th = createTestTracehound({ ...instance, store: { dir }, disk: nodeDisk })

  const evidence = async (count = 1): Promise<KeptRequest[]> => {
    await waitForCaptures(th, count)
    await th.flush()
    return readKeptRequests(dir)
  }

  let server: Awaited<ReturnType<StartServer>> | undefined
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

/** Gives up without an error, so that it is the case's own assertion that says what is missing. */
async function waitForCaptures(th: TestTracehound, count: number): Promise<void> {
  for (let waitedMs = 0; waitedMs < CAPTURE_TIMEOUT_MS; waitedMs += POLL_INTERVAL_MS) {
    if (th.agent.getStats().captured >= count) return
    await sleep(POLL_INTERVAL_MS)
  }
}

async function readKeptRequests(dir: string): Promise<KeptRequest[]> {
  const reader = await new Store(dir).read()
  try {
    return [...reader.captures()].map(keptRequestOf)
  } finally {
    reader.close()
  }
}

/** The store of a case is neither encrypted nor erased, so each of its records can be read. */
function keptRequestOf(capture: Capture): KeptRequest {
  const bytes = asBuffer(capture.readEvidence() as Uint8Array)
  const bodyStart = bytes.indexOf(END_OF_HEAD) + END_OF_HEAD.length
  return { bytes, body: bytes.subarray(bodyStart), context: capture.context as Context }
}
