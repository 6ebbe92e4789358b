// Lets a reader go on past a log that its user may not open, as it does past a damaged one.

import { IntegrityError, systemCode } from '../../errors.js'
import { isDenied, messageWithCure } from '../../store/files/inaccessible.js'
import type { StoreDirectory } from '../../store/files/layout.js'

/**
 * Runs `read`, and turns a refusal to open a file into an IntegrityError. Nothing vouches for such
 * a log, and whatever was not found elsewhere may be in it. ELOOP is root's refusal of a link.
 */
export function failingIfUnopened<T>(store: StoreDirectory, log: string, read: () => T): T {
  try {
    return read()
  } catch (error) {
    if (!isDenied(error) && systemCode(error) !== 'ELOOP') throw error
    const cause = messageWithCure(store.dir, error)
    throw new IntegrityError(`it cannot be opened, and was not checked (${cause})`, { log })
  }
}
