// `tracehound serve`

import { once } from 'node:events'
import { collector } from '../../collector/service.js'
import { badInput, EXIT, type Flags, integerFlag, readTextFile } from '../../flags.js'
import { Intake } from '../../intake/intake.js'
import { say, stopSignal } from '../../output/streams.js'

const MIN_TOKEN_CHARACTERS = 16
const STOP_WAIT_MS = 10_000

export async function run(flags: Flags): Promise<number> {
  const token =
    (flags.tokenFile === undefined
      ? process.env.TRACEHOUND_COLLECTOR_TOKEN
      : readTextFile(flags.tokenFile, 4096)
    )?.trim() ?? ''
  if (token.length < MIN_TOKEN_CHARACTERS)
    throw badInput(
      `the collector needs a bearer token of at least ${MIN_TOKEN_CHARACTERS} characters, in TRACEHOUND_COLLECTOR_TOKEN or --token-file`,
    )
  const port = integerFlag('--port', flags.port, 7420, 0, 65_535)
  const maxBodyBytes = integerFlag('--max-body-bytes', flags.maxBodyBytes, 8_000_000, 1, 32_000_000)
  const stop = stopSignal()
  const intake = await Intake.open(
    flags,
    integerFlag('--max-payload-size', flags.maxPayloadSize, 1_000_000, 1, 32_000_000),
  )
  const app = collector(intake, token, maxBodyBytes)
  say(`Listening on ${await app.listen({ host: flags.host, port })}`)
  if (!stop.aborted) await once(stop, 'abort')
  setTimeout(() => app.server.closeAllConnections(), STOP_WAIT_MS).unref()
  await app.close()
  await intake.settle()
  intake.th.shutdown()
  return EXIT.fine
}
