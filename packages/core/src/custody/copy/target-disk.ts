// The disk through which a backup is written. It refuses to take the host's last free space.

import { TracehoundError } from '../../errors.js'
import type { Disk } from '../../store/files/disk.js'
import { defaultMinFreeBytes } from '../../store/files/free-space.js'

/** Most file systems give out space in blocks of this size, to directories too. */
const BLOCK_BYTES = 4096

/** `measured` is a directory that exists, on the file system that is written to. */
export function targetDisk(disk: Disk, measured: string): Disk {
  /** It measures each time, since the application or another program may be writing there too. */
  function needRoom(bytes: number): void {
    const space = disk.space?.(measured)
    if (space === undefined) return

    const minFreeBytes = defaultMinFreeBytes(space.totalBytes)
    const takenBytes = Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES
    if (space.freeBytes - takenBytes >= minFreeBytes) return
    throw new TracehoundError(
      'store_failed',
      `its disk is too full (ENOSPC): a backup must leave ${minFreeBytes} bytes to the host; ` +
        'free some space there, or back up to another disk',
    )
  }

  return {
    write(file, bytes, position) {
      needRoom(bytes.length)
      return disk.write(file, bytes, position)
    },
    makeDirectory(path) {
      if (disk.stat(path) === undefined) needRoom(BLOCK_BYTES)
      disk.makeDirectory(path)
    },
    open: (path, mode) => disk.open(path, mode),
    read: (file, into, position) => disk.read(file, into, position),
    truncate: (file, length) => disk.truncate(file, length),
    sync: (file) => disk.sync(file),
    close: (file) => disk.close(file),
    stat: (path) => disk.stat(path),
    list: (directory) => disk.list(directory),
    syncDirectory: (path) => disk.syncDirectory(path),
    rename: (from, to) => disk.rename(from, to),
    link: (from, to) => disk.link(from, to),
    remove: (path) => disk.remove(path),
  }
}
