// `unit` and `life` need only Node. The others need the system packages that .ci/run installs.

import { defineConfig } from 'vitest/config'

const project = (name, testTimeout, more) => ({
  extends: true,
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    testTimeout,
    hookTimeout: testTimeout,
    ...more,
  },
})

/**
 * These service tests run one file at a time. Their bounds, such as that on a shared limit, assume
 * that no process is waiting for the processor.
 */
const PACED = ['redis', 'store-cap', 'full-disk'].map((name) => `test/services/${name}.test.ts`)

export default defineConfig({
  define: { TRACEHOUND_VERSION: '"source"' },
  test: {
    maxWorkers: 2,
    // The tests under test/ run the built package as Node loads it.
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      project('unit', 90_000, {
        include: ['test/unit/**/*.test.ts', 'packages/*/src/**/*.test.ts'],
      }),
      project('life', 90_000),
      project('conformance', 120_000),
      project('services', 120_000, { exclude: PACED }),
      project('paced', 120_000, { include: PACED, fileParallelism: false }),
      project('package', 400_000),
    ],
  },
})
