// The entry point `tracehound/postgres`: ships an instance's store to a PostgreSQL archive.

import type { Agent } from '@tracehound/core'
import { badOption, durationOption, objectOption, servicesOf } from '@tracehound/core/adapter'
import { BackgroundShipper } from './archive/background-shipper.js'
import { upgradeArchive } from './archive/migrations.js'
import { isArchiveUrl } from './archive/url.js'

const DEFAULT_INTERVAL_MS = 1000

/** The options of `shipToArchive`. */
export interface ArchiveOptions {
  /** The agent of the instance whose store is shipped. That instance must have a store. */
  agent: Agent
  /** The archive's `postgres://` URL. Default: the variable TRACEHOUND_ARCHIVE_URL. */
  url?: string | undefined
  /** The pause between two rounds of shipping, in milliseconds. Default: 1,000. */
  intervalMs?: number
}

/** Controls the shipping that `shipToArchive` started. */
export interface Shipping {
  /**
   * Resolves once everything before it is in the archive. Rejects if the archive failed or refused.
   */
  flush(): Promise<void>
  /** Starts no more rounds, and closes the connection. The instance's `shutdown` does this too. */
  stop(): void
}

function archiveUrlOption(name: string, url: unknown): string {
  if (isArchiveUrl(url)) return url
  throw badOption(name, 'a URL that begins postgres://')
}

/**
 * Creates or upgrades the archive's schema and roles, as `tracehound migrate` does, and resolves to
 * the schema's version. The URL's role must be allowed to create schemas and roles.
 */
export function migrateArchive(url: string): Promise<number> {
  return upgradeArchive(archiveUrlOption('the URL', url)).then(({ version }) => version)
}

/**
 * Copies an instance's store to a PostgreSQL archive in the background, off the request path. A
 * failure shows in the instance's health, and the next round tries again. It needs the package
 * `pg`.
 *
 * @example
 * ```ts
 * import { createTracehound } from 'tracehound'
 * import { shipToArchive } from 'tracehound/postgres'
 *
 * const th = createTracehound()
 * const shipping = shipToArchive({ agent: th.agent, url: process.env.TRACEHOUND_ARCHIVE_URL })
 *
 * // Before the process ends, wait until the archive has everything.
 * await shipping.flush()
 * th.shutdown()
 * ```
 */
export function shipToArchive(options: ArchiveOptions): Shipping {
  objectOption('shipToArchive', options, ['agent', 'url', 'intervalMs'])
  const services = servicesOf(options.agent)
  const { writeQueue } = services
  if (writeQueue === undefined) {
    throw badOption('shipToArchive.agent', 'of an instance that has a store')
  }
  const url = archiveUrlOption(
    'shipToArchive.url (or TRACEHOUND_ARCHIVE_URL)',
    options.url ?? process.env.TRACEHOUND_ARCHIVE_URL,
  )
  const intervalMs = durationOption(
    'shipToArchive.intervalMs',
    options.intervalMs,
    DEFAULT_INTERVAL_MS,
  )

  const shipper = new BackgroundShipper({ services, writeQueue, url, intervalMs })
  return { stop: () => shipper.stop(), flush: () => shipper.flush() }
}
