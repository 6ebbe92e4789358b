// Verifies a whole store: its logs, their keys, and checkpoints that were kept elsewhere.

import { join } from 'node:path'
import { bytesEqual } from '../../chain/bytes.js'
import {
  type Checkpoint,
  checkCheckpoint,
  LOG_ID,
  parseRecordedKey,
} from '../../chain/checkpoint.js'
import { nodeSuite } from '../../chain/node-suite.js'
import type { Totals } from '../../chain/state-shape.js'
import type { VerifierKey } from '../../chain/verifier-key.js'
import { IntegrityError, type Place, TracehoundError } from '../../errors.js'
import { listIfThere } from '../../store/files/files.js'
import { listLogs, type StoreDirectory } from '../../store/files/layout.js'
import type { Tail } from '../../store/read/file-inventory.js'
import { LogView } from '../read/log-view.js'
import { SubtreePicker } from '../read/subtrees.js'
import { VaultReader } from '../read/vault-reader.js'
import { verifyLogFiles } from './verify-log.js'

export interface VerifyOptions {
  /** Keys from outside the store. */
  keys?: readonly VerifierKey[]
  /** Checkpoints from outside the store. */
  since?: readonly Checkpoint[]
  /** The store's own keys. They catch a stray log, and prove nothing to an outsider. */
  ownKeys?: readonly string[] | undefined
  onProgress?(bytes: number): void
}

export type Problem = Place & { cause: string }

export interface Verification extends Totals {
  ok: boolean
  anchored: boolean
  entries: number
  logs: {
    origin: string
    key: string
    entries: number
    prunedEntries: number
    coveredSince: boolean
  }[]
  problems: Problem[]
  unsealed: (Tail & { log: string })[]
  pendingRemovals: number
}

function checkSince(view: LogView, picker: SubtreePicker, old: Checkpoint): void {
  const { log, lineage, checkpoint } = view.committed
  const place = { log, file: 'checkpoint' }
  let signer: string | undefined
  try {
    signer = checkCheckpoint(
      nodeSuite,
      old,
      lineage.map((key) => parseRecordedKey(nodeSuite, key)),
    ).at(-1)?.text
  } catch (error) {
    if (!(error instanceof TracehoundError)) throw error
  }
  if (signer === undefined || !lineage.includes(signer))
    throw new IntegrityError("the outside checkpoint is not signed by this log's key", place)
  if (old.size > checkpoint.size)
    throw new IntegrityError(
      `the log was rolled back: it has ${checkpoint.size} entries, and the outside checkpoint has ${old.size}`,
      { ...place, entry: checkpoint.size },
    )
  const root = picker.hashOf([0, old.size])
  // Passing here would let the key's holder hide a rewrite by pruning it.
  if (root === undefined)
    throw new IntegrityError(
      `the outside checkpoint, of ${old.size} entries, ends in a pruned range and cannot be compared; use a later one`,
      place,
    )
  if (!bytesEqual(root, old.root))
    throw new IntegrityError(
      `the log was rewritten: its first ${old.size} entries are not those of the outside checkpoint`,
      place,
    )
}

export function verifyStore(
  store: StoreDirectory,
  { keys = [], since = [], ownKeys, onProgress = (): void => {} }: VerifyOptions = {},
): Verification {
  const logs = listLogs(store)
  const verification: Verification = {
    ok: false,
    anchored: keys.length + since.length > 0,
    entries: 0,
    captured: 0,
    sightings: 0,
    gaps: 0,
    logs: [],
    problems: [],
    unsealed: [],
    pendingRemovals: 0,
  }
  const attempt = (check: () => void): boolean => {
    try {
      check()
      return true
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      verification.problems.push({ ...error.place, cause: error.message })
      return false
    }
  }
  for (const name of listIfThere(store.disk, join(store.dir, 'logs'))) {
    if (!LOG_ID.test(name) && store.disk.stat(join(store.dir, 'logs', name))?.kind === 'directory')
      verification.problems.push({ log: name, cause: 'the directory is not named as a log' })
  }
  for (const log of new Set(since.map((old) => old.log))) {
    if (!logs.includes(log))
      verification.problems.push({
        log,
        cause: 'the log is gone: an outside checkpoint names it, and the store does not have it',
      })
  }
  if (logs.length === 0 && verification.problems.length === 0)
    throw new TracehoundError('not_found', `there is no store in ${store.dir}`)

  const opened: LogView[] = []
  try {
    const vouched = new Set<string>()
    for (const log of logs) {
      attempt(() => {
        const outside = since.filter((old) => old.log === log)
        const picker = new SubtreePicker()
        picker.want(outside.map((old) => [0, old.size]))
        const view = LogView.open(store, log, outside.length > 0 ? { subtree: picker.offer } : {})
        opened.push(view)
        for (const old of outside) checkSince(view, picker, old)
        if (outside.length > 0) for (const key of view.committed.lineage) vouched.add(key)
      })
    }
    const trusted =
      keys.length > 0 ? keys.map((key) => key.text) : vouched.size > 0 ? [...vouched] : ownKeys
    const sound = opened.filter(({ committed }) =>
      attempt(() => {
        if (trusted === undefined || committed.lineage.some((key) => trusted.includes(key))) return
        throw new IntegrityError(
          `the log is signed by ${committed.state.key}, which is not ${verification.anchored ? 'a trusted key' : "the store's key"}`,
          { log: committed.log, file: 'checkpoint' },
        )
      }),
    )
    const purges = sound.flatMap((view) => view.purges)
    for (const view of sound) {
      const { log, state, checkpoint } = view.committed
      const vault = new VaultReader(view)
      for (const target of purges)
        if (target.log === log) vault.addPurge(target.file, target.ranges)
      attempt(() => {
        const { tails, pendingRemovals } = verifyLogFiles(view, vault, onProgress)
        verification.unsealed.push(...tails.map((tail) => ({ log, ...tail })))
        verification.pendingRemovals += pendingRemovals
      })
      vault.close()
      verification.entries += checkpoint.size
      for (const total of ['captured', 'sightings', 'gaps'] as const)
        verification[total] += state.totals[total]
      verification.logs.push({
        origin: checkpoint.origin,
        key: state.key,
        entries: checkpoint.size,
        prunedEntries: view.prunedEntries,
        coveredSince: since.some((old) => old.log === log),
      })
    }
  } finally {
    for (const view of opened) view.close()
  }
  verification.ok = verification.problems.length === 0
  return verification
}
