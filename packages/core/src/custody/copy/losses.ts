// Adds up what an archive has lost, over all the logs that were rebuilt from it.
//
// A host that was restored ships a log again under a new id, without what it has since removed. The
// archive has lost none of that if it still has the same entries under the log's earlier id.

import { toHex } from '../../chain/bytes.js'
import { Frontier, leafHash } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { normalizeRuns, runsOverlap } from '../../chain/runs.js'
import type { Lack } from './log-audit.js'
import type { LogCopy } from './log-copy.js'

/**
 * What one log had shipped and the archive no longer has, although no entry records its removal.
 */
export interface Loss {
  log: string
  /** The index of the first entry that is affected. */
  firstEntry: number
  /** Entries that lack some or all of their records. */
  entriesWithoutRecords: number
  /** Entries of which only a hash is left. */
  entriesAsHashes: number
}

function spanOf({ index, level }: Lack): [start: number, length: number] {
  return [index, 2 ** level]
}

/** Those of `lacks` for which `other` has a link with the same hash, at the same place. */
async function alsoIn(other: LogCopy, lacks: readonly Lack[]): Promise<Lack[]> {
  const bySpan = new Map(lacks.map((lack) => [spanOf(lack).join(), lack]))
  const shared: Lack[] = []
  const tree = new Frontier(nodeSuite)
  tree.onSubtree = (start, end, hash) => {
    const lack = bySpan.get([start, end - start].join())
    if (lack && lack.hash === toHex(hash)) shared.push(lack)
  }
  for await (const { isPruned, level, bytes } of other.links({ withBlocks: false })) {
    tree.push(isPruned ? bytes : leafHash(nodeSuite, bytes), level)
  }
  return shared
}

async function withoutThoseKeptElsewhere(
  copy: LogCopy,
  lostByLog: ReadonlyMap<LogCopy, readonly Lack[]>,
): Promise<Lack[]> {
  const lost = new Set(lostByLog.get(copy))
  for (const [other, lostThere] of lostByLog) {
    if (lost.size === 0 || other === copy || other.original !== copy.original) continue
    const spansLostThere = normalizeRuns(lostThere.flatMap(spanOf))
    for (const lack of await alsoIn(other, [...lost])) {
      if (lack.cameEmpty && !runsOverlap(spanOf(lack), spansLostThere)) lost.delete(lack)
    }
  }
  return [...lost]
}

/** One loss for each log that has any. `lostByLog` has what each log's own audit left unexcused. */
export async function addUpLosses(
  lostByLog: ReadonlyMap<LogCopy, readonly Lack[]>,
): Promise<Loss[]> {
  const losses: Loss[] = []
  for (const copy of lostByLog.keys()) {
    const lost = await withoutThoseKeptElsewhere(copy, lostByLog)
    if (lost[0] === undefined) continue
    const hashes = lost.filter(({ records }) => records === undefined)
    losses.push({
      log: copy.id,
      firstEntry: lost[0].index,
      entriesWithoutRecords: lost.length - hashes.length,
      entriesAsHashes: hashes.reduce((sum, { level }) => sum + 2 ** level, 0),
    })
  }
  return losses
}
