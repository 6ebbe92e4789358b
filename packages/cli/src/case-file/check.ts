// Checks a case file's data. The page and `tracehound verify` both run this code, so it uses
// nothing from Node, and the two cannot disagree.

import {
  bytesEqual,
  type Checkpoint,
  type CryptoSuite,
  IntegrityError,
  type VerifierKey,
} from '@tracehound/core/format'
import { assemble } from './assemble.js'
import type { AccessEntry, Case } from './case.js'
import { type CaseData, type CaseLog, digestOf, type Manifest } from './content.js'
import { ProvenEntries, type ProvenEntry, proveCheckpoint, proveLog } from './proofs.js'

/** A log that is empty or repeated would not show in the export's digest, so neither is allowed. */
function checkLogList(logs: readonly CaseLog[], checkpoints: readonly Checkpoint[]): void {
  const hasEmptyLog = logs.some(([, , entries]) => entries.length === 0)
  const hasRepeatedLog = new Set(checkpoints.map(({ log }) => log)).size < logs.length
  if (logs.length === 0 || hasEmptyLog || hasRepeatedLog) {
    throw new IntegrityError('the case file lists a log twice, or one with no entries')
  }
}

/** The export's own entry and its note are written after the digest is made, so it omits them. */
function manifestOf(entries: ProvenEntries, exported: ProvenEntry): Manifest {
  const note = entries.noteEntryOf(exported)
  return entries.all
    .filter((proven) => proven !== exported && proven !== note)
    .map(({ log, entry, records }) => [log, entry.index, [...records.keys()]])
}

function notAsExported(): IntegrityError {
  return new IntegrityError('the content is not what the chain records for this export')
}

/**
 * Checks that the file holds exactly what the chain recorded at the export, and returns that
 * record. A file whose seal is empty has no such record.
 */
function checkSeal(
  suite: CryptoSuite,
  [, page, seal]: CaseData,
  checkpoints: readonly Checkpoint[],
  entries: ProvenEntries,
): Pick<Case, 'sealedBy' | 'sealNote'> {
  if (seal.length === 0) return { sealedBy: undefined, sealNote: undefined }

  const [logPosition, index] = seal
  const checkpoint = checkpoints[logPosition]
  const exported = checkpoint && entries.find(checkpoint.log, index)
  if (exported?.entry.type !== 'export') throw notAsExported()

  const entry: AccessEntry = exported.entry
  const digest = digestOf(suite, page, manifestOf(entries, exported))
  if (!entry.digest || !bytesEqual(entry.digest, digest)) throw notAsExported()

  return { sealedBy: entry, sealNote: entries.noteOf(exported) }
}

/**
 * Returns what the data proves, or throws at the first fault. With no trusted keys, the file is
 * checked only against the keys that it names itself, which says nothing about who signed it.
 */
export function checkCase(
  suite: CryptoSuite,
  data: CaseData,
  trusted: readonly VerifierKey[],
): Case {
  const [, , , logs] = data
  const checkpoints = logs.map((log) => proveCheckpoint(suite, log, trusted))
  checkLogList(logs, checkpoints)

  const entries = new ProvenEntries(
    logs.flatMap((log, at) => proveLog(suite, checkpoints[at] as Checkpoint, log)),
  )
  const { sealedBy, sealNote } = checkSeal(suite, data, checkpoints, entries)
  const assembled = assemble(entries, sealedBy)

  const keys = [...new Set(logs.map(([, key]) => key))]
  return { checkpoints, keys, entries: entries.all.length, sealedBy, sealNote, ...assembled }
}
