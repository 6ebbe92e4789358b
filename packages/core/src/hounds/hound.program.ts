// A hound. It reads batches of `[format, bytes]` from descriptor 3, and answers each item with its analysis.
// Its first message is the list of analyser URLs; it answers that with `ready` or a failure.

import { readSync, writeSync } from 'node:fs'
import { pack, packBorrowed, unpack } from '../chain/messagepack.js'
import { kindOf } from '../errors.js'
import { analyse } from './analyse.js'
import { frameOf } from './frames.js'

const PIPE = 3
const MAX_CUSTOM_CHARACTERS = 8192
const MAX_CUSTOM_TOTAL_BYTES = 32_768

type Analyser = (bytes: Buffer, about: { format: string }) => unknown

function readExactly(length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length)
  for (let done = 0; done < length; ) {
    const read = readSync(PIPE, bytes, done, length - done, null)
    // The parent has gone.
    if (read === 0) process.exit(0)
    done += read
  }
  return bytes
}

const receive = (): unknown => unpack(readExactly(readExactly(4).readUInt32BE()))

function send(message: unknown): void {
  const frame = frameOf(packBorrowed(message))
  for (let done = 0; done < frame.length; ) done += writeSync(PIPE, frame, done)
}

async function runAnalyser(analyser: Analyser, bytes: Buffer, format: string): Promise<unknown> {
  try {
    const json = JSON.stringify(await analyser(Buffer.from(bytes), { format })) ?? 'null'
    return json.length > MAX_CUSTOM_CHARACTERS
      ? { error: `the result is longer than ${MAX_CUSTOM_CHARACTERS} characters` }
      : JSON.parse(json)
  } catch (error) {
    return { error: kindOf(error) }
  }
}

async function main(): Promise<void> {
  process.title = 'tracehound-hound'
  const analysers: [string, Analyser][] = []
  for (const [name, url] of receive() as [string, string][]) {
    const analyser: unknown = await import(url).then((module) => module.default, kindOf)
    if (typeof analyser !== 'function')
      return send(
        `analyser ${name} cannot be loaded: ${typeof analyser === 'string' ? analyser : 'its default export is not a function'}`,
      )
    analysers.push([name, analyser as Analyser])
  }
  send('ready')
  for (;;) {
    for (const [format, bytes] of receive() as [string, Buffer][]) {
      const analysis = analyse(bytes, format)
      for (const [name, analyser] of analysers) {
        const custom = { ...analysis.custom, [name]: await runAnalyser(analyser, bytes, format) }
        analysis.custom =
          pack(custom).length > MAX_CUSTOM_TOTAL_BYTES
            ? { ...custom, [name]: { error: 'the results together are too long' } }
            : custom
      }
      send(analysis)
    }
  }
}

main().catch(() => process.exit(1))
