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
      // One file at a time: the bound on a shared limit assumes a Redis that is not waiting for
      // the processor.
      project('services', 120_000, {
        fileParallelism: false,
        include: ['test/services/*.test.ts'],
      }),
      // These measure no time, so they can share the processor.
      project('archive', 120_000, { include: ['test/services/archive/*.test.ts'] }),
      project('package', 400_000),
    ],
  },
})
