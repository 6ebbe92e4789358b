// Puts scents into a store for `import` and `serve`: never shed, never rate limited, and never twice.

import {
  createTracehound,
  type InterceptResult,
  type Scent,
  type Tracehound,
} from '@tracehound/core'
import { asBuffer, type Services, servicesOf } from '@tracehound/core/adapter'
import { Catalog, listLogs, NAME_BYTES, nameOf, storeSettings } from '@tracehound/core/store'
import type { StoreFlags, WritingFlags } from '../commands/flag-groups.js'
import { say } from '../output/streams.js'
import { requireSigner, storeOf } from '../store/open.js'
import { NameSet } from './name-set.js'

const QUARANTINE = { maxCount: 10_000, maxBytes: 48_000_000 }
/** Hounds read from the quarantine, so they must catch up well before it evicts. */
const UNANALYSED = { items: 4000, bytes: 12_000_000 }
const MAX_WAITING_BYTES = 16_000_000

export interface IntakeFlags extends StoreFlags, WritingFlags {}

export class Intake {
  readonly th: Tracehound
  readonly host: Services
  private readonly names: NameSet
  private readonly unanalysed = { items: 0, bytes: 0 }

  private constructor(th: Tracehound, names: NameSet) {
    this.th = th
    this.host = servicesOf(th.agent)
    this.names = names
  }

  /** The store keeps the caps and recipients that it was last written with. */
  static async open(flags: IntakeFlags, maxPayloadSize: number): Promise<Intake> {
    const store = storeOf(flags)
    const names = new NameSet()
    if (listLogs(store).length > 0) {
      requireSigner(store, flags)
      const catalog = await Catalog.open(store, {
        onEntry(entry) {
          if (entry.type === 'capture' || entry.type === 'sighting')
            for (let at = 0, column = asBuffer(entry.names); at < column.length; at += NAME_BYTES)
              names.add(column, at)
        },
      })
      catalog.close()
    }
    const settings = storeSettings(store)
    const recipients = flags.recipient ?? settings.recipients
    const warn = (_: object, message: string): void => say(`tracehound: ${message}`)
    const th = createTracehound({
      maxPayloadSize,
      rateLimit: false,
      quarantine: QUARANTINE,
      houndPool: flags.hounds === false ? false : { analysers: flags.analyser, timeout: 30_000 },
      logger: { info: warn, warn, error: warn },
      store: {
        dir: store.dir,
        keyFile: flags.keyFile,
        vault: { maxBytes: settings.vaultMaxBytes, maxAgeMs: settings.vaultMaxAgeMs },
        chain: { maxBytes: settings.chainMaxBytes, maxAgeMs: settings.chainMaxAgeMs },
        recipients: recipients.length > 0 ? recipients : undefined,
      },
    })
    await th.flush()
    return new Intake(th, names)
  }

  /** Undefined if the store has this trace already. */
  take(scent: Scent): InterceptResult | undefined {
    if (scent.threat && !this.names.add(nameOf(scent.id))) return undefined
    const result = this.host.intercept(scent, {
      decision: null,
      maxPayloadSize: this.host.maxPayloadSize,
      neverShed: true,
    })
    this.unanalysed.items++
    if (result.status === 'quarantined') this.unanalysed.bytes += result.handle.size
    return result
  }

  /** Something to wait for, if the disk or the hounds are behind. */
  pause(): Promise<void> | undefined {
    if ((this.host.writeQueue?.backlogBytes ?? 0) > MAX_WAITING_BYTES) return this.th.flush()
    if (this.unanalysed.items < UNANALYSED.items && this.unanalysed.bytes < UNANALYSED.bytes)
      return undefined
    Object.assign(this.unanalysed, { items: 0, bytes: 0 })
    return this.th.houndPool.drain()
  }

  /** Resolves once everything taken is analysed and durable. */
  async settle(): Promise<void> {
    await this.th.houndPool.drain()
    await this.th.flush()
  }
}
