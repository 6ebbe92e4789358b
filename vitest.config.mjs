// `unit` needs only Node. The other projects need the system packages that .ci/run installs.

import { defineConfig } from 'vitest/config'

const project = (name, testTimeout) => ({
  extends: true,
  test: { name, include: [`test/${name}/**/*.test.ts`], testTimeout, hookTimeout: testTimeout },
})

export default defineConfig({
  define: { TRACEHOUND_VERSION: '"source"' },
  test: {
    maxWorkers: 2,
    // The tests run the built package as Node loads it.
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      project('unit', 90_000),
      project('conformance', 120_000),
      project('services', 120_000),
      project('package', 400_000),
    ],
  },
})
