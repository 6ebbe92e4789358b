// Writes the files of a log that is being rebuilt in a temporary directory.

import { join } from 'node:path'
import { intersectRuns, subtractRuns } from '../../chain/runs.js'
import { vaultPath } from '../../chain/state.js'
import type { LogState } from '../../chain/state-shape.js'
import type { Disk } from '../../store/files/disk.js'
import { createFile, withFile, writeAll, zeroRanges } from '../../store/files/files.js'
import type { PulledMark } from '../../store/files/pulled-mark.js'
import type { LogAudit } from './log-audit.js'

/** Nothing is durable before `finish`. */
export class RebuiltFiles {
  private readonly disk: Disk
  private readonly path: string
  private readonly sizes = new Map<string, number>()

  constructor(disk: Disk, path: string) {
    this.disk = disk
    this.path = path
    for (const folder of ['chain', 'vault']) disk.makeDirectory(join(path, folder))
  }

  /** Without a position, the bytes are appended. */
  write(name: string, bytes: Uint8Array, position: number = this.sizes.get(name) ?? 0): void {
    const mode = this.sizes.has(name) ? 'write' : 'create'
    withFile(this.disk, join(this.path, name), mode, (file) =>
      writeAll(this.disk, file, bytes, position),
    )
    this.sizes.set(name, position + bytes.length)
  }

  /** An archive keeps no block that has expired there, and a listed file must have its length. */
  padListedFiles({ vault }: LogState): void {
    for (const { id, bytes } of vault) {
      const name = vaultPath(id)
      if ((this.sizes.get(name) ?? 0) < bytes) this.write(name, new Uint8Array(1), bytes - 1)
    }
  }

  /**
   * What a host erased or cleared on request stays so, even if the archive has not been told,
   * unless the archive holds it. Returns the bytes that stay although an entry removed them.
   */
  applyRemovals({ removals, present, held }: LogAudit): PulledMark['restored'] {
    const restored: PulledMark['restored'] = []
    for (const { file, ranges: hidden } of removals.hidden.list()) {
      const name = vaultPath(file)
      const unwanted = subtractRuns(removals.requested.of(file), held.of(file))
      const staying = subtractRuns(present.of(file), unwanted)
      if (staying.length === 0 && removals.dropped.has(file)) {
        this.sizes.delete(name)
        this.disk.remove(join(this.path, name))
        continue
      }
      zeroRanges(this.disk, join(this.path, name), unwanted)
      restored.push({ file, ranges: intersectRuns(hidden, staying) })
    }
    return restored.filter(({ ranges }) => ranges.length > 0)
  }

  /** Makes everything durable. */
  finish(checkpoint: string): void {
    const { disk, path } = this
    for (const name of this.sizes.keys()) {
      withFile(disk, join(path, name), 'write', (file) => disk.sync(file))
    }
    createFile(disk, join(path, 'checkpoint'), Buffer.from(checkpoint))
    for (const folder of ['chain', 'vault', '']) disk.syncDirectory(join(path, folder))
  }
}
