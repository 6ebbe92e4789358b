// Appends entries and records to one log, and commits them. After any error the writer is spent:
// opening the log again cuts it back to its checkpoint.

import { dirname } from 'node:path'
import {
  type Block,
  type Entry,
  type EntryBody,
  FORMAT_VERSION,
  MAX_ENTRY_BYTES,
} from '../../chain/entry.js'
import { entryFrame } from '../../chain/frames.js'
import { type Frontier, leafHash } from '../../chain/merkle.js'
import { packBorrowed } from '../../chain/messagepack.js'
import { digestText, nodeSuite } from '../../chain/node-suite.js'
import type { Severity } from '../../chain/severity.js'
import type { Signer } from '../../chain/signer.js'
import { applyEntry, fileName, vaultPath } from '../../chain/state.js'
import type { ChainFile, LogState, VaultFile } from '../../chain/state-shape.js'
import { TracehoundError } from '../../errors.js'
import { applyCipher, type DataKeyPool, newIv } from '../files/encryption.js'
import { replaceFile, writeAll, zeroRanges } from '../files/files.js'
import { type StoreDirectory, sidePath } from '../files/layout.js'
import type { Lock } from '../files/lock.js'

const MAX_CHAIN_SEGMENT_BYTES = 4 * 1024 * 1024
const MAX_VAULT_SEGMENT_BYTES = 16 * 1024 * 1024
/** Retention removes whole files, so a file is a small share of its cap and of its age limit. */
const SEGMENTS_PER_CAP = 16
const SEGMENTS_PER_AGE = 8

export const chainSegmentBytes = ({ settings }: LogState): number =>
  Math.min(MAX_CHAIN_SEGMENT_BYTES, settings.chainMaxBytes / SEGMENTS_PER_CAP)
export const vaultSegmentBytes = ({ settings }: LogState): number =>
  Math.min(MAX_VAULT_SEGMENT_BYTES, settings.vaultMaxBytes / SEGMENTS_PER_CAP)

const isOld = (firstTime: number, time: number, maxAgeMs: number): boolean =>
  maxAgeMs > 0 && time - firstTime >= maxAgeMs / SEGMENTS_PER_AGE

/** Records end to end in `bytes`, with their SHA-256 end to end in `hashes`. */
export interface Records {
  bytes: Uint8Array
  sizes: number[]
  hashes: Uint8Array
}

function hashesOf(bytes: Uint8Array, sizes: readonly number[]): Buffer {
  let digests = ''
  let at = 0
  for (const size of sizes) {
    digests += digestText(bytes.subarray(at, at + size))
    at += size
  }
  return Buffer.from(digests, 'latin1')
}

export function recordsOf(parts: readonly Uint8Array[]): Records {
  const bytes = Buffer.concat(parts)
  const sizes = parts.map((part) => part.length)
  return { bytes, sizes, hashes: hashesOf(bytes, sizes) }
}

export interface WriterStart {
  store: StoreDirectory
  lock: Lock
  /** The log's directory. */
  path: string
  signer: Signer
  state: LogState
  tree: Frontier
  prev: Uint8Array
  checkpoint: string
}

export class LogWriter {
  readonly store: StoreDirectory
  readonly lock: Lock
  readonly path: string
  readonly state: LogState
  signer: Signer
  checkpoint: string
  /** The time given to new entries. */
  time = 0
  /** Set when the vault is to be encrypted. */
  keys: DataKeyPool | undefined
  private readonly tree: Frontier
  private prev: Uint8Array
  private committedSize: number
  /** Files written since the last commit, and the directories of those that are new. */
  private readonly dirty = new Map<string, number>()
  private readonly dirtyDirectories = new Set<string>()
  private readonly activeKeys = new Map<Severity, { file: number; entry: number; plain: Buffer }>()

  constructor(start: WriterStart) {
    this.store = start.store
    this.lock = start.lock
    this.path = start.path
    this.signer = start.signer
    this.state = start.state
    this.tree = start.tree
    this.prev = start.prev
    this.checkpoint = start.checkpoint
    this.committedSize = start.tree.size
  }

  get size(): number {
    return this.tree.size
  }

  /** Returns the entry's index. */
  append(body: EntryBody): number {
    const file = this.state.chain.at(-1)
    if (file === undefined || this.isFull(file))
      this.write({ type: 'segment', state: this.state, frontier: this.tree.hashes })
    return this.write(body)
  }

