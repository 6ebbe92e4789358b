// A disk in memory that knows what has been synced, can fail any one operation, and can lose power.

import { basename, dirname } from 'node:path'

export const FAULTS = ['EIO', 'ENOSPC', 'short', 'outage', 'power']

const failure = (code) => Object.assign(new Error(code), { code })
let inodes = 0
const directory = () => ({ ino: ++inodes, entries: new Map(), synced: new Map() })

function apply(content, { position, bytes, length }) {
  const result = Buffer.alloc(length ?? Math.max(content.length, position + bytes.length))
  content.copy(result)
  bytes?.copy(result, position)
  return result
}

/** What a restart finds: each unsynced change is there, missing or torn. */
function survivor(node, random, seen) {
  if (seen.has(node)) return seen.get(node)
  const copy = node.entries ? directory() : { ino: node.ino, mtimeMs: 0, pending: [] }
  seen.set(node, copy)
  if (node.entries) {
    for (const name of new Set([...node.entries.keys(), ...node.synced.keys()])) {
      const child = (random(2) ? node.entries : node.synced).get(name)
      if (child) copy.entries.set(name, survivor(child, random, seen))
    }
    copy.synced = new Map(copy.entries)
    return copy
  }
  copy.synced = node.pending.reduce((content, change) => {
    const fate = random(3)
    if (fate === 0) return content
    return apply(
      content,
      fate === 1 && change.bytes
        ? { ...change, bytes: change.bytes.subarray(0, random(change.bytes.length + 1)) }
        : change,
    )
  }, node.synced)
  copy.content = copy.synced
  return copy
}

export function memoryDisk(root = directory()) {
  const files = new Map()
  const control = {
    operations: 0,
    failAt: -1,
    fault: 'EIO',
    fired: undefined,
    downFor: 0,
    powered: true,
    files,
    root,
  }
  const find = (path) =>
    path
      .split('/')
      .filter(Boolean)
      .reduce((node, name) => node?.entries?.get(name), root)
  const need = (path) => {
    const node = find(path)
    if (node === undefined) throw failure('ENOENT')
    return node
  }
  const change = (node, what) => {
    node.pending.push(what)
    node.content = apply(node.content, what)
    node.mtimeMs = Date.now()
  }
  const operations = {
    open(path, mode) {
      if (mode === 'create') {
        if (find(path)) throw failure('EEXIST')
        need(dirname(path)).entries.set(basename(path), {
          ino: ++inodes,
          content: Buffer.alloc(0),
          synced: Buffer.alloc(0),
          pending: [],
          mtimeMs: Date.now(),
        })
      }
      files.set(++inodes, need(path))
      return inodes
    },
    read: (file, into, position) => files.get(file).content.subarray(position).copy(into),
    write(file, bytes, position) {
      change(files.get(file), { position, bytes: Buffer.from(bytes) })
      return bytes.length
    },
    truncate: (file, length) => change(files.get(file), { length }),
    sync(file) {
      const node = files.get(file)
      node.synced = node.pending.splice(0).reduce(apply, node.synced)
    },
    close: (file) => files.delete(file),
    stat(path) {
      const node = find(path)
      return (
        node && {
          size: node.content?.length ?? 0,
          mtimeMs: node.mtimeMs ?? Date.now(),
          ino: node.ino,
          kind: node.entries ? 'directory' : 'file',
        }
      )
    },
    list: (path) => [...need(path).entries.keys()],
    makeDirectory: (path) =>
      path
        .split('/')
        .filter(Boolean)
        .reduce(
          (node, name) => node.entries.get(name) ?? node.entries.set(name, directory()).get(name),
          root,
        ),
    syncDirectory(path) {
      need(path).synced = new Map(need(path).entries)
    },
    rename(from, to) {
      need(dirname(to)).entries.set(basename(to), need(from))
      need(dirname(from)).entries.delete(basename(from))
    },
    link(from, to) {
      if (find(to)) throw failure('EEXIST')
      need(dirname(to)).entries.set(basename(to), need(from))
    },
    remove: (path) => find(dirname(path))?.entries.delete(basename(path)),
  }

  function inject(name, args) {
    const { fault } = control
    control.fired = name
    if (fault === 'power') control.powered = false
    if (fault === 'outage') control.downFor = 40
    if (name === 'write' && fault !== 'EIO') {
      const written = operations.write(
        args[0],
        args[1].subarray(0, Math.ceil(args[1].length / 2)),
        args[2],
      )
      if (fault === 'short') return written
    }
    // As on Linux, pages whose sync failed stay readable and are never written.
    if (name === 'sync' && fault === 'EIO') files.get(args[0]).pending = []
    if (name === 'close') operations.close(...args)
    throw failure(fault === 'ENOSPC' ? 'ENOSPC' : 'EIO')
  }

  const disk = Object.fromEntries(
    Object.entries(operations).map(([name, operation]) => [
      name,
      (...args) => {
        if (!control.powered || (name !== 'close' && control.downFor-- > 0)) throw failure('EIO')
        return control.operations++ === control.failAt ? inject(name, args) : operation(...args)
      },
    ]),
  )
  const restart = (random) => {
    control.powered = false
    const next = memoryDisk(survivor(root, random, new Map()))
    // After a boot no process holds a lock. This one is still running, so its locks are taken away.
    next.control.root.entries.get('store')?.entries.delete('locks')
    return next
  }
  return { disk, control, restart }
}
