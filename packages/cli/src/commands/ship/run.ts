// `tracehound ship` copies the store's logs to the archive, once or until a signal stops it.

import {
  divergenceText,
  retryWhileBusy,
  type Setback,
  type Shipment,
  Shipper,
  setbackText,
  troubleText,
} from '@tracehound/adapters/archive'
import { messageOf, TracehoundError } from '@tracehound/core/adapter'
import { keySourceOf } from '@tracehound/core/store'
import { EXIT } from '../../exit.js'
import { integerFlag } from '../../flags.js'
import { report, say } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { sleepUnlessStopped, stopSignal } from '../../stop-signal.js'
import { archiveUrlOf } from '../../store/archive-url.js'
import { requireLogs, storeOf } from '../../store/open.js'
import type { ShipFlags } from './command.js'

const INTERVAL_MS = { fallback: 1000, max: 3_600_000 }

/** Runs a shipper's rounds, adds up what they ship, and tells the user of any trouble. */
class Rounds {
  /** What the archive has gained in all rounds. */
  entries = 0
  /** One for each log, from the last round that reached the archive. */
  latest: Shipment[] = []
  /** By log, the shipments of all rounds that found it to have diverged. */
  readonly diverged = new Map<string, Shipment>()
  private readonly shipper: Shipper
  /** Empty while there is none. */
  private trouble = ''

  constructor(shipper: Shipper) {
    this.shipper = shipper
  }

  /** The logs that the archive did not take in the latest round. */
  get refused(): Shipment[] {
    return this.latest.filter(({ cause }) => cause !== undefined)
  }

  /** Runs a round after each interval, through outages of the archive, until a signal comes. */
  async follow(intervalMs: number): Promise<void> {
    const stop = stopSignal()
    while (!stop.aborted) {
      try {
        await this.runOne()
      } catch (error) {
        // Trying again cannot mend a malformed URL or a missing package.
        if (error instanceof TracehoundError && error.code === 'invalid_option') throw error
        this.setTrouble(`tracehound: ${messageOf(error)}; trying again`)
      }
      await sleepUnlessStopped(intervalMs, stop)
    }
  }

  /** Runs a round, and more of them while another shipper has one of the logs. */
  finish(): Promise<void> {
    return retryWhileBusy(async () => {
      await this.runOne()
      return this.latest.some(({ result }) => result === 'busy')
    })
  }

  private async runOne(): Promise<void> {
    this.latest = await this.shipper.round()
    for (const { entries } of this.latest) this.entries += entries
    for (const shipment of this.latest) {
      if (shipment.divergence === undefined) continue
      this.diverged.set(shipment.log, shipment)
      say(`tracehound: ${divergenceText(shipment)}`)
    }

    const refusals = this.refused.map((shipment) => `tracehound: ${troubleText(shipment)}`)
    this.setTrouble(refusals.join('; '))
  }

  /** Speaks only when the trouble changes or ends, so that an outage is one line. */
  private setTrouble(trouble: string): void {
    if (trouble !== this.trouble) say(trouble || 'The archive takes all logs again.')
    this.trouble = trouble
  }
}

export async function run(flags: ShipFlags): Promise<number> {
  const store = storeOf(flags)
  // By log, so that it stays small however long `--follow` runs.
  const setbacks = new Map<string, Setback>()
  const shipper = new Shipper(archiveUrlOf(flags.to), store, {
    keySource: keySourceOf({ keyFile: flags.keyFile }, process.env),
    isRestored: flags.restored,
    onSetback(setback) {
      setbacks.set(setback.log, setback)
      say(`tracehound: ${setbackText(setback)}`)
    },
  })
  const intervalMs = integerFlag('--interval-ms', flags.intervalMs, INTERVAL_MS)

  const rounds = new Rounds(shipper)
  try {
    // With `--follow` the store may be missing, because the application may start later.
    if (flags.follow) await rounds.follow(intervalMs)
    else requireLogs(store)
    // This runs after a signal too, so that the last commits of a stopping container are shipped.
    await rounds.finish()
  } finally {
    shipper.close()
  }

  const { entries, latest } = rounds
  const refused = rounds.refused.map(({ log, cause }) => ({ log, cause }))
  const diverged = [...rounds.diverged.values()].map(({ log, divergence, shippedAs }) => ({
    log,
    cause: divergence,
    shippedAs: shippedAs ?? null,
  }))
  const shippedLogs = latest.length - refused.length
  await report(
    flags,
    { entries, logs: latest.length, refused, diverged, wentBack: [...setbacks.values()] },
    `Shipped ${plural(entries, 'entry', 'entries')} of ${plural(shippedLogs, 'log')}.`,
  )
  // With `--follow`, these were told when they were found, which may be months ago.
  const hasRaisedAlert = diverged.length + setbacks.size > 0
  const hasFailed = refused.length > 0 || (hasRaisedAlert && !flags.follow)
  return hasFailed ? EXIT.integrity : EXIT.fine
}
