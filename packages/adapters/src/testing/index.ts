// The entry point `tracehound/testing`.

import { ANSWER_CASES } from './answer-cases.js'
import { EVIDENCE_CASES } from './evidence-cases.js'
import { type StartServer, withHarness } from './harness.js'

export type { StartServer } from './harness.js'
export {
  cleanScent,
  createTestTracehound,
  flaggedScent,
  type ManualClock,
  manualClock,
  type TestTracehound,
} from './instance.js'

export interface ConformanceCase {
  name: string
  /** Rejects with an AssertionError if the adapter does not conform. */
  run(): Promise<void>
}

/** The cases that every adapter passes, for any test runner. */
export function adapterConformance(start: StartServer): ConformanceCase[] {
  return Object.entries({ ...EVIDENCE_CASES, ...ANSWER_CASES }).map(([name, [setup, run]]) => ({
    name,
    run: () => withHarness(start, setup, run),
  }))
}
