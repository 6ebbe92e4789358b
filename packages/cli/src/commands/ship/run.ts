// `tracehound ship`

import { setTimeout as sleep } from 'node:timers/promises'
import { retryWhileBusy, type Shipment, Shipper } from '@tracehound/adapters/archive'
import { messageOf, TracehoundError } from '@tracehound/core/adapter'
import { EXIT } from '../../exit.js'
import { integerFlag } from '../../flags.js'
import { report, say, stopSignal } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { archiveUrlOf, logsOf, storeOf } from '../../store/open.js'
import type { ShipFlags } from './command.js'

export async function run(flags: ShipFlags): Promise<number> {
  const store = storeOf(flags)
  const shipper = new Shipper(archiveUrlOf(flags.to), store)
  const intervalMs = integerFlag('--interval-ms', flags.intervalMs, {
    fallback: 1000,
    max: 3_600_000,
  })
  let latest: Shipment[] = []
  let entries = 0
  let said = ''
  const sayChange = (message: string): void => {
    if (message !== said) say(message || 'The archive takes all logs again.')
    said = message
  }
  const round = async (): Promise<void> => {
    latest = await shipper.round()
    entries += latest.reduce((sum, shipment) => sum + shipment.entries, 0)
    sayChange(
      latest
        .flatMap(({ log, result, cause }) =>
          cause === undefined ? [] : `tracehound: log ${log} is ${result}: ${cause}`,
        )
        .join('; '),
    )
  }
  try {
    if (flags.follow) {
      for (
        const stop = stopSignal();
        !stop.aborted;
        await sleep(intervalMs, undefined, { signal: stop }).catch(() => {})
      ) {
        await round().catch((error: unknown) => {
          if (error instanceof TracehoundError && error.code === 'invalid_option') throw error
          sayChange(`tracehound: ${messageOf(error)}; trying again`)
        })
      }
    } else logsOf(store)
    // After a signal too, so that a container's last commits leave it.
    await retryWhileBusy(async () => {
      await round()
      return latest.some(({ result }) => result === 'busy')
    })
  } finally {
    shipper.close()
  }
  const refused = latest
    .filter(({ cause }) => cause !== undefined)
    .map(({ log, cause }) => ({ log, cause }))
  await report(
    flags,
    { entries, logs: latest.length, refused },
    `Shipped ${plural(entries, 'entry', 'entries')} of ${plural(latest.length - refused.length, 'log')}.`,
  )
  return refused.length > 0 ? EXIT.integrity : EXIT.fine
}
