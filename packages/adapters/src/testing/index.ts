// The entry point `tracehound/testing`: an instance for tests, and a suite for adapters.

export { adapterConformance, type ConformanceCase } from './conformance.js'
export type { StartServer } from './harness.js'
export { createTestTracehound, type TestTracehound } from './instance.js'
export { type ManualClock, manualClock } from './manual-clock.js'
export { cleanScent, flaggedScent } from './scents.js'
