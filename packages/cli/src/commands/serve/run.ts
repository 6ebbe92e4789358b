// `tracehound serve` runs the collector until a signal stops it.

import { once } from 'node:events'
import { collector } from '../../collector/service.js'
import { badInput, EXIT } from '../../exit.js'
import { integerFlag, readTextFile } from '../../flags.js'
import { Intake } from '../../intake/intake.js'
import { say } from '../../output/streams.js'
import { stopSignal } from '../../stop-signal.js'
import type { ServeFlags } from './command.js'

const PORT = { fallback: 7420, min: 0, max: 65_535 }
const BODY_BYTES = { fallback: 8_000_000, max: 32_000_000 }
const PAYLOAD_BYTES = { fallback: 1_000_000, max: 32_000_000 }
const MIN_TOKEN_CHARACTERS = 16
const MAX_TOKEN_FILE_BYTES = 4096
/** How long requests under way get to finish after a signal. */
const STOP_WAIT_MS = 10_000

function tokenOf({ tokenFile }: ServeFlags): string {
  const text =
    tokenFile === undefined
      ? process.env.TRACEHOUND_COLLECTOR_TOKEN
      : readTextFile(tokenFile, MAX_TOKEN_FILE_BYTES)
  const token = text?.trim() ?? ''
  if (token.length < MIN_TOKEN_CHARACTERS) {
    throw badInput(
      `the collector needs a bearer token of at least ${MIN_TOKEN_CHARACTERS} characters, ` +
        'in TRACEHOUND_COLLECTOR_TOKEN or --token-file',
    )
  }
  return token
}

export async function run(flags: ServeFlags): Promise<number> {
  const token = tokenOf(flags)
  const port = integerFlag('--port', flags.port, PORT)
  const maxBodyBytes = integerFlag('--max-body-bytes', flags.maxBodyBytes, BODY_BYTES)
  const maxPayloadSize = integerFlag('--max-payload-size', flags.maxPayloadSize, PAYLOAD_BYTES)

  const stop = stopSignal()
  const intake = await Intake.open(flags, { maxPayloadSize, isService: true })
  const app = collector(intake, token, maxBodyBytes)
  const address = await app.listen({ host: flags.host, port })
  say(`Listening on ${address}`)
  if (!stop.aborted) await once(stop, 'abort')

  setTimeout(() => app.server.closeAllConnections(), STOP_WAIT_MS).unref()
  await app.close()
  await intake.settle()
  intake.th.shutdown()
  return EXIT.fine
}
