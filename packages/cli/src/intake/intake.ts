// Puts scents into a store for `import` and `serve`. None is shed, rate limited or stored twice:
// when the disk or the hounds are behind, the caller waits instead.

import {
  createTracehound,
  type InterceptResult,
  type Scent,
  type Tracehound,
} from '@tracehound/core'
import { asBuffer, nodeSuite, type Services, servicesOf } from '@tracehound/core/adapter'
import { type Entry, traceNameOf } from '@tracehound/core/format'
import type { Store } from '@tracehound/core/store'
import type { StoreFlags, WritingFlags } from '../flag-groups.js'
import { say } from '../output/streams.js'
import { requireSigner, storeExists, storeOf } from '../store/open.js'
import { NameSet } from './name-set.js'

const QUARANTINE = { maxCount: 10_000, maxBytes: 48_000_000 }
/** Hounds read from the quarantine, so they must catch up well before it evicts anything. */
const MAX_UNANALYSED = { scents: 4000, bytes: 12_000_000 }
/** How much may wait in the write queue before the caller is asked to pause. */
const MAX_BACKLOG_BYTES = 16_000_000
const HOUND_TIMEOUT_MS = 30_000

/** The flags of a command that writes through an intake. */
export interface IntakeFlags extends StoreFlags, WritingFlags {}

/** What differs between the commands that write through an intake. */
export interface IntakeOptions {
  maxPayloadSize: number
  /** Whether the command runs until it is stopped. Only then does `status` show it. */
  isService: boolean
}

/** What an intake takes over from the store as it finds it. */
interface Existing {
  names: NameSet
  settings: ReturnType<Store['settings']>
}

async function readExisting(store: Store, flags: StoreFlags): Promise<Existing> {
  const names = new NameSet()
  if (!storeExists(store)) return { names, settings: store.settings() }

  // Without its key, the instance would make a new one and add logs that nobody has trusted.
  requireSigner(store, flags)
  const onEntry = (entry: Entry): void => {
    if (entry.type === 'capture' || entry.type === 'sighting') names.addAll(asBuffer(entry.names))
  }
  const reader = await store.read({ onEntry })
  try {
    return { names, settings: reader.settings() }
  } finally {
    reader.close()
  }
}

function logToStderr(_fields: object, message: string): void {
  say(`tracehound: ${message}`)
}

/** An instance of Tracehound that writes to the store of the flags. */
export class Intake {
  readonly th: Tracehound
  readonly services: Services
  private readonly names: NameSet
  /** What has been taken since `pause` last waited for the hounds. */
  private unanalysed = { scents: 0, bytes: 0 }

  private constructor(th: Tracehound, names: NameSet) {
    this.th = th
    this.services = servicesOf(th.agent)
    this.names = names
  }

  /** The store keeps the caps that it was last written with, and by default its recipients too. */
  static async open(
    flags: IntakeFlags,
    { maxPayloadSize, isService }: IntakeOptions,
  ): Promise<Intake> {
    const store = storeOf(flags)
    const { names, settings } = await readExisting(store, flags)
    const recipients = flags.recipient ?? settings.recipients

    const th = createTracehound({
      maxPayloadSize,
      rateLimit: false,
      ...(!isService && { snapshot: false }),
      quarantine: QUARANTINE,
      houndPool: flags.hounds ? { analysers: flags.analyser, timeout: HOUND_TIMEOUT_MS } : false,
      logger: { info: logToStderr, warn: logToStderr, error: logToStderr },
      store: {
        dir: store.dir,
        keyFile: flags.keyFile,
        operators: settings.operators,
        maxBytes: settings.storeMaxBytes,
        vault: { maxBytes: settings.vaultMaxBytes, maxAgeMs: settings.vaultMaxAgeMs },
        chain: { maxBytes: settings.chainMaxBytes, maxAgeMs: settings.chainMaxAgeMs },
        recipients: recipients.length > 0 ? recipients : undefined,
      },
    })
    // This rejects if the store cannot be written, before any scent is taken.
    await th.flush()
    return new Intake(th, names)
  }

  /** Returns undefined, and stores nothing, if the store has this trace already. */
  take(scent: Scent): InterceptResult | undefined {
    if (scent.threat) {
      const isNew = this.names.add(asBuffer(traceNameOf(nodeSuite, scent.id)))
      if (!isNew) return undefined
    }

    const result = this.services.intercept(scent, {
      decision: null,
      maxPayloadSize: this.services.maxPayloadSize,
      neverShed: true,
    })
    this.unanalysed.scents++
    if (result.status === 'quarantined') this.unanalysed.bytes += result.handle.size
    return result
  }

  /** If the disk or the hounds are behind, returns what to wait for before the next `take`. */
  pause(): Promise<void> | undefined {
    const backlogBytes = this.services.writeQueue?.backlogBytes ?? 0
    if (backlogBytes > MAX_BACKLOG_BYTES) return this.th.flush()

    const { scents, bytes } = this.unanalysed
    if (scents < MAX_UNANALYSED.scents && bytes < MAX_UNANALYSED.bytes) return undefined
    this.unanalysed = { scents: 0, bytes: 0 }
    return this.th.houndPool.drain()
  }

  /** Resolves once everything taken is analysed and durable. */
  async settle(): Promise<void> {
    await this.th.houndPool.drain()
    await this.th.flush()
  }
}
