// `tracehound verify FILE` checks a proof or a case file, with no store.

import { nodeSuite } from '@tracehound/core/adapter'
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
import { isFailedCheck, placeText } from '../../output/failure.js'
import { report } from '../../output/streams.js'
import { isoTime } from '../../output/words.js'
import type { VerifyFlags } from './command.js'
import { totalsText } from './lines.js'

// Any one mark of its kind identifies a file, so that damage to another mark is reported as an
// integrity failure, and not as an unknown file.
const CASE_FILE_MARK = /^<!doctype html>|id="case"/i
const PROOF_LINE = /^(extra|index) \S+$/m
const MAX_SEARCHED_CHARACTERS = 1024 * 1024

/** What a check found, for `--json` and for a person. */
interface Findings {
  json: object
  lines: string[]
}

type FileVerifier = (text: string, keys: readonly VerifierKey[]) => Findings

function verifyProof(text: string, keys: readonly VerifierKey[]): Findings {
  if (keys.length === 0) {
    throw badInput('a proof is checked against a key that you trust; give --key')
  }

  const { entry, checkpoint } = checkProof(nodeSuite, text, keys)
  const { origin } = checkpoint
  const { index, type, time } = entry
  const signatures =
    type === 'capture' ? entry.serials.map((_, row) => signatureOf(entry, row)) : []
  const totals = {
    entries: 1,
    captured: signatures.length,
    sightings: type === 'sighting' ? entry.serials.length : 0,
    gaps: 0,
  }
  return {
    json: { ...totals, origin, index, type, time, signatures },
    lines: [
      `OK: a ${type} entry of ${isoTime(time)} is entry ${index} of ${origin}.`,
      ...signatures.map((signature) => `  ${signature}`),
    ],
  }
}

function verifyCaseFile(text: string, keys: readonly VerifierKey[]): Findings {
  const content = checkCaseFile(text, keys)
  const { captures, gaps, entries, sealedBy } = content
  const totals = {
    entries,
    captured: captures.length,
    sightings: content.sightings.length,
    gaps: gaps.reduce((sum, { entry }) => sum + entry.count, 0),
  }

  const lines = [`OK: ${totalsText(totals)}. The page's code is unchanged.`]
  if (sealedBy) {
    const time = isoTime(sealedBy.time)
    lines.push(`The chain records this export, with exactly this content, at ${time}.`)
  } else {
    lines.push(
      'No chain vouches for the selection: ' +
        'what is here is genuine, and items may have been left out.',
    )
  }
  if (keys.length === 0) {
    lines.push(
      'Not anchored: the file was checked against the key that it names itself. Give --key.',
    )
  }
  return { json: { ...totals, sealed: sealedBy !== undefined }, lines }
}

function checkFor(text: string): FileVerifier | undefined {
  if (CASE_FILE_MARK.test(text)) return verifyCaseFile
  if (text.startsWith(PROOF_HEADER)) return verifyProof
  if (PROOF_LINE.test(text.slice(0, MAX_SEARCHED_CHARACTERS))) return verifyProof
  return undefined
}

/** Prints the result, and returns the exit code. */
export async function verifyFile(
  flags: VerifyFlags,
  path: string,
  keys: readonly VerifierKey[],
): Promise<number> {
  if (flags.since !== undefined || flags.archive !== undefined) {
    throw badInput('--since and --archive check a store, not a file')
  }
  const text = readTextFile(path, MAX_CASE_FILE_BYTES)
  const check = checkFor(text)
  if (check === undefined) throw badInput(`${path} is neither a proof nor a case file`)

  const anchored = keys.length > 0
  try {
    const { json, lines } = check(text, keys)
    await report(flags, { ok: true, anchored, ...json }, ...lines)
    return EXIT.fine
  } catch (error) {
    if (!isFailedCheck(error)) throw error
    const place = error instanceof IntegrityError ? error.place : {}
    const problems = [{ ...place, cause: error.message }]
    const line = `FAILED: ${placeText(place, error.message)}`
    await report(flags, { ok: false, anchored, problems }, line)
    return EXIT.integrity
  }
}
