// What a shipper keeps about a log that the archive has refused, as it does after a restore.

import type { Signer } from '../../chain/signer.js'
import { hasMark, readArchiveId, removeMark, setMark } from '../../store/files/copy-marks.js'
import { findSigner, type KeySource } from '../../store/files/key-file.js'
import { randomId, type StoreDirectory } from '../../store/files/layout.js'
import { isCopied } from '../../store/log/copied-logs.js'
import type { CommittedLog } from '../reading.js'

/** Made by `Store.divergence`. It reads the disk at each question. */
export class Divergence {
  private readonly store: StoreDirectory
  private readonly log: string

  constructor(store: StoreDirectory, log: string) {
    this.store = store
    this.log = log
  }

  /** Whether the log came here in a copy of the store, and has taken no evidence here. */
  get isCopied(): boolean {
    return isCopied(this.store, this.log)
  }

  /** Whether the archive has a history of the log that this one does not extend. */
  get isDiverged(): boolean {
    return hasMark(this.store, 'diverged', this.log)
  }

  /** Whether the archive refused the log's key, and an operator has yet to say why. */
  get isDisputed(): boolean {
    return hasMark(this.store, 'disputed', this.log)
  }

  /** The id under which a diverged log is shipped. Undefined until it needs one. */
  get archiveId(): string | undefined {
    return readArchiveId(this.store, this.log)
  }

  /** Makes the log's writer go on in a new log. It also gives up any `archiveId`. */
  markDiverged(): void {
    setMark(this.store, 'diverged', this.log)
    this.endDispute()
  }

  markDisputed(): void {
    if (!this.isDisputed) setMark(this.store, 'disputed', this.log)
  }

  endDispute(): void {
    removeMark(this.store, 'disputed', this.log)
  }

  /** Gives a diverged log a new `archiveId`, and returns it. */
  assignArchiveId(): string {
    const id = randomId()
    setMark(this.store, 'diverged', this.log, id)
    return id
  }

  /** The key that signs the log, or undefined if `source` gives none or another. */
  signerOf({ state }: CommittedLog, source: KeySource): Signer | undefined {
    const signer = findSigner(this.store, source)
    return signer?.key.text === state.key ? signer : undefined
  }
}
