// `tracehound erase`

import {
  type Archive,
  blankInArchive,
  requireEraser,
  withArchive,
} from '@tracehound/adapters/archive'
import { canonicalAddress } from '@tracehound/core/adapter'
import type { EntryOf, Note } from '@tracehound/core/format'
import {
  isPulled,
  listLogs,
  logPath,
  noteOf,
  type OpenLog,
  type Receipt,
  recordInStore,
  type Selection,
  type Selector,
  type Signer,
  selectRecords,
  submitOrder,
  vaultPath,
  zeroRanges,
} from '@tracehound/core/store'
import { badInput, EXIT, notFound } from '../../exit.js'
import { confirm, report, say } from '../../output/streams.js'
import { isoTime, plural } from '../../output/words.js'
import {
  archiveUrlOf,
  logsOf,
  requireSigner,
  type StoreDirectory,
  storeOf,
  withCatalog,
} from '../../store/open.js'
import { selectorOf, shipAll, withArchivedLogs } from '../../store/removal.js'
import type { EraseFlags } from './command.js'

/** A running application may store a repeat or an analysis while the first round is under way. */
const MAX_ROUNDS = 3
const MAX_PURGE_RANGES = 20_000

type Counts = Pick<Selection, 'captures' | 'sightings' | 'sightingsOfOthers' | 'records' | 'held'>
type Targets = EntryOf<'purge'>['targets']

const noCounts = (): Counts => ({
  captures: 0,
  sightings: 0,
  sightingsOfOthers: 0,
  records: 0,
  held: 0,
})

function addUp(total: Counts, selections: readonly Selection[]): void {
  total.held = 0
  for (const selection of selections)
    for (const name of Object.keys(total) as (keyof Counts)[]) total[name] += selection[name]
}

class Erasure {
  readonly local: Counts = noCounts()
  readonly archived: Counts = noCounts()
  readonly outcomes: Receipt[] = []
  /** Whether an earlier erasure was recorded and had not been carried out. */
  resumed = false
  private readonly flags: EraseFlags
  private readonly store: StoreDirectory
  private readonly selector: Selector
  private readonly signer: Signer
  private readonly note: Note
  private readonly serials = new Map<string, Set<number>>()
  private isConfirmed = false

  constructor(flags: EraseFlags) {
    this.flags = flags
    this.store = storeOf(flags)
    this.selector = selectorOf(flags)
    if (!flags.reason?.trim()) throw badInput('--reason must say why')
    if (!flags.archive) logsOf(this.store)
    this.signer = requireSigner(this.store, flags)
    // The reason stays in the store, and must not keep the address there.
    const spellings = flags.ip ? [flags.ip, canonicalAddress(flags.ip)] : []
    this.note = noteOf(
      spellings.reduce(
        (reason, address) => reason.replaceAll(address, '[the erased address]'),
        flags.reason,
      ),
    )
  }

  /** One round over the store. Returns whether it found anything. */
  async inStore(logs: readonly OpenLog[]): Promise<boolean> {
    const { store, signer, note } = this
    const selections = logs.map((log) =>
      selectRecords(
        log,
        this.selector,
        true,
        this.serials.get(log.id) ?? this.serials.set(log.id, new Set()).get(log.id),
      ),
    )
    await this.ask(selections)
    addUp(this.local, selections)
    const found = selections.some(({ records }) => records > 0)
    const copies: Targets = []
    for (const [at, { id, view, vault }] of logs.entries()) {
      const { files, serials } = selections[at] as Selection
      const own = files.filter(({ file }) => vault.isLive(file) && !isPulled(store, id))
      const isInterrupted = view.committed.state.pending.zero.length > 0
      // A log with no match gets an empty order, since what a crash left in it cannot be searched and has to go.
      if (own.length > 0 || (!isPulled(store, id) && (isInterrupted || found))) {
        const outcome = await submitOrder(store, signer, id, {
          action: 'erase',
          time: Date.now(),
          note,
          files: own,
          serials,
        })
        if (outcome.entries.length > 0) this.outcomes.push(outcome)
        this.resumed ||= isInterrupted
      }
      copies.push(
        ...files.filter((each) => !own.includes(each)).map((each) => ({ log: id, ...each })),
      )
    }
    await this.recordPurge(copies)
    // Earlier purges are blanked again, in case one was recorded and then interrupted.
    const earlier = logs.flatMap(({ id, vault }) =>
      [...vault.purged].map(([file, ranges]) => ({ log: id, file, ranges })),
    )
    for (const { log, file, ranges } of [
      ...earlier.filter((target) => isPulled(store, target.log)),
      ...copies,
    ])
      zeroRanges(store.disk, logPath(store, log, vaultPath(file)), ranges)
    return found
  }

