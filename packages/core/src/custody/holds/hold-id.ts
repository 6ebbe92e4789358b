// Gives holds their ids. An id goes into the chain, where nothing can be erased, so it has neither
// the name of a case nor the address that was held.

import { toHex, utf8 } from '../../chain/bytes.js'
import { FORMAT_1_HOLD, UNSIGNED_HOLD } from '../../chain/holds.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { TracehoundError } from '../../errors.js'
import { randomId } from '../../store/files/layout.js'
import type { Selector } from '../reading.js'

const MAX_CASE_CHARACTERS = 200
const CASE_PREFIX = 'case-'
const CASE_HASH_BYTES = 8
/** What `FORMAT_1_HOLD`, which is empty, is called where people see it or type it. */
const FORMAT_1_LABEL = 'earlier'

/** The name as it is recorded and compared. Throws if it cannot be one. */
export function caseNameOf(typed: string): string {
  const name = typed.trim().normalize('NFC')
  if (name === '' || name.length > MAX_CASE_CHARACTERS) {
    throw new TracehoundError(
      'invalid_input',
      `a case's name has 1 to ${MAX_CASE_CHARACTERS} characters`,
    )
  }
  return name
}

/** The id of the hold for the case that has this name. */
export function caseHoldId(name: string): string {
  const hash = nodeSuite.sha256(utf8(`tracehound case v1\n${name}`))
  return CASE_PREFIX + toHex(hash.subarray(0, CASE_HASH_BYTES))
}

/** Whether only its case's name, or the id itself, releases the hold. */
export function isCaseHold(id: string): boolean {
  return id.startsWith(CASE_PREFIX)
}

/** How the id of a hold with no case begins: with the flag that placed it. */
export function flagPrefixOf(selector: Selector): string {
  if ('anyOf' in selector) return flagPrefixOf(selector.anyOf[0] as Selector)
  if ('traceId' in selector) return 'trace-'
  return 'ip' in selector ? 'ip-' : 'before-'
}

/** The same, followed by the time or the age of a hold by time. */
export function idPrefixOf(selector: Selector): string {
  const prefix = flagPrefixOf(selector)
  if (!('before' in selector)) return prefix
  const { before, ageMs } = selector
  return ageMs === undefined ? `${prefix}${before}-` : `${prefix}age-${ageMs}-`
}

/** A new id for a hold with no case. */
export function newHoldId(selector: Selector): string {
  return idPrefixOf(selector) + randomId()
}

/** The id as `hold list` shows it, and as `--case` takes it. */
export function holdLabel(id: string): string {
  return id === FORMAT_1_HOLD ? FORMAT_1_LABEL : id
}

/** Whether `--case` with this name means the hold that has this label. */
export function isHoldNamed(label: string, name: string): boolean {
  return label === name || label === caseHoldId(name)
}

/** Whether the text is the fixed label of a hold that has no case. */
export function isHoldLabel(text: string): boolean {
  return text === FORMAT_1_LABEL || text === UNSIGNED_HOLD
}
