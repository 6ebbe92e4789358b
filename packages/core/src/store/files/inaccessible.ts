// Lets work go on past a file that cannot be opened, such as one that another user left in the
// store, and says how to mend it.

import { messageOf, systemCode } from '../../errors.js'

/** Whoever wants to know what is passed over. */
export interface InaccessibleListener {
  /** Is told of each file that is passed over, and of its log if that is passed over with it. */
  onInaccessible?(error: unknown, log?: string): void
}

/** On Windows, EPERM also means that another process has the file open for the moment. */
const DENIAL_CODES = process.platform === 'win32' ? ['EACCES'] : ['EACCES', 'EPERM']
/** These can be true of one file alone. A full disk is not, so no other log would do better. */
const FAILURE_CODES = ['EROFS', 'EIO', 'ESTALE', 'EUCLEAN', 'EISDIR', 'ENOTDIR', 'ELOOP']

/** Whether this user lacks the permission. Trying again does not help until someone gives it. */
export function isDenied(error: unknown): boolean {
  return DENIAL_CODES.includes(systemCode(error) ?? '')
}

/** Whether the file cannot be used, for want of permission or because the disk fails there. */
export function isInaccessible(error: unknown): boolean {
  return isDenied(error) || FAILURE_CODES.includes(systemCode(error) ?? '')
}

/**
 * Runs `use`. If it meets a file that cannot be used, this tells the store's `onInaccessible` and
 * returns undefined. Give `log` if that whole log is passed over as a result.
 */
export function unlessInaccessible<T>(
  store: InaccessibleListener,
  use: () => T,
  log?: string,
): T | undefined {
  try {
    return use()
  } catch (error) {
    if (!isInaccessible(error)) throw error
    store.onInaccessible?.(error, log)
    return undefined
  }
}

/** As `unlessInaccessible`, for a file that is worth waiting for if the disk only fails. */
export function unlessDenied<T>(store: InaccessibleListener, use: () => T): T | undefined {
  try {
    return use()
  } catch (error) {
    if (!isDenied(error)) throw error
    store.onInaccessible?.(error)
    return undefined
  }
}

/** The error's message, which names the path. If permission is what is lacking, the cure follows. */
export function messageWithCure(dir: string, error: unknown): string {
  const message = messageOf(error)
  const uid = process.geteuid?.()
  // Root is not denied because of who owns a file, and Windows has no user ids.
  if (!isDenied(error) || uid === undefined || uid === 0) return message

  return (
    `${message}; if the store is meant for this user, give it back with ` +
    `"sudo chown -R ${uid}:${process.getegid?.()} ${dir}", and otherwise run as its owner`
  )
}
