// Finds the archive's URL from a flag and the environment, without loading the archive's code.

import { isArchiveUrl } from '@tracehound/adapters/archive-url'
import { badInput } from '../exit.js'

/** `given` is the flag's value, which is true for `--archive` with no URL after it. */
export function archiveUrlOf(given: string | true | undefined): string {
  const url = typeof given === 'string' ? given : process.env.TRACEHOUND_ARCHIVE_URL
  if (isArchiveUrl(url)) return url
  throw badInput(
    'the archive must be a URL that begins postgres://, ' +
      'given as a flag or in TRACEHOUND_ARCHIVE_URL',
  )
}
