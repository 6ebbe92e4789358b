// Loads the optional packages that some rules need.

import { createRequire } from 'node:module'
import { join } from 'node:path'
import { TracehoundError } from '@tracehound/core/adapter'

/**
 * Loads a package when a rule of this `kind` is made, so that only the users of that rule have to
 * install it. If it is missing, the error says how to install it.
 */
export function loadPeer<T>(kind: string, packageName: string): T {
  try {
    // A bundler that writes CommonJS leaves import.meta empty.
    const resolveFrom = import.meta.url ?? join(process.cwd(), 'index.js')
    return createRequire(resolveFrom)(packageName)
  } catch (cause) {
    const message = `the ${kind} rule needs the package ${packageName}: npm install ${packageName}`
    throw new TracehoundError('invalid_option', message, { cause })
  }
}
