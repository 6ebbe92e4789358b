// `tracehound verify FILE`: a proof or a case file, with no store.

import { nodeSuite, TracehoundError } from '@tracehound/core/adapter'
import {
  checkProof,
  IntegrityError,
  PROOF_HEADER,
  signatureOf,
  type VerifierKey,
} from '@tracehound/core/format'
import { checkCaseFile, MAX_CASE_FILE_BYTES } from '../../case-file/document.js'
import { badInput, EXIT } from '../../exit.js'
import { readTextFile } from '../../flags.js'
import { placeText } from '../../output/failure.js'
import { report } from '../../output/streams.js'
import { count, isoTime, plural } from '../../output/words.js'
import type { VerifyFlags } from './command.js'

type Checked = [value: object, ...lines: string[]]

function proof(text: string, keys: readonly VerifierKey[]): Checked {
  if (keys.length === 0)
    throw badInput('a proof is checked against a key that you trust; give --key')
  const { entry, checkpoint } = checkProof(nodeSuite, text, keys)
  const signatures =
    entry.type === 'capture' ? entry.serials.map((_, row) => signatureOf(entry, row)) : []
  const value = {
    entries: 1,
    captured: signatures.length,
    sightings: entry.type === 'sighting' ? entry.serials.length : 0,
    gaps: 0,
    origin: checkpoint.origin,
    index: entry.index,
    type: entry.type,
    time: entry.time,
    signatures,
  }
  return [
    value,
    `OK: a ${entry.type} entry of ${isoTime(entry.time)} is entry ${entry.index} of ${checkpoint.origin}.`,
    ...signatures.map((signature) => `  ${signature}`),
  ]
}

function caseFile(text: string, keys: readonly VerifierKey[]): Checked {
  const { items, gaps, entries, sealedBy } = checkCaseFile(text, keys)
  const value = {
    entries,
    captured: items.length,
    sightings: items.reduce((sum, item) => sum + item.sightings.length, 0),
    gaps: gaps.reduce((sum, { entry }) => sum + entry.count, 0),
    sealed: sealedBy !== undefined,
  }
  return [
    value,
    `OK: ${plural(entries, 'entry', 'entries')}: ${count(value.captured)} captured, ${plural(value.sightings, 'sighting')}, ${count(value.gaps)} in gaps. The page's code is unchanged.`,
    sealedBy
      ? `The chain records this export, with exactly this content, at ${isoTime(sealedBy.time)}.`
      : 'No chain vouches for the selection: what is here is genuine, and items may have been left out.',
    ...(keys.length > 0
      ? []
      : ['Not anchored: the file was checked against the key that it names itself. Give --key.']),
  ]
}

export async function verifyFile(
  flags: VerifyFlags,
  path: string,
  keys: readonly VerifierKey[],
): Promise<number> {
  if (flags.since !== undefined || flags.archive !== undefined)
    throw badInput('--since and --archive check a store, not a file')
  const text = readTextFile(path, MAX_CASE_FILE_BYTES)
  const anchored = keys.length > 0
  // Any one mark will do, so that a damaged file is an integrity failure and not an unknown file.
  const isCase = /^<!doctype html>|id="case"/i.test(text)
  if (
    !isCase &&
    !text.startsWith(PROOF_HEADER) &&
    !/^(extra|index) \S+$/m.test(text.slice(0, 1 << 20))
  )
    throw badInput(`${path} is neither a proof nor a case file`)
  try {
    const [value, ...lines] = isCase ? caseFile(text, keys) : proof(text, keys)
    await report(flags, { ok: true, anchored, ...value }, ...lines)
    return EXIT.fine
  } catch (error) {
    if (
      !(error instanceof TracehoundError) ||
      (error.code !== 'integrity' && error.code !== 'unknown_key')
    )
      throw error
    const place = error instanceof IntegrityError ? error.place : {}
    await report(
      flags,
      { ok: false, anchored, problems: [{ ...place, cause: error.message }] },
      `FAILED: ${placeText(place, error.message)}`,
    )
    return EXIT.integrity
  }
}
