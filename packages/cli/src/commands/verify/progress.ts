// Verifies a store while showing how far that has come, because it reads every byte.

import type { Store, Verification, VerifyOptions } from '@tracehound/core/store'
import { endProgress, progress } from '../../output/streams.js'
import { bytesText } from '../../output/words.js'

/** `Store.verify`, with a progress line on stderr. */
export function verifyWithProgress(store: Store, options: VerifyOptions): Verification {
  let checkedBytes = 0
  const onProgress = (bytes: number): void => {
    checkedBytes += bytes
    progress(() => `${bytesText(checkedBytes)} of evidence checked`)
  }

  try {
    return store.verify({ ...options, onProgress })
  } finally {
    endProgress()
  }
}
