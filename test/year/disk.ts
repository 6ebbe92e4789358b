// A file system in memory that can fill up. Each process has a view of it, and can be killed.

import { basename, dirname } from 'node:path'
import type { Disk, FileInfo } from 'tracehound'

/** What lies under this path can run out of space. Keys and backups lie elsewhere. */
export const VOLUME = '/data'
const BLOCK_BYTES = 4096
const ROOMY_BYTES = 2 ** 30
/** No system gives out this process id, so a lock that names it has a dead owner. */
const DEAD_PID = 2 ** 31 - 1

interface Node {
  ino: number
  mtimeMs: number
  /** Undefined for a file. */
  names: Set<string> | undefined
  content: Buffer
  size: number
  links: number
  isOnVolume: boolean
}

const failure = (code: string): Error => Object.assign(new Error(code), { code })
const inBlocks = (bytes: number): number => Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES

export class FileSystem implements Disk {
  /** Is told of each rename, which is how a commit ends. */
  onRename: (to: string) => void = () => {}
  private readonly nodes = new Map<string, Node>()
  private readonly openFiles = new Map<number, Node>()
  private nextNumber = 1
  private usedBytes = 0
  private capacityBytes = ROOMY_BYTES

  constructor() {
    this.nodes.set('/', this.newNode('/', new Set()))
  }

  get freeBytes(): number {
    return this.capacityBytes - this.usedBytes
  }

  /** Another program takes all of the volume but `freeBytes`. */
  fill(freeBytes: number): void {
    this.capacityBytes = this.usedBytes + freeBytes
  }

  makeRoom(): void {
    this.capacityBytes = ROOMY_BYTES
  }

  /** The result is valid until the file is next written. */
  contentOf(path: string): Buffer {
    const { content, size } = this.need(path)
    return content.subarray(0, size)
  }

  put(path: string, content: Uint8Array): void {
    this.makeDirectory(dirname(path))
    this.remove(path)
    const file = this.open(path, 'create')
    this.write(file, content, 0)
    this.close(file)
  }

  filesUnder(path: string): string[] {
    const node = this.nodes.get(path)
    if (node === undefined) return []
    if (node.names === undefined) return [path]
    return [...node.names].flatMap((name) => this.filesUnder(`${path}/${name}`))
  }

  bytesUnder(path: string): number {
    return this.filesUnder(path).reduce((total, file) => total + this.need(file).size, 0)
  }

  copy(from: string, to: string): void {
    const { names } = this.need(from)
    if (names === undefined) {
      this.put(to, this.contentOf(from))
      return
    }
    this.makeDirectory(to)
    for (const name of names) this.copy(`${from}/${name}`, `${to}/${name}`)
  }

  open(path: string, mode: 'read' | 'write' | 'create'): number {
    if (mode === 'create') this.attach(path, this.newNode(path, undefined))
    this.openFiles.set(this.nextNumber, this.need(path))
    return this.nextNumber++
  }

  read(file: number, into: Uint8Array, position: number): number {
    const { content, size } = this.opened(file)
    return position >= size ? 0 : content.copy(into, 0, position, size)
  }

  write(file: number, bytes: Uint8Array, position: number): number {
    const node = this.opened(file)
    const roomBytes = node.isOnVolume ? inBlocks(node.size) + this.freeBytes : ROOMY_BYTES
    const length = Math.min(bytes.length, roomBytes - position)
    if (length <= 0 && bytes.length > 0) throw failure('ENOSPC')

    this.resize(node, Math.max(node.size, position + length))
    node.content.set(bytes.subarray(0, length), position)
    return length
  }

  truncate(file: number, length: number): void {
    this.resize(this.opened(file), length)
  }

  // A killed process loses nothing that it has written. Power loss has a simulation of its own.
  sync(): void {}
  syncDirectory(): void {}

  close(file: number): void {
    this.openFiles.delete(file)
  }

  stat(path: string): FileInfo | undefined {
    const node = this.nodes.get(path)
    if (node === undefined) return undefined
    const { size, mtimeMs, ino, names } = node
    return { size, mtimeMs, ino, kind: names ? 'directory' : 'file' }
  }

  space(path: string): { freeBytes: number; totalBytes: number } {
    const freeBytes = path.startsWith(VOLUME) ? this.freeBytes : ROOMY_BYTES
    return { freeBytes, totalBytes: ROOMY_BYTES }
  }

  list(directory: string): string[] {
    const { names } = this.need(directory)
    if (names === undefined) throw failure('ENOTDIR')
    return [...names]
  }