  /** Writes records to the vault. The caller appends the entry that commits to them. */
  writeRecords(
    severity: Severity,
    { bytes, sizes, hashes }: Records,
  ): { file: number; block: Block } {
    const file = this.vaultFileFor(severity)
    const block: Block = { offset: file.bytes, sizes, hashes }
    const key = this.keys && this.activeKeys.get(severity)
    let stored = bytes
    if (key) {
      const iv = newIv()
      stored = applyCipher(key.plain, iv, 0, bytes)
      block.sealed = { key: key.entry, iv, hashes: hashesOf(stored, sizes) }
    }
    this.writeAt(vaultPath(file.id), stored, file.bytes)
    return { file: file.id, block }
  }

  /** Adds a whole file to the next commit. */
  addFile(file: string, bytes: Uint8Array): void {
    this.writeAt(file, bytes, 0)
  }

  /** Signs everything appended, then carries out the removals that it records. */
  commit(): void {
    this.seal()
    const { unlink, zero } = this.state.pending
    if (unlink.length === 0 && zero.length === 0) return
    const { disk } = this.store
    for (const { file, ranges } of zero) zeroRanges(disk, `${this.path}/${vaultPath(file)}`, ranges)
    for (const file of unlink) disk.remove(`${this.path}/${file}`)
    for (const folder of new Set(unlink.map((file) => dirname(file))))
      disk.syncDirectory(`${this.path}/${folder}`)
    this.append({ type: 'swept' })
    this.seal()
  }

  /** Closes the files of a spent writer. */
  abandon(): void {
    for (const file of this.dirty.values()) {
      try {
        this.store.disk.close(file)
      } catch {
        // The failure that spent the writer is the one to report.
      }
    }
    this.dirty.clear()
  }

  private seal(): void {
    if (this.size === this.committedSize) return
    const { disk } = this.store
    for (const [name, file] of this.dirty) {
      disk.sync(file)
      this.dirty.delete(name)
      disk.close(file)
    }
    for (const directory of this.dirtyDirectories) disk.syncDirectory(directory)
    this.dirtyDirectories.clear()
    const checkpoint = this.signer.signCheckpoint(this.lock.log, {
      size: this.size,
      root: this.tree.root(),
    })
    this.lock.assertCurrent()
    replaceFile(
      disk,
      `${this.path}/checkpoint`,
      sidePath(this.store, 'tmp', `${this.lock.log}.checkpoint`),
      Buffer.from(checkpoint),
    )
    this.checkpoint = checkpoint
    this.committedSize = this.size
  }

  private isFull(file: ChainFile): boolean {
    if (file.bytes < 3 * file.headBytes) return false
    return (
      file.bytes >= chainSegmentBytes(this.state) ||
      isOld(file.firstTime, this.time, this.state.settings.chainMaxAgeMs)
    )
  }

  private write(body: EntryBody): number {
    const entry = Object.assign(
      { v: FORMAT_VERSION, index: this.size, time: this.time, type: body.type, prev: this.prev },
      body,
    ) as Entry
    const bytes = packBorrowed(entry)
    if (bytes.length > MAX_ENTRY_BYTES)
      throw new TracehoundError(
        'store_failed',
        `a ${body.type} entry would be larger than ${MAX_ENTRY_BYTES} bytes`,
      )
    const frame = entryFrame(bytes)
    this.prev = leafHash(nodeSuite, bytes)
    this.tree.push(this.prev)
    applyEntry(this.state, entry, frame.length)
    const file = this.state.chain.at(-1) as ChainFile
    this.writeAt(`chain/${fileName(file.start)}`, frame, file.bytes - frame.length)
    return entry.index
  }

  private writeAt(name: string, bytes: Uint8Array, position: number): void {
    let file = this.dirty.get(name)
    if (file === undefined) {
      this.lock.assertCurrent()
      const path = `${this.path}/${name}`
      file = this.store.disk.open(path, position === 0 ? 'create' : 'write')
      this.dirty.set(name, file)
      if (position === 0) this.dirtyDirectories.add(dirname(path))
    }
    writeAll(this.store.disk, file, bytes, position)
  }

  private vaultFileFor(severity: Severity): VaultFile {
    const last = this.state.vault.findLast((file) => file.severity === severity)
    const open =
      last &&
      !last.emptied &&
      last.bytes > 0 &&
      last.bytes < vaultSegmentBytes(this.state) &&
      !isOld(last.firstTime, this.time, this.state.settings.vaultMaxAgeMs)
    const id = open ? last.id : this.state.nextFile
    if (this.keys && this.activeKeys.get(severity)?.file !== id) {
      const { plain, wrapped } = this.keys.next()
      this.activeKeys.set(severity, {
        file: id,
        plain,
        entry: this.append({ type: 'vault', file: id, severity, key: wrapped }),
      })
    } else if (!open) this.append({ type: 'vault', file: id, severity })
    return open ? last : (this.state.vault.at(-1) as VaultFile)
  }
}
