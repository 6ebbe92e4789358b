// Searches the parts of a vault whose entries are lost. Nothing says where one record ends there and
// the next begins, so a stretch that mentions the person is erased whole.

import { blockBytes, hasBlock, type LogRanges, type Runs } from '../../chain/entry.js'
import { RangesByFile } from '../../chain/ranges-by-file.js'
import { eachRun, subtractRuns } from '../../chain/runs.js'
import { findVaultFile, vaultPath } from '../../chain/state.js'
import { unlessInaccessible } from '../../store/files/inaccessible.js'
import { logPath, type StoreDirectory } from '../../store/files/layout.js'
import { Lock } from '../../store/files/lock.js'
import { areBlank, readStoredBytes } from '../../store/read/bad-sectors.js'
import { leavesShowHold } from '../../store/read/orphaned-log.js'
import { type FileOnDisk, vaultFilesOnDisk } from '../../store/retention/orphan-removal.js'
import type { Selector, StoredLog } from '../reading.js'
import { Mentions } from './mentions.js'

/** Several times the size at which a vault file is closed. A longer stretch is searched in parts. */
const MAX_READ_BYTES = 64 * 1024 * 1024

/** The stretches that match. */
export interface UnreadableMatches {
  targets: LogRanges[]
  /** The ids of the logs in which a match stays, because a hold covers it or may. */
  heldIn: string[]
}

/** What to search. */
export interface UnreadableSearch {
  selector: Selector
  /** The logs that could be opened, in whole or in part. */
  logs: readonly StoredLog[]
  /** The ids of the logs in which the reader found damage. One that began since is not among them. */
  damagedIds: readonly string[]
  /** The ids of the logs whose holds do not count. */
  liftsHoldsOf: readonly string[]
}

/** By vault file, the bytes that the readable entries account for. */
function listedRanges(log: StoredLog | undefined): RangesByFile {
  const listed = new RangesByFile()
  for (const entry of log?.entries() ?? []) {
    if (hasBlock(entry)) listed.add(entry.file, [entry.block.offset, blockBytes(entry.block)])
  }
  return listed
}

class LogSearch {
  private readonly store: StoreDirectory
  private readonly id: string
  /** Undefined if nothing of the log could be opened. */
  private readonly log: StoredLog | undefined
  private readonly selector: Selector
  private readonly mentions: Mentions

  constructor(store: StoreDirectory, id: string, { selector, logs }: UnreadableSearch) {
    this.store = store
    this.id = id
    this.log = logs.find((log) => log.id === id)
    this.selector = selector
    this.mentions = new Mentions(selector)
  }

  addTo(matches: UnreadableMatches, liftsHolds: boolean): void {
    const { store, id, log } = this
    const listed = listedRanges(log)
    const isAllHeld = !liftsHolds && (log?.mayLackHold ?? leavesShowHold(store, id))

    for (const file of vaultFilesOnDisk(store, id)) {
      const known = log && findVaultFile(log.committed.state, file.id)
      const whole = [0, this.lengthToSearch(file)]
      const unlisted = subtractRuns(whole, listed.of(file.id))
      const matching = this.matchingPart(file, unlisted)

      const notHeld = isAllHeld ? [] : subtractRuns(matching, known?.held ?? [])
      if (notHeld.length > 0) matches.targets.push({ log: id, file: file.id, ranges: notHeld })
      const staysHeld = this.matchingPart(file, subtractRuns(matching, notHeld)).length > 0
      if (staysHeld && !matches.heldIn.includes(id)) matches.heldIn.push(id)
    }
  }

  /** A log that knows its own end may have a running writer, whose new records lie past it. */
  private lengthToSearch({ id, size }: FileOnDisk): number {
    const { log } = this
    if (log === undefined || log.isStateRebuilt) return size
    return findVaultFile(log.committed.state, id)?.bytes ?? 0
  }

  private matchingPart(file: FileOnDisk, stretches: Runs): Runs {
    return [...eachRun(stretches)].filter((stretch) => this.matches(file, stretch)).flat()
  }

  private matches(file: FileOnDisk, [start, length]: [number, number]): boolean {
    const { store, selector, log } = this
    const path = logPath(store, this.id, vaultPath(file.id))
    if ('before' in selector) {
      const known =
        log?.isStateRebuilt === false ? findVaultFile(log.committed.state, file.id) : undefined
      const isOld = (known?.lastTime ?? file.mtimeMs) < selector.before
      return isOld && !areBlank(store.disk, path, [start, length])
    }

    // The parts overlap, so that no mention is cut in two.
    for (let at = 0; at < length; at += MAX_READ_BYTES / 2) {
      const bytes = readStoredBytes(
        store.disk,
        path,
        start + at,
        Math.min(MAX_READ_BYTES, length - at),
      )
      if (this.mentions.areInBytes(bytes)) return true
    }
    return false
  }
}

/** It only reads. A log that this user cannot open is passed over, and the reader reports it. */
export function findUnreadable(store: StoreDirectory, search: UnreadableSearch): UnreadableMatches {
  const matches: UnreadableMatches = { targets: [], heldIn: [] }
  for (const id of new Set(search.damagedIds)) {
    const log = search.logs.find((each) => each.id === id)
    // A log that has a writer and cannot be read may be of a later format, and is left to it.
    const isLeftAlone = log
      ? !log.isDamaged
      : unlessInaccessible(store, () => Lock.isTaken(store, id))
    if (isLeftAlone) continue
    const liftsHolds = search.liftsHoldsOf.includes(id)
    unlessInaccessible(store, () => new LogSearch(store, id, search).addTo(matches, liftsHolds))
  }
  return matches
}
