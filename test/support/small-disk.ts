// A real file system of a few megabytes, to fill. Mounting one needs root, or sudo.

import { execFileSync } from 'node:child_process'
import { readdirSync, rmSync, statfsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { scratch, script } from './index.ts'

function asRoot(...command) {
  const [program, ...args] = process.getuid() === 0 ? command : ['sudo', '-n', ...command]
  execFileSync(program, args)
}

/** An ext4 disk, of which a twentieth is for root alone. Only root can use this. */
export function ext4Disk(sizeBytes) {
  const image = join(scratch(), 'image')
  const mount = scratch()
  writeFileSync(image, Buffer.alloc(sizeBytes))
  asRoot('mkfs.ext4', '-q', '-b', '4096', image)
  asRoot('mount', '-o', 'loop', image, mount)
  onTestFinished(() => asRoot('umount', '--lazy', mount))

  const filler = join(mount, 'filler')
  return {
    mount,
    /** Takes root's blocks too. */
    fill() {
      expect(() => writeFileSync(filler, Buffer.alloc(sizeBytes))).toThrow('ENOSPC')
      asRoot('sync', '-f', mount)
    },
    empty() {
      rmSync(filler)
      asRoot('sync', '-f', mount)
    },
  }
}

export function smallDisk(sizeBytes) {
  const mount = scratch()
  asRoot('mount', '-t', 'tmpfs', '-o', `size=${sizeBytes}`, 'tmpfs', mount)
  onTestFinished(() => asRoot('umount', '--lazy', mount))

  function freeBytes() {
    const { bavail, bsize } = statfsSync(mount)
    return bavail * bsize
  }
  return {
    dir: join(mount, 'store'),
    freeBytes,
    /** Takes every free byte, as another program on the host might. */
    fill() {
      const path = join(mount, `filler-${readdirSync(mount).length}`)
      expect(() => writeFileSync(path, Buffer.alloc(freeBytes() + sizeBytes))).toThrow('ENOSPC')
    },
    resize: (bytes) => asRoot('mount', '-o', `remount,size=${bytes}`, mount),
  }
}

/** Runs a process that sends 500 scents. On a full disk, some wait in memory and the rest are shed. */
export const sendAndEnd = (dir, ending) =>
  script(
    `import { createTracehound } from 'tracehound'
    import { flaggedScent } from 'tracehound/testing'
    const th = createTracehound({ rateLimit: false, houndPool: false, store: { maxBacklogBytes: 65_536 } })
    for (let sent = 0; sent < 500; sent++) th.agent.intercept(flaggedScent())
    await th.flush().catch(() => {})
    ${ending}`,
    { env: { TRACEHOUND_DIR: dir } },
  ).done
