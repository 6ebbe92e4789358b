// Keeps one cloud provider's address ranges, and refreshes them from a shared store or the source.

import { AddressSet, kindOf, type Services, withDeadline } from '@tracehound/core/adapter'
import { downloadRanges } from './cloud-download.js'
import { codedError } from './coded-error.js'

const STORE_TIMEOUT_MS = 2000

/**
 * A key-value store in which the `cloud` rule shares the ranges that it downloads. An ioredis
 * client is one. If a call fails or takes over 2 seconds, the rule goes on without the store.
 */
export interface RangeStore {
  /** Returns the value that was set under a key, or null or undefined if there is none. */
  get(key: string): string | null | undefined | Promise<string | null | undefined>
  /** Keeps a value under a key, such as `tracehound:cloud:aws`. It may return a promise. */
  set(key: string, value: string): unknown
}

/** Where one provider's ranges come from. */
export interface RangeSettings {
  provider: string
  /** A URL or a path. */
  source: string
  refreshMs: number
  store: RangeStore | undefined
}

/** The value in a `RangeStore`, as JSON. */
interface StoredRanges {
  /** When the ranges were downloaded. */
  time: number
  ranges: unknown
}

/** One provider's ranges. There are none until a refresh has succeeded. */
export class ProviderRanges {
  readonly provider: string
  private readonly settings: RangeSettings
  private readonly storeKey: string
  private ranges = new AddressSet('', [])
  private freshUntilMs = 0

  constructor(settings: RangeSettings) {
    this.provider = settings.provider
    this.settings = settings
    this.storeKey = `tracehound:cloud:${settings.provider}`
  }

  has(ip: string): boolean {
    return this.ranges.has(ip)
  }

  isStale(nowMs: number): boolean {
    return this.freshUntilMs <= nowMs
  }

  /** Never rejects. A failure is raised as a fault, and the last good ranges stay in use. */
  async refresh(services: Services): Promise<void> {
    const { clock, faults } = services
    const faultCode = `cloud_${this.provider}`

    // Another process may have downloaded the ranges already.
    await this.loadFromStore(services)

    try {
      if (this.isStale(clock.now())) await this.download(services)
      faults.clear(faultCode)
    } catch (error) {
      faults.raise(
        faultCode,
        `the ranges of ${this.provider} could not be refreshed (${kindOf(error)}); ` +
          `the last ${this.ranges.size} stay in use`,
      )
    }
  }

  private async loadFromStore(services: Services): Promise<void> {
    const { store, refreshMs } = this.settings
    try {
      const json = await withStoreDeadline(store?.get(this.storeKey))
      const stored: StoredRanges | null = JSON.parse(json ?? 'null')
      if (!stored) return

      const isNewer = stored.time + refreshMs > this.freshUntilMs
      if (isNewer) this.use(stored)
    } catch (error) {
      noteStoreFailure(services, error)
    }
  }

  private async download(services: Services): Promise<void> {
    const { source, store } = this.settings
    const ranges = await downloadRanges(source)
    const downloaded: StoredRanges = { time: services.clock.now(), ranges }
    this.use(downloaded)

    const saving = store?.set(this.storeKey, JSON.stringify(downloaded))
    await withStoreDeadline(saving).catch((error) => noteStoreFailure(services, error))
  }

  /** Throws, and changes nothing, if an item is not an address or a range. */
  private use({ time, ranges }: StoredRanges): void {
    this.ranges = new AddressSet('ranges', ranges)
    this.freshUntilMs = time + this.settings.refreshMs
  }
}

/** The deadline's timer does not keep the process alive. */
function withStoreDeadline<T>(call: T | Promise<T>): Promise<T> {
  return withDeadline(call, STORE_TIMEOUT_MS, () => codedError('STORE_TIMEOUT'), { ref: false })
}

function noteStoreFailure({ faults }: Services, error: unknown): void {
  faults.note('cloud_store', `the store of cloud ranges failed: ${kindOf(error)}`)
}
