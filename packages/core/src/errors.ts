// The typed errors that Tracehound throws or returns, and safe ways to describe other errors.

/**
 * What kind of failure a `TracehoundError` reports. Match on this, not on the message.
 *
 * - `invalid_option`: an option or argument has a wrong value. The message names it.
 * - `invalid_scent`: a scent lacks a field, or its payload cannot be encoded.
 * - `invalid_input`: a key, a file, a filter or another input is not understood.
 * - `internal`: something unexpected was thrown, such as by a getter in a scent.
 * - `shut_down`: a flagged scent arrived after `shutdown`.
 * - `store_failed`: evidence could not be written to the disk.
 * - `integrity`: stored or signed bytes failed a check. The error is an `IntegrityError`.
 * - `unknown_key`: a checkpoint is not signed by a key that you trust.
 * - `not_found`: the store, or the thing asked for, is not there.
 */
export type ErrorCode =
  | 'invalid_option'
  | 'invalid_scent'
  | 'invalid_input'
  | 'internal'
  | 'shut_down'
  | 'store_failed'
  | 'integrity'
  | 'unknown_key'
  | 'not_found'

/**
 * An error that Tracehound throws or returns. Its message never contains evidence bytes, so it is
 * safe to log.
 */
export class TracehoundError extends Error {
  /** The name of the error's class. */
  override readonly name: string = 'TracehoundError'
  /** The kind of failure, for a program to match on. */
  readonly code: ErrorCode

  /** Makes an error of the kind `code`. */
  constructor(
    code: ErrorCode,
    message: string,
    options?: {
      /** The error that led to this one. Without it, the error has no `cause`. */
      cause?: unknown
    },
  ) {
    super(message, options)
    this.code = code
  }
}

/** Where in a store a check failed. Each field is absent if it is not known. */
export interface Place {
  /** The id of the log. */
  log?: string
  /** The file that failed the check. */
  file?: string
  /** The index of the entry in the log's chain, counted from 0. */
  entry?: number
}

/** Reports that stored or signed bytes are not what they claim to be. Its code is `integrity`. */
export class IntegrityError extends TracehoundError {
  /** The name of the error's class. */
  override readonly name: string = 'IntegrityError'
  /** Where the check failed, as far as that is known. */
  readonly place: Place

  /** Makes an error for a check that failed at `place`. */
  constructor(message: string, place: Place = {}) {
    super('integrity', message)
    this.place = place
  }
}

/** Runs a check. If it throws an IntegrityError, `place` fills in what that error does not say. */
export function atPlace<T>(place: Place, check: () => T): T {
  try {
    return check()
  } catch (error) {
    if (error instanceof IntegrityError) {
      throw new IntegrityError(error.message, { ...place, ...error.place })
    }
    throw error
  }
}

/** The system code of an error, such as ENOENT. */
export function systemCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code
  return typeof code === 'string' ? code : undefined
}

/** The message of anything that was thrown. For an error that may quote a request, use `kindOf`. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** One short word. A code or name of any other form might carry text from a request. */
const SAFE_KIND = /^\w{1,40}$/

/** Names an error from other people's code without its message, which may quote a request. */
export function kindOf(error: unknown): string {
  const kind = error instanceof Error ? (systemCode(error) ?? error.name) : typeof error
  return SAFE_KIND.test(kind) ? kind : 'Error'
}

/** Returns undefined in place of an IntegrityError. */
export function unlessDamaged<T>(attempt: () => T): T | undefined {
  try {
    return attempt()
  } catch (error) {
    if (error instanceof IntegrityError) return undefined
    throw error
  }
}
