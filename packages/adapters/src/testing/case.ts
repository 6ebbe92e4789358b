// The form in which a conformance case is written.

import type { Harness, Setup } from './harness.js'

/** One behaviour that an adapter must have. */
export interface Case {
  name: string
  /** The options that the case needs. Without it, the adapter has only the flagging signal. */
  setup?: Setup
  run(harness: Harness): Promise<void>
}
