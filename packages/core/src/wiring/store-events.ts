// Acts on what the journal learns: health, events, and evidence that must leave memory too.

import { runsInclude } from '../chain/runs.js'
import type { Quarantine } from '../quarantine/quarantine.js'
import type { StoreEvent } from '../store/queue/write-queue.js'
import type { Faults } from '../telemetry/faults.js'
import type { Metrics } from '../telemetry/metrics.js'
import type { EventBus } from '../telemetry/notifications.js'

export function storeEventHandler(parts: {
  faults: Faults
  metrics: Metrics
  events: EventBus
  quarantine: Quarantine
  wipe(): void
}): (event: StoreEvent) => void {
  const { faults, metrics, events, quarantine, wipe } = parts
  const commits = metrics.counter('commits', 'Checkpoints signed.')
  const retired = metrics.counter(
    'vault_files_removed',
    'Vault files removed by retention or disk clear.',
  )
  const unshipped = metrics.counter(
    'vault_files_removed_unshipped',
    'Vault files removed before the archive had them.',
  )
  const lost = metrics.counter('scents_lost', 'Accepted scents that could not be stored.')
  let checkpoint = ''
  const sizes = { sealed: 0, shipped: 0 }
  return (event) => {
    if (event.kind === 'committed') {
      faults.clear('store_failed')
      faults.clear('store_stalled')
      if (event.checkpoint === checkpoint) return
      checkpoint = event.checkpoint
      sizes.sealed = event.size
      commits.value++
      events.emit('checkpoint.sealed', { origin: event.origin, size: event.size, checkpoint })
    } else if (event.kind === 'failed')
      faults.raise('store_failed', `evidence cannot be stored: ${event.message}`, 'critical')
    else if (event.kind === 'unusable') faults.raise('log_damaged', event.message)
    else if (event.kind === 'lost') {
      lost.value += event.scents
      faults.raise(
        'scents_lost',
        `${event.scents} accepted scents were not stored: ${event.message}`,
      )
    } else if (event.kind === 'shipped') {
      sizes.shipped = event.size
      // A shipper in this process has a gauge of its own, which covers all logs.
      if (!metrics.find('archive_lag_entries'))
        metrics.gauge('archive_lag_entries', 'Committed entries that the archive lacks.', () =>
          Math.max(0, sizes.sealed - sizes.shipped),
        )
    } else if (event.kind === 'erased' || event.kind === 'moved') {
      quarantine.forget((serial) => event.kind === 'moved' || runsInclude(event.serials, serial))
      wipe()
    } else {
      retired.value++
      quarantine.forgetBelow(event.rank, event.serialEnd)
      if (!event.unshipped) return
      unshipped.value++
      faults.note('dropped_unshipped', 'retention removed evidence that the archive does not have')
    }
  }
}