  makeDirectory(path: string): void {
    if (this.nodes.has(path)) return
    this.makeDirectory(dirname(path))
    this.attach(path, this.newNode(path, new Set()))
  }

  rename(from: string, to: string): void {
    this.need(from)
    if (this.nodes.get(to)?.names?.size) throw failure('ENOTEMPTY')
    this.remove(to)
    this.linkTree(from, to)
    this.remove(from)
    this.onRename(to)
  }

  link(from: string, to: string): void {
    this.attach(to, this.need(from))
  }

  remove(path: string): void {
    const node = this.nodes.get(path)
    if (node === undefined) return
    for (const name of node.names ? [...node.names] : []) this.remove(`${path}/${name}`)
    this.nodes.delete(path)
    this.need(dirname(path)).names?.delete(basename(path))

    node.links--
    if (node.links > 0 || !node.isOnVolume) return
    this.usedBytes -= inBlocks(node.size)
    node.isOnVolume = false
  }

  private linkTree(from: string, to: string): void {
    const node = this.need(from)
    if (node.names === undefined) {
      this.attach(to, node)
      return
    }
    this.attach(to, { ...node, names: new Set(), links: 0 })
    for (const name of node.names) this.linkTree(`${from}/${name}`, `${to}/${name}`)
  }

  private newNode(path: string, names: Set<string> | undefined): Node {
    return {
      ino: this.nextNumber++,
      mtimeMs: Date.now(),
      names,
      content: Buffer.alloc(0),
      size: 0,
      links: 0,
      isOnVolume: path.startsWith(VOLUME),
    }
  }

  private attach(path: string, node: Node): void {
    if (this.nodes.has(path)) throw failure('EEXIST')
    this.need(dirname(path)).names?.add(basename(path))
    this.nodes.set(path, node)
    node.links++
  }

  /** The buffer doubles, so that appending takes linear time. */
  private resize(node: Node, size: number): void {
    if (size > node.content.length) {
      const larger = Buffer.allocUnsafe(Math.max(size, 2 * node.content.length))
      node.content.copy(larger, 0, 0, node.size)
      node.content = larger
    }
    if (size > node.size) node.content.fill(0, node.size, size)
    if (node.isOnVolume) this.usedBytes += inBlocks(size) - inBlocks(node.size)
    node.size = size
    node.mtimeMs = Date.now()
  }

  private need(path: string): Node {
    const node = this.nodes.get(path)
    if (node === undefined) throw failure('ENOENT')
    return node
  }

  private opened(file: number): Node {
    const node = this.openFiles.get(file)
    if (node === undefined) throw failure('EBADF')
    return node
  }
}

const READS = ['read', 'close', 'stat', 'space', 'list', 'sync', 'syncDirectory'] as const
const CHANGES = ['open', 'write', 'truncate', 'makeDirectory', 'rename', 'link', 'remove'] as const

/** One process's way to the file system. Once the process is dead, none of its calls arrives. */
export class ProcessDisk {
  isAlive = true
  /** The process dies in place of the change after this many more. */
  changesLeft = Number.POSITIVE_INFINITY
  readonly disk: Disk
  private readonly files: FileSystem
  /** The inode of each lock file that this process made, by path. */
  private readonly locks = new Map<string, number | undefined>()

  constructor(files: FileSystem) {
    this.files = files
    const calls = [
      ...READS.map((name) => [name, (...args: unknown[]) => this.call(name, args)]),
      ...CHANGES.map((name) => [name, (...args: unknown[]) => this.change(name, args)]),
    ]
    this.disk = Object.fromEntries(calls)
  }

  /** All workers share one real process, so the locks of a dead one are given another's id. */
  kill(): void {
    this.isAlive = false
    for (const [path, ino] of this.locks) {
      if (this.files.stat(path)?.ino !== ino) continue
      const owner = this.files.contentOf(path).toString()
      const file = this.files.open(path, 'write')
      this.files.write(file, Buffer.from(owner.replace(/"pid":\d+/, `"pid":${DEAD_PID}`)), 0)
      this.files.close(file)
    }
    this.locks.clear()
  }

  private change(name: (typeof CHANGES)[number], args: unknown[]): unknown {
    if (this.changesLeft-- === 0) this.kill()
    const result = this.call(name, args)

    const [path, mode] = args as string[]
    if (mode === 'create' && path.includes('/locks/')) {
      this.locks.set(path, this.files.stat(path)?.ino)
    }
    return result
  }

  private call(name: keyof FileSystem, args: unknown[]): unknown {
    if (!this.isAlive) throw failure('EIO')
    return this.files[name](...args)
  }
}
