// An error that is known by its code alone, as Node's system errors are.

/**
 * A fault names an error by its code, and never quotes its message, which could hold part of a
 * request. So an error that is only meant to be reported as a fault needs a code and no message.
 */
export function codedError(code: string): Error {
  return Object.assign(new Error(), { code })
}
