// One hound process, as its parent sees it. Whatever it does, the parent gets answers or one failure.

import { type ChildProcess, spawn } from 'node:child_process'
import { readFileSync } from 'node:fs'
import type { Socket } from 'node:net'
import { constants, setPriority } from 'node:os'
import { packBorrowed, unpack } from '../chain/messagepack.js'
import { FrameReader, frameOf } from './frames.js'
import { source } from './hound.embedded.js'
import type { HoundSettings } from './options.js'

const TICK_MS = 100
const MIN_START_MS = 20_000

export type HoundFailure = 'crashed' | 'timeout' | 'memory' | 'nonsense' | 'not_started'

export interface HoundListener {
  ready(): void
  /** Throws if the answer is not one for the next item. */
  answer(record: Buffer): void
  failed(failure: HoundFailure, detail: string): void
}

function flagsFor({ maxMemoryMb, readable }: HoundSettings): string[] {
  const permission = ['--permission', '--experimental-permission'].find((flag) =>
    process.allowedNodeEnvironmentFlags.has(flag),
  )
  const confinement = permission
    ? [permission, ...readable.map((path) => `--allow-fs-read=${path}`)]
    : []
  return [
    ...confinement,
    `--max-old-space-size=${maxMemoryMb >> 1}`,
    '--max-semi-space-size=4',
    '--no-addons',
    '-',
  ]
}

function residentMb(pid: number | undefined): number {
  try {
    return (
      Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1] ?? 0) / 1024
    )
  } catch {
    // Without /proc, the heap limit is the only cap.
    return 0
  }
}

export class Hound {
  isReady = false
  private readonly settings: HoundSettings
  private readonly listener: HoundListener
  private readonly children: ChildProcess[] = []
  private readonly pipe: Socket | undefined
  private unanswered = 1
  /** Counted in ticks and not read from a clock: a blocked event loop must not look like a hung hound. */
  private silentMs = 0
  private watchdog: NodeJS.Timeout | undefined
  private ended = false

  /** Throws if no process can be started at all. */
  constructor(settings: HoundSettings, listener: HoundListener) {
    this.settings = settings
    this.listener = listener
    // The program arrives on stdin, so there is no file for a bundler to leave behind.
    const child = this.adopt(
      spawn(process.execPath, flagsFor(settings), {
        env: {},
        stdio: ['pipe', 'ignore', 'ignore', 'pipe'],
        windowsHide: true,
      }),
    )
    child.on('exit', (code, signal) =>
      setImmediate(() =>
        this.fail(signal === 'SIGABRT' ? 'memory' : 'crashed', `it exited with ${signal ?? code}`),
      ),
    )
    child.on('error', () => this.fail('crashed', 'it could not be started'))
    this.pipe = child.stdio?.[3] as Socket | undefined
    if (child.pid === undefined) return
    child.stdin?.end(source)
    const frames = new FrameReader()
    this.pipe?.on('data', (chunk: Buffer) => {
      try {
        frames.push(chunk, (message) => this.receive(message))
      } catch {
        this.fail('nonsense', 'its answer was not one')
      }
    })
    try {
      setPriority(child.pid, constants.priority.PRIORITY_LOW)
    } catch {
      // It then runs at the application's priority.
    }
    // A user's analyser can spin, and would never see its pipe close. This shell sees its own close, and kills it.
    if (settings.analysers.length > 0 && process.platform !== 'win32')
      this.adopt(
        spawn('/bin/sh', ['-c', 'read _; kill -9 "$0"', String(child.pid)], {
          env: {},
          stdio: ['pipe', 'ignore', 'ignore'],
        }),
      )
    this.send(settings.analysers, 0)
  }

  send(message: unknown, items: number): void {
    this.unanswered += items
    this.silentMs = 0
    this.watchdog ??= setInterval(() => this.tick(), TICK_MS).unref()
    this.pipe?.write(frameOf(packBorrowed(message)))
  }

  stop(): void {
    this.ended = true
    clearInterval(this.watchdog)
    for (const child of this.children.toReversed())
      if (child.pid !== undefined) child.kill('SIGKILL')
    this.pipe?.destroy()
  }

  private adopt(child: ChildProcess): ChildProcess {
    this.children.push(child)
    child.on('error', () => {}).unref()
    for (const stream of child.stdio ?? [])
      (stream as Socket | null)?.on('error', () => {}).unref?.()
    return child
  }

  private receive(message: Buffer): void {
    if (this.ended) return
    if (this.unanswered-- === 0) throw new RangeError('nothing was asked')
    this.silentMs = 0
    if (this.isReady) this.listener.answer(message)
    else if (unpack(message) === 'ready') {
      this.isReady = true
      this.listener.ready()
    } else this.fail('not_started', String(unpack(message)).slice(0, 200))
  }

  private tick(): void {
    const { timeoutMs, maxMemoryMb } = this.settings
    this.silentMs += TICK_MS
    if (residentMb(this.children[0]?.pid) > maxMemoryMb)
      this.fail('memory', `it used more than ${maxMemoryMb} MB`)
    else if (this.unanswered === 0) {
      clearInterval(this.watchdog)
      this.watchdog = undefined
    } else if (this.silentMs > (this.isReady ? timeoutMs : Math.max(timeoutMs, MIN_START_MS)))
      this.fail('timeout', `it gave no answer within ${timeoutMs} ms`)
  }

  private fail(failure: HoundFailure, detail: string): void {
    if (this.ended) return
    this.stop()
    this.listener.failed(this.isReady ? failure : 'not_started', detail)
  }
}
