// The data that a case file carries, as its writer and its checkers both see it.
// rfcs/0005-case-file.md specifies it. Nothing here needs Node, because the page runs it too.
//
// The data has lists and no maps, so that there is no room for a field that nothing checks.
// All bytes in it are base64.

import {
  type CryptoSuite,
  IntegrityError,
  isCount,
  isText,
  listOf,
  utf8,
} from '@tracehound/core/format'

/** A vault record, with its position in the block of the entry that lists its hash. */
export type CaseRecord = [position: number, bytes: string]

/** A chain entry, with the hashes that prove it to be in the log, and some of its records. */
export type CaseEntry = [index: number, bytes: string, path: string[], records: CaseRecord[]]

/** `key` is the log's first verifier key. The checkpoint's handovers lead from it to the signer. */
export type CaseLog = [checkpoint: string, key: string, entries: CaseEntry[]]

/**
 * Points to the `export` entry whose digest covers the rest of the file. `log` is a position in the
 * file's list of logs. The list is empty if the export was recorded in another store.
 */
export type Seal = [log: number, index: number] | []

/** The version of the data's layout. */
export const DATA_VERSION = 1

/** `page` is the SHA-256, in hex, of the HTML around the data. */
export type CaseData = [version: 1, page: string, seal: Seal, logs: CaseLog[]]

/** Which entries a file holds, and which records of each. */
export type Manifest = [log: string, index: number, positions: number[]][]

type Shape = (value: unknown) => boolean

function tupleOf(...shapes: Shape[]): Shape {
  return (value) =>
    Array.isArray(value) &&
    value.length === shapes.length &&
    shapes.every((shape, at) => shape(value[at]))
}

const isCaseRecord = tupleOf(isCount, isText)
const isCaseEntry = tupleOf(isCount, isText, listOf(isText), listOf(isCaseRecord))
const isCaseLog = tupleOf(isText, isText, listOf(isCaseEntry))
const isEmptyList = tupleOf()
const isPairOfCounts = tupleOf(isCount, isCount)
const isSeal: Shape = (value) => isEmptyList(value) || isPairOfCounts(value)
const isKnownVersion: Shape = (value) => value === DATA_VERSION
const isCaseData = tupleOf(isKnownVersion, isText, isSeal, listOf(isCaseLog))

/**
 * The digest that an `export` entry records. Proofs show only that what is in a file is genuine.
 * This digest shows that nothing was added or taken out, and that the page's code is unchanged.
 */
export function digestOf(suite: CryptoSuite, page: string, manifest: Manifest): Uint8Array {
  const lines = manifest.map(([log, index, positions]) => `${log} ${index} ${positions.join(',')}`)
  return suite.sha256(utf8([page, ...lines.sort()].join('\n')))
}

/** The one way in which the data is written: with no spaces, and no `<` to end its element. */
export function canonicalJson(data: unknown): string {
  return JSON.stringify(data).replaceAll('<', '\\u003c')
}

/**
 * Reads the data and checks its shape, but none of its proofs. Any other spelling of the same data
 * is refused, so that no byte of a case file can change unnoticed.
 */
export function parseCase(json: string): CaseData {
  try {
    const data: unknown = JSON.parse(json)
    if (isCaseData(data) && canonicalJson(data) === json) return data as CaseData
  } catch {
    // Text that is not JSON gets the same error as JSON of the wrong shape.
  }
  throw new IntegrityError("the case file's data is malformed")
}
