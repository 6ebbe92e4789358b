// The hound pool's options, and their checks.

import { realpathSync } from 'node:fs'
import { parse, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { TracehoundError } from '../errors.js'
import { integerOption, objectOption, textListOption } from '../option-checks.js'

/** Options for the hounds: the child processes that analyse each capture, and give no verdict. */
export interface HoundPoolOptions {
  /** The most hounds that run at once, from 1 to 64. They start when first needed. Default: 2. */
  poolSize?: number
  /**
   * The milliseconds that a hound may spend on one capture. After that it is replaced, and the
   * analysis is recorded as failed. Default: 5,000.
   */
  timeout?: number
  /**
   * The most captures that may wait for a hound. Beyond that, the oldest of the lowest severity is
   * counted as skipped. Default: 10,000.
   */
  deferQueueLimit?: number
  /**
   * The memory that each hound may use, in megabytes, from 96 to 65,536. Half of it is the limit of
   * the heap. The whole is checked only on Linux. Default: 256.
   */
  maxMemoryMb?: number
  /**
   * Paths of your own analysis modules. The default export of each is called in a hound with
   * `(bytes, { format })`, and returns up to 8,192 characters of JSON. The result is stored in the
   * analysis under `custom`, by the file's name. Without it, only the built-in analysis runs.
   */
  analysers?: readonly string[]
  /**
   * Other files and directories that analysers may read or import. Without it, a hound can read
   * only the analysers' own files.
   */
  allowRead?: readonly string[]
}

/** The pool's options after their checks, with the defaults filled in. */
export interface HoundSettings {
  poolSize: number
  timeoutMs: number
  queueLimit: number
  maxMemoryMb: number
  /** In the form in which they are sent to a hound. */
  analysers: [name: string, url: string][]
  /** Every path that a hound is permitted to read. */
  readable: string[]
}

const DEFAULT_POOL_SIZE = 2
const MAX_POOL_SIZE = 64
const DEFAULT_TIMEOUT_MS = 5000
const DEFAULT_QUEUE_LIMIT = 10_000
const DEFAULT_MEMORY_MB = 256
const MIN_MEMORY_MB = 96
const MAX_MEMORY_MB = 65_536

/** Resolves symbolic links, because Node loads a module and checks permission by the real path. */
function realPathsOption(name: string, paths: unknown): string[] {
  return textListOption(name, paths, []).map((path) => {
    try {
      return realpathSync(resolve(path))
    } catch (cause) {
      throw new TracehoundError('invalid_option', `${name} names no file: ${path}`, { cause })
    }
  })
}

/** An analyser's result is stored under the name of its file, without the extension. */
function analyserName(path: string): string {
  return parse(path).name
}

/** Checks the option `houndPool`. */
export function houndSettings(options: HoundPoolOptions): HoundSettings {
  objectOption('houndPool', options, [
    'poolSize',
    'timeout',
    'deferQueueLimit',
    'maxMemoryMb',
    'analysers',
    'allowRead',
  ])

  const analyserPaths = realPathsOption('houndPool.analysers', options.analysers)
  const names = new Set(analyserPaths.map(analyserName))
  if (names.size < analyserPaths.length) {
    throw new TracehoundError(
      'invalid_option',
      'houndPool.analysers must have different file names, which name their results',
    )
  }

  const { poolSize, timeout, deferQueueLimit, maxMemoryMb, allowRead } = options
  return {
    poolSize: integerOption('houndPool.poolSize', poolSize, {
      fallback: DEFAULT_POOL_SIZE,
      max: MAX_POOL_SIZE,
    }),
    timeoutMs: integerOption('houndPool.timeout', timeout, { fallback: DEFAULT_TIMEOUT_MS }),
    queueLimit: integerOption('houndPool.deferQueueLimit', deferQueueLimit, {
      fallback: DEFAULT_QUEUE_LIMIT,
    }),
    maxMemoryMb: integerOption('houndPool.maxMemoryMb', maxMemoryMb, {
      fallback: DEFAULT_MEMORY_MB,
      min: MIN_MEMORY_MB,
      max: MAX_MEMORY_MB,
    }),
    analysers: analyserPaths.map((path) => [analyserName(path), pathToFileURL(path).href]),
    readable: [...analyserPaths, ...realPathsOption('houndPool.allowRead', allowRead)],
  }
}
