// The conformance suite, which holds an adapter to the behaviour of the built-in ones.

import { ANSWER_CASES } from './answer-cases.js'
import { EVIDENCE_CASES } from './evidence-cases.js'
import { type StartServer, withHarness } from './harness.js'
import { RATE_LIMIT_CASES } from './rate-limit-cases.js'

/** One test of an adapter, to be registered with any test runner. */
export interface ConformanceCase {
  /** What the adapter must do, for use as the test's title. */
  name: string
  /** Runs the test. It rejects with an AssertionError if the adapter does not conform. */
  run(): Promise<void>
}

/**
 * Returns the tests that every adapter must pass, for use when you write one of your own. Each
 * calls `start` for a new server, sends it requests over loopback, and checks the answers and the
 * evidence, which goes to a temporary store.
 */
export function adapterConformance(start: StartServer): ConformanceCase[] {
  return [...EVIDENCE_CASES, ...ANSWER_CASES, ...RATE_LIMIT_CASES].map(
    ({ name, setup = {}, run }) => ({
      name,
      run: () => withHarness(start, setup, run),
    }),
  )
}
