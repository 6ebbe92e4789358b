// Starts a hound's process with few privileges and little memory, and measures what it uses.

import { type ChildProcess, spawn } from 'node:child_process'
import { readFileSync } from 'node:fs'
import type { Socket } from 'node:net'
import { constants, setPriority } from 'node:os'
import type { HoundSettings } from './options.js'

/** The flag that turns on Node's permission model. Node 20 knows only the second. */
const PERMISSION_FLAGS = ['--permission', '--experimental-permission']
/** The size of V8's space for new objects, which is kept small to save memory. */
const SEMI_SPACE_MB = 4
/** The line of /proc/PID/status that gives the resident memory in kilobytes. */
const RESIDENT_KB = /VmRSS:\s*(\d+)/
/**
 * Waits until its stdin closes, and then kills the process whose id it was given. It has to outlast
 * a signal that is sent to the application's whole process group.
 */
const KILL_WHEN_STDIN_CLOSES = 'trap "" INT TERM; read _; kill -9 "$0"'

function permissionFlags(readable: readonly string[]): string[] {
  const flag = PERMISSION_FLAGS.find((each) => process.allowedNodeEnvironmentFlags.has(each))
  if (flag === undefined) return []
  return [flag, ...readable.map((path) => `--allow-fs-read=${path}`)]
}

/** Keeps a child and its pipes from keeping the application alive, or crashing it with an error. */
function runInBackground(child: ChildProcess): ChildProcess {
  const ignore = (): void => {}
  child.on('error', ignore)
  child.unref()

  for (const stream of child.stdio ?? []) {
    const socket = stream as Socket | null
    socket?.on('error', ignore)
    socket?.unref?.()
  }
  return child
}

/**
 * Starts Node with an empty environment. It waits for its program on stdin, so there is no file
 * that an application's bundler could leave behind. The fourth stream is the pipe for frames.
 */
export function spawnHound({ maxMemoryMb, readable }: HoundSettings): ChildProcess {
  const heapMb = Math.floor(maxMemoryMb / 2)
  const flags = [
    ...permissionFlags(readable),
    `--max-old-space-size=${heapMb}`,
    `--max-semi-space-size=${SEMI_SPACE_MB}`,
    '--no-addons',
    '-',
  ]
  const child = spawn(process.execPath, flags, {
    env: {},
    stdio: ['pipe', 'ignore', 'ignore', 'pipe'],
    windowsHide: true,
  })
  return runInBackground(child)
}

/**
 * Starts a shell that kills the hound when the application ends, even by `kill -9`. A hound exits
 * by itself when its pipe closes, but one that is stuck in a user's analyser would never see that.
 */
export function spawnOrphanKiller(houndPid: number): ChildProcess {
  const child = spawn('/bin/sh', ['-c', KILL_WHEN_STDIN_CLOSES, String(houndPid)], {
    env: {},
    stdio: ['pipe', 'ignore', 'ignore'],
  })
  return runInBackground(child)
}

/** Lets the application have the processor before the hound, where the system allows that. */
export function lowerPriority(pid: number): void {
  try {
    setPriority(pid, constants.priority.PRIORITY_LOW)
  } catch {
    // The hound then runs at the application's priority.
  }
}

/** The memory that a process occupies, or 0 if that cannot be found out. */
export function residentMb(pid: number | undefined): number {
  try {
    const status = readFileSync(`/proc/${pid}/status`, 'latin1')
    return Number(RESIDENT_KB.exec(status)?.[1] ?? 0) / 1024
  } catch {
    // On a system without /proc, the heap limit is the only cap.
    return 0
  }
}
