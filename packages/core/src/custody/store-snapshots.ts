// Reads the snapshots that instances keep in a store, and checks them against the store's keys.

import { setTimeout as sleep } from 'node:timers/promises'
import { checkCheckpoint, parseCheckpoint } from '../chain/checkpoint.js'
import { nodeSuite } from '../chain/node-suite.js'
import type { VerifierKey } from '../chain/verifier-key.js'
import { IntegrityError, systemCode, TracehoundError } from '../errors.js'
import { nodeDisk } from '../store/files/disk.js'
import { listIfThere, readFile } from '../store/files/files.js'
import { findSigner, type KeySource } from '../store/files/key-file.js'
import { ownLogs, type StoreDirectory, sidePath } from '../store/files/layout.js'
import { readCheckpointText } from '../store/read/committed-state.js'
import { MAX_SNAPSHOT_BYTES, type Snapshot } from '../telemetry/snapshot.js'
import {
  ABANDONED_MS,
  checkStoreSnapshot,
  type SignedSnapshot,
  SNAPSHOT_FILE_NAME,
} from '../telemetry/snapshot-store-format.js'

/** A file is overwritten in place, so a read can meet half of a write. It is then tried again. */
const READ_ATTEMPTS = 3
const READ_PAUSE_MS = 10
/** Long enough for a running instance to have signed a snapshot with the key that it rotated to. */
const ROTATION_PAUSE_MS = 1500

/** How a store's snapshots are read. */
export interface SnapshotQuery {
  /** Where the signing key is, if the caller has it. Without it, the logs name the keys. */
  keySource: KeySource
  /** The age up to which the caller would show a snapshot. */
  maxAgeMs: number
}

/** The keys from the first to the one that signed the log's checkpoint, if `key` is among them. */
function lineageWith(store: StoreDirectory, log: string, key: VerifierKey): string[] {
  try {
    const checkpoint = parseCheckpoint(readCheckpointText(store, log) ?? '')
    return checkCheckpoint(nodeSuite, checkpoint, [key]).map(({ text }) => text)
  } catch (error) {
    // The log has another key, is damaged or is another user's. It vouches for nothing.
    if (error instanceof TracehoundError || systemCode(error) === 'EACCES') return []
    throw error
  }
}

/** Whether the store still signs with the key. Throws an IntegrityError if it never has. */
function isKeyInUse(store: StoreDirectory, key: VerifierKey, keySource: KeySource): boolean {
  let isRetired = false
  for (const log of ownLogs(store)) {
    const lineage = lineageWith(store, log, key)
    if (lineage.at(-1) === key.text) return true
    isRetired ||= lineage.length > 0
  }
  if (isRetired) return false

  // An instance that has not been able to open a log is known only by the signing key.
  const lineage = findSigner(store, keySource)?.lineage ?? []
  if (lineage.includes(key.text)) return lineage.at(-1) === key.text
  throw new IntegrityError("the snapshot is signed with a key that is not the store's")
}

/** Undefined if the file has gone. */
async function readSigned(path: string): Promise<SignedSnapshot | undefined> {
  for (let attempt = 1; ; attempt++) {
    const file = readFile(nodeDisk, path, MAX_SNAPSHOT_BYTES)
    try {
      return file === undefined ? undefined : checkStoreSnapshot(file)
    } catch (error) {
      if (attempt === READ_ATTEMPTS) throw error
    }
    await sleep(READ_PAUSE_MS)
  }
}

/** The snapshots in one store. Reading them changes nothing. */
export class StoreSnapshots {
  private readonly store: StoreDirectory
  private readonly query: SnapshotQuery
  private rotationPause: Promise<void> | undefined

  constructor(dir: string, query: SnapshotQuery) {
    this.store = { disk: nodeDisk, dir }
    this.query = query
  }

  /** The names of the files, one for each instance that is running or was killed. */
  names(): string[] {
    const names = listIfThere(nodeDisk, sidePath(this.store, 'snapshots'))
    return names.filter((name) => SNAPSHOT_FILE_NAME.test(name))
  }

  /**
   * Returns undefined if no running instance stands behind the file. Throws an IntegrityError if it
   * was changed, or if its key is not the store's.
   */
  async read(name: string): Promise<Snapshot | undefined> {
    const first = await this.readOnce(name)
    if (first !== 'retired') return first

    this.rotationPause ??= sleep(ROTATION_PAUSE_MS)
    await this.rotationPause
    // A key may have been rotated because it was stolen, so what it signs is never shown.
    const second = await this.readOnce(name)
    return second === 'retired' ? undefined : second
  }

  private async readOnce(name: string): Promise<Snapshot | 'retired' | undefined> {
    const { store, query } = this
    const path = sidePath(store, 'snapshots', name)

    // A file that is too old to show is not checked, because a power loss can leave it torn.
    const ageMs = Date.now() - (store.disk.stat(path)?.mtimeMs ?? 0)
    if (ageMs > Math.max(ABANDONED_MS, query.maxAgeMs)) return undefined

    const signed = await readSigned(path)
    if (signed === undefined) return undefined

    const isInUse = isKeyInUse(store, signed.key, query.keySource)
    if (signed.hasEnded) return undefined
    return isInUse ? signed.snapshot : 'retired'
  }
}
