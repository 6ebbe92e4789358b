// Runs the tests of a released commit, unchanged, against the code of this working tree. That is
// the check of the promise that a program written against a release keeps working. Arguments go to
// Vitest. Without any, it runs the `unit` project.

import { execFileSync, spawnSync } from 'node:child_process'
import { mkdtempSync, readdirSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** Release 0.1.0, which has store format 1. */
const RELEASE_COMMIT = '2633cdb'
const FROM_RELEASE = ['test', 'vitest.config.mjs']

/** The released tests that assert a result which has since been corrected, by their titles. */
const CORRECTED = [
  // It provokes the fault with a full quarantine beside a store, which no longer costs a capture.
  'status shows the fault shedding, which is logged once',
  // It expects a `high` repeat of a `low` capture to be listed as that capture, and so as `low`.
  'ships in process, searches the fleet, and rebuilds a store on which the other commands work',
]

const root = fileURLToPath(new URL('..', import.meta.url))
const tree = mkdtempSync(join(tmpdir(), 'tracehound-release-'))
try {
  const archive = join(tree, 'release.tar')
  execFileSync('git', ['archive', '--output', archive, RELEASE_COMMIT, ...FROM_RELEASE], {
    cwd: root,
  })
  execFileSync('tar', ['-xf', archive], { cwd: tree })
  for (const name of readdirSync(root)) {
    if (!FROM_RELEASE.includes(name)) symlinkSync(join(root, name), join(tree, name))
  }
  symlinkSync(join(root, 'test/node_modules'), join(tree, 'test/node_modules'))

  const given = process.argv.slice(2)
  const chosen = given.length > 0 ? given : ['--project', 'unit']
  const allButCorrected = ['--testNamePattern', `^(?!.*(${CORRECTED.join('|')})$)`]
  const choosesByName = given.some((argument) => /^(-t|--testNamePattern)\b/.test(argument))
  const vitest = join(root, 'node_modules/vitest/vitest.mjs')
  const { status } = spawnSync(
    process.execPath,
    [vitest, 'run', ...chosen, ...(choosesByName ? [] : allButCorrected)],
    {
      cwd: tree,
      stdio: 'inherit',
      env: { TRACEHOUND_SHARED: join(root, '../shared'), ...process.env },
    },
  )
  process.exitCode = status ?? 1
} finally {
  rmSync(tree, { recursive: true, force: true })
}
