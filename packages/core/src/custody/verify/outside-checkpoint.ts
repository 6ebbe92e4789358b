// Compares a log with one of its checkpoints that was kept elsewhere. Only that can expose a
// rollback, or a rewrite by the holder of the signing key.

import { bytesEqual } from '../../chain/bytes.js'
import { type Checkpoint, checkCheckpoint } from '../../chain/checkpoint.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { parseRecordedKey } from '../../chain/verifier-key.js'
import { IntegrityError, TracehoundError } from '../../errors.js'
import type { SubtreePicker } from '../read/subtrees.js'
import type { CommittedLog } from '../reading.js'

function isSignedByOneOf(checkpoint: Checkpoint, keys: readonly string[]): boolean {
  try {
    const trusted = keys.map((key) => parseRecordedKey(nodeSuite, key))
    const signer = checkCheckpoint(nodeSuite, checkpoint, trusted).at(-1)
    return signer !== undefined && keys.includes(signer.text)
  } catch (error) {
    if (error instanceof TracehoundError) return false
    throw error
  }
}

/**
 * Throws if the log contradicts `outside`, and returns false if pruning has taken the hashes that
 * would show it. `picker` must have seen a pass that wanted the checkpoint's span.
 */
export function compareWithOutside(
  { log, lineage, checkpoint }: CommittedLog,
  picker: SubtreePicker,
  outside: Checkpoint,
): boolean {
  const place = { log, file: 'checkpoint' }
  if (!isSignedByOneOf(outside, lineage)) {
    throw new IntegrityError("the outside checkpoint is not signed by this log's key", place)
  }
  if (outside.size > checkpoint.size) {
    throw new IntegrityError(
      `the log was rolled back: it has ${checkpoint.size} entries, ` +
        `and the outside checkpoint has ${outside.size}`,
      { ...place, entry: checkpoint.size },
    )
  }

  const root = picker.hashOf([0, outside.size])
  if (root === undefined) return false
  if (!bytesEqual(root, outside.root)) {
    throw new IntegrityError(
      `the log was rewritten: its first ${outside.size} entries ` +
        'are not those of the outside checkpoint',
      place,
    )
  }
  return true
}
