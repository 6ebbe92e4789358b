// Acts on what the journal learns: health, events, and evidence that must leave memory too.

import { runsInclude } from '../chain/runs.js'
import type { Quarantine } from '../quarantine/quarantine.js'
import type { JournalNews } from '../store/queue/write-queue.js'
import type { Faults } from '../telemetry/faults.js'
import type { Metrics } from '../telemetry/metrics.js'
import type { EventBus } from '../telemetry/notifications.js'

export function storeNews(parts: {
  faults: Faults
  metrics: Metrics
  events: EventBus
  quarantine: Quarantine
  wipe(): void
}): (news: JournalNews) => void {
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
  return (news) => {
    if (news.kind === 'sealed') {
      faults.clear('store_failed')
      faults.clear('store_stalled')
      if (news.checkpoint === checkpoint) return
      checkpoint = news.checkpoint
      sizes.sealed = news.size
      commits.value++
      events.emit('checkpoint.sealed', { origin: news.origin, size: news.size, checkpoint })
    } else if (news.kind === 'failed')
      faults.raise('store_failed', `evidence cannot be stored: ${news.message}`, 'critical')
    else if (news.kind === 'unusable') faults.raise('log_damaged', news.message)
    else if (news.kind === 'lost') {
      lost.value += news.scents
      faults.raise('scents_lost', `${news.scents} accepted scents were not stored: ${news.message}`)
    } else if (news.kind === 'shipped') {
      sizes.shipped = news.size
      // A shipper in this process has a gauge of its own, which covers all logs.
      if (!metrics.find('archive_lag_entries'))
        metrics.gauge('archive_lag_entries', 'Committed entries that the archive lacks.', () =>
          Math.max(0, sizes.sealed - sizes.shipped),
        )
    } else if (news.kind === 'erased' || news.kind === 'moved') {
      quarantine.forget((serial) => news.kind === 'moved' || runsInclude(news.serials, serial))
      wipe()
    } else {
      retired.value++
      quarantine.forgetBelow(news.rank, news.serialEnd)
      if (!news.unshipped) return
      unshipped.value++
      faults.note('dropped_unshipped', 'retention removed evidence that the archive does not have')
    }
  }
}
