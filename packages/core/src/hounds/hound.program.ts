// The program that a hound runs. It talks with the pool in frames, over one pipe.
//
// 1. The pool sends the user's analysers, as a list of `[name, url]`.
// 2. The hound loads them, and answers `ready`, or else a sentence that says why it could not.
// 3. The pool sends batches, each a list of `[format, bytes]`.
// 4. The hound answers every item of a batch with its analysis, in order, one frame for each.

import { readSync, writeSync } from 'node:fs'
import { pack, packBorrowed, unpack } from '../chain/messagepack.js'
import { kindOf } from '../errors.js'
import type { CompletedAnalysis } from '../evidence/context.js'
import { analyse } from './analyse.js'
import { frameOf, LENGTH_BYTES, PIPE_DESCRIPTOR } from './frames.js'

/** The longest JSON that one analyser may return. */
const MAX_CUSTOM_CHARACTERS = 8192
/** The most that the results of all analysers may take, so that an answer fits in a frame. */
const MAX_CUSTOM_TOTAL_BYTES = 32_768

type Analyser = (bytes: Buffer, about: { format: string }) => unknown
type Analysers = Map<string, Analyser>

function readExactly(length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length)
  let filled = 0
  while (filled < length) {
    const read = readSync(PIPE_DESCRIPTOR, bytes, filled, length - filled, null)
    // The pipe has closed, so the application has ended and nobody waits for an answer.
    if (read === 0) process.exit(0)
    filled += read
  }
  return bytes
}

/** Blocks until the next message has arrived. */
function receive(): unknown {
  const length = readExactly(LENGTH_BYTES).readUInt32BE()
  return unpack(readExactly(length))
}

function send(message: unknown): void {
  const frame = frameOf(packBorrowed(message))
  let written = 0
  while (written < frame.length) written += writeSync(PIPE_DESCRIPTOR, frame, written)
}

/** Returns the module's analyser, or a string that says why there is none. */
async function loadAnalyser(url: string): Promise<Analyser | string> {
  const loaded: unknown = await import(url).then((module) => module.default, kindOf)
  if (typeof loaded === 'function') return loaded as Analyser
  return typeof loaded === 'string' ? loaded : 'its default export is not a function'
}

/** Returns the analyser's result as plain JSON, or `{ error }` if it has no usable one. */
async function runAnalyser(analyser: Analyser, bytes: Buffer, format: string): Promise<unknown> {
  try {
    // Each analyser gets a copy, so that it cannot change what the next one sees.
    const result = await analyser(Buffer.from(bytes), { format })
    const json = JSON.stringify(result) ?? 'null'
    if (json.length > MAX_CUSTOM_CHARACTERS) {
      return { error: `the result is longer than ${MAX_CUSTOM_CHARACTERS} characters` }
    }
    return JSON.parse(json)
  } catch (error) {
    return { error: kindOf(error) }
  }
}

/** Runs the built-in analysis, and adds the result of each of the user's analysers. */
async function analyseItem(
  bytes: Buffer,
  format: string,
  analysers: Analysers,
): Promise<CompletedAnalysis> {
  const analysis = analyse(bytes, format)
  for (const [name, analyser] of analysers) {
    const result = await runAnalyser(analyser, bytes, format)
    const custom = { ...analysis.custom, [name]: result }
    const fits = pack(custom).length <= MAX_CUSTOM_TOTAL_BYTES
    analysis.custom = fits
      ? custom
      : { ...custom, [name]: { error: 'the results together are too long' } }
  }
  return analysis
}

async function main(): Promise<void> {
  process.title = 'tracehound-hound'
  // Ctrl-C and service managers signal the application's children too. The application may go on
  // working for a while, and a hound ends when it does.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {})

  const modules = receive() as [name: string, url: string][]
  const analysers: Analysers = new Map()
  for (const [name, url] of modules) {
    const loaded = await loadAnalyser(url)
    if (typeof loaded === 'string') {
      send(`analyser ${name} cannot be loaded: ${loaded}`)
      return
    }
    analysers.set(name, loaded)
  }
  send('ready')

  while (true) {
    const batch = receive() as [format: string, bytes: Buffer][]
    for (const [format, bytes] of batch) send(await analyseItem(bytes, format, analysers))
  }
}

main().catch(() => process.exit(1))
