// `@tracehound/core/format`: how stored and signed bytes are decoded and checked.
// It does no I/O and imports nothing from Node, so the case file's page runs it in a browser.
// rfcs/0001-store-format.md specifies the format.

export { bytesEqual, cell, fromBase64, HASH_BYTES, toBase64, utf8 } from '../chain/bytes.js'
export {
  type Checkpoint,
  checkCheckpoint,
  LOG_ID,
  parseCheckpoint,
  parseCheckpoints,
} from '../chain/checkpoint.js'
export {
  type BlockEntry,
  decodeEntry,
  type Entry,
  type EntryOf,
  hasBlock,
  type Runs,
  recordOffsets,
} from '../chain/entry.js'
export { FORMAT_1_HOLD } from '../chain/holds.js'
export { unpack } from '../chain/messagepack.js'
export { nobleSuite } from '../chain/noble-suite.js'
export { checkEntry, checkProof, formatProof, PROOF_HEADER } from '../chain/proof.js'
export { RangesByFile } from '../chain/ranges-by-file.js'
export { evidencePosition, signatureOf, traceNameAt, traceNameOf } from '../chain/rows.js'
export {
  eachRun,
  extendRuns,
  intersectRuns,
  normalizeRuns,
  runsInclude,
  runsOverlap,
  shiftRuns,
  subtractRuns,
} from '../chain/runs.js'
export { isCategory, rankOf, SEVERITIES } from '../chain/severity.js'
export { isCount, isMap, isText, listOf } from '../chain/shape.js'
export { type Subject, subjectsOf } from '../chain/subjects.js'
export type { CryptoSuite } from '../chain/suite.js'
export { parseRecordedKey, parseVerifierKey, type VerifierKey } from '../chain/verifier-key.js'
export {
  atPlace,
  IntegrityError,
  messageOf,
  type Place,
  TracehoundError,
  unlessDamaged,
} from '../errors.js'
export {
  type Analysis,
  type Context,
  decodeAnalysis,
  decodeContext,
  decodeGapSource,
  decodeNote,
  type Facts,
  type GapSource,
  type Note,
} from '../evidence/context.js'
export { SIMILARITY_THRESHOLD, similarityOf } from '../evidence/similarity.js'
