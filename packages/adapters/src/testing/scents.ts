// Ready-made scents for tests.

import { generateSecureId, type Scent, type Threat } from '@tracehound/core'

/**
 * Makes a scent with no threat.
 *
 * @param fields Replace the scent's own. Default: a new id, the system's time, the address
 * 192.0.2.1 and a small payload.
 */
export function cleanScent(fields: Partial<Scent> = {}): Scent {
  return {
    id: generateSecureId(),
    timestamp: Date.now(),
    source: { ip: '192.0.2.1' },
    payload: { method: 'GET', path: '/' },
    ...fields,
  }
}

/**
 * Makes a scent with a threat. Unless a payload is given, each has a different one, so that it is
 * kept as a capture and not as a sighting of an earlier scent.
 *
 * @param fields Replace the scent's own, and `threat` can be given in part. Default: as for
 * `cleanScent`, with a threat of the category `injection` and the severity `high`.
 */
export function flaggedScent(
  fields: Partial<Omit<Scent, 'threat'>> & {
    /** Replaces fields of the threat. Default: category `injection` and severity `high`. */
    threat?: Partial<Threat>
  } = {},
): Scent {
  return cleanScent({
    payload: { method: 'POST', path: '/', body: generateSecureId() },
    ...fields,
    threat: { category: 'injection', severity: 'high', ...fields.threat },
  })
}
