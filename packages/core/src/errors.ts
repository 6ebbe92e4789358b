// The typed errors that Tracehound throws or returns.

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

/** Messages never hold evidence bytes, so they are safe to log. */
export class TracehoundError extends Error {
  override readonly name: string = 'TracehoundError'
  readonly code: ErrorCode

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options)
    this.code = code
  }
}

/** Where a check failed. */
export interface Place {
  log?: string
  file?: string
  entry?: number
}

/** Stored or signed bytes are not what they claim to be. */
export class IntegrityError extends TracehoundError {
  override readonly name: string = 'IntegrityError'
  readonly place: Place

  constructor(message: string, place: Place = {}) {
    super('integrity', message)
    this.place = place
  }
}

/** Runs a check, and adds what the caller knows of the place to its failure. */
export function atPlace<T>(place: Place, check: () => T): T {
  try {
    return check()
  } catch (error) {
    if (error instanceof IntegrityError)
      throw new IntegrityError(error.message, { ...place, ...error.place })
    throw error
  }
}

/** The system code of an error, such as ENOENT. */
export function systemCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code
  return typeof code === 'string' ? code : undefined
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** Names an error from other people's code without its message, which may quote a request. */
export function kindOf(error: unknown): string {
  const kind = error instanceof Error ? (systemCode(error) ?? error.name) : typeof error
  return /^\w{1,40}$/.test(kind) ? kind : 'Error'
}