  async inArchive(archive: Archive): Promise<void> {
    await shipAll(archive, this.store)
    const targets = await withArchivedLogs(archive, this.flags, async (logs) => {
      const selections = logs.map((log) => selectRecords(log, this.selector, true))
      await this.ask(selections)
      addUp(this.archived, selections)
      return selections.flatMap(({ files }, at) =>
        files.map((each) => ({ log: (logs[at] as OpenLog).id, ...each })),
      )
    })
    // The archive has the signed record before it loses a byte, so that it verifies at every moment.
    await this.recordPurge(targets)
    await shipAll(archive, this.store)
    await blankInArchive(archive, targets)
  }

  private async ask(selections: readonly Selection[]): Promise<void> {
    const found = noCounts()
    addUp(found, selections)
    if (found.records === 0 || this.isConfirmed) return
    await confirm(
      this.flags,
      `Erase ${plural(found.captures, 'capture')} and ${plural(found.sightings, 'sighting')} for good${this.flags.archive ? ', and all that matches in the archive' : ''}?`,
    )
    this.isConfirmed = true
  }

  private async recordPurge(targets: Targets): Promise<void> {
    const portions = targets.flatMap(({ ranges, ...place }) =>
      Array.from({ length: Math.ceil(ranges.length / MAX_PURGE_RANGES) }, (_, at) => ({
        ...place,
        ranges: ranges.slice(at * MAX_PURGE_RANGES, (at + 1) * MAX_PURGE_RANGES),
      })),
    )
    if (portions.length > 0)
      this.outcomes.push(
        await recordInStore(this.store, this.signer, this.note, (note) =>
          portions.map((portion) => ({ type: 'purge', targets: [portion], note })),
        ),
      )
  }
}

async function erase(flags: EraseFlags, erasure: Erasure, archive?: Archive): Promise<number> {
  if (archive) await requireEraser(archive)
  let code: number = EXIT.fine
  for (
    let round = 0, more = listLogs(storeOf(flags)).length > 0;
    more && round < MAX_ROUNDS;
    round++
  ) {
    code = await withCatalog(flags, async ({ logs }) => {
      more = await erasure.inStore(logs)
      return EXIT.fine
    })
  }
  if (archive) await erasure.inArchive(archive)
  return code
}

export async function run(flags: EraseFlags): Promise<number> {
  const erasure = new Erasure(flags)
  const code = await (flags.archive
    ? withArchive(archiveUrlOf(flags.archive), (archive) => erase(flags, erasure, archive))
    : erase(flags, erasure))
  const { local, archived, outcomes } = erasure
  const held = Math.max(local.held, archived.held)
  if (erasure.resumed) say('An erasure that had been interrupted is now complete.')
  else if (local.records + archived.records === 0) {
    if (held > 0)
      throw badInput(
        `nothing was erased: all that matches is held (${plural(held, 'capture')}); "hold release" ends a hold`,
      )
    if (code === EXIT.fine) throw notFound('no evidence matches')
  }
  if (held > 0) say(`${plural(held, 'capture')} under a hold stayed.`)
  if (local.sightingsOfOthers > 0)
    say(
      `${plural(local.sightingsOfOthers, 'sighting')} repeated bytes captured from someone else. Those bytes stay, with their own capture.`,
    )
  const recorded = outcomes.map(({ checkpoint, entries }) => ({
    origin: checkpoint.split('\n')[0],
    entries,
    checkpoint,
  }))
  const summary = ({ captures, sightings, records }: Counts): string =>
    `${plural(captures, 'capture')} and ${plural(sightings, 'sighting')}, in ${plural(records, 'record')}`
  const time = Date.now()
  await report(
    flags,
    { time, reason: flags.reason, ...local, archive: flags.archive && archived, recorded },
    `Erasure receipt, ${isoTime(time)}`,
    `Reason: ${flags.reason}`,
    `Erased: ${summary(local)}`,
    ...(flags.archive ? [`Erased in the archive: ${summary(archived)}`] : []),
    ...recorded.flatMap(({ entries, checkpoint }) => [
      '',
      `Recorded in entries ${entries[0]} to ${entries.at(-1)}, under:`,
      ...checkpoint.slice(0, -1).split('\n'),
    ]),
  )
  return code
}
