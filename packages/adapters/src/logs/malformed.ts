// The error for a log, or a record in one, that cannot be used.

import { TracehoundError } from '@tracehound/core/adapter'

/** The operator is shown `message` as the reason why the input was rejected. */
export function malformed(message: string): TracehoundError {
  return new TracehoundError('invalid_input', message)
}
