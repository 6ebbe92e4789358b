// Knows which captures lie in the vault files that are being written, one for each severity.
//
// Retention removes whole files. A sighting therefore goes only into the file that has its bytes,
// which then stay exactly as long as it does. Serials here are the agent's.

import { SEVERITIES } from '../../chain/severity.js'

/** The vault file that last took captures of one severity. */
export interface OpenFile {
  /** The file's id. Undefined until a capture has been written. */
  file: number | undefined
  /** Every capture of the severity from this serial on lies in the file. */
  from: number
  /** One more than the highest serial written, to this file or an earlier one. */
  end: number
}

/** A new one knows of no capture, so it has every repeat bring its bytes once. */
export class OpenFiles {
  /** By rank. Empty until `begin` is called. */
  private files: OpenFile[]
  /** By rank, for captures in earlier files, the serial of the repeat that copied their bytes. */
  private readonly copies: Map<number, number>[] = SEVERITIES.map(() => new Map())

  constructor(files: OpenFile[] = []) {
    this.files = files
  }

  /** A copy of what a new instance needs to go on from here. */
  list(): OpenFile[] {
    return this.files.map((file) => ({ ...file }))
  }

  /** Call this before each batch's traces are written, with the first of their serials. */
  begin(firstSerial: number): void {
    if (this.files.length > 0) return
    this.files = SEVERITIES.map(() => ({ file: undefined, from: firstSerial, end: firstSerial }))
  }

  /** Notes that a capture was written to a file. */
  addCapture(rank: number, file: number, serial: number): void {
    const open = this.files[rank] as OpenFile
    if (open.file !== file) {
      open.file = file
      open.from = open.end
      this.copies[rank]?.clear()
    }
    open.end = Math.max(open.end, serial + 1)
  }

  /** Notes that the capture which was added last has the bytes of the capture `repeated`. */
  addCopy(rank: number, repeated: number, serial: number): void {
    this.copies[rank]?.set(repeated, serial)
  }

  /** The serial of a capture in `file` that has the bytes of the capture `repeated`, if any. */
  find(rank: number, file: number | undefined, repeated: number): number | undefined {
    const open = this.files[rank] as OpenFile
    if (file === undefined || open.file !== file) return undefined
    return repeated >= open.from ? repeated : this.copies[rank]?.get(repeated)
  }
}
