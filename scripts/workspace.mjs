// Where the workspace's package names lead. An install from git builds with npm, which makes no
// links between the packages, so the build cannot leave this to Node's resolution.

import { readdirSync, readFileSync } from 'node:fs'
import { posix } from 'node:path'

const PACKAGES = new URL('../packages/', import.meta.url)

function aliasesOf(folder) {
  const manifest = JSON.parse(readFileSync(new URL(`${folder}/package.json`, PACKAGES), 'utf8'))
  return Object.entries(manifest.exports ?? {}).map(([subpath, source]) => [
    posix.join(manifest.name, subpath),
    `./${posix.join('packages', folder, source)}`,
  ])
}

/** From a name such as `@tracehound/core/format` to its source, relative to the repository. */
export const WORKSPACE_ALIASES = Object.fromEntries(readdirSync(PACKAGES).flatMap(aliasesOf))
